"""Read a list of area codes, as BPS and Kemendagri publish them, into a frame like a source's `places`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.formats import read_grids
from leslie_tasks.regions import codes
from leslie_tasks.regions.names import fold, split_kind
from schemas.vocabulary import LEVELS

_LEVEL_WORDS = {
    "province": {"provinsi", "propinsi", "prov", "province"},
    "regency": {"kabupaten", "kab", "kota", "kabkota", "kabkot", "regency"},
    "district": {"kecamatan", "kec", "distrik", "district"},
    "village": {"desa", "kelurahan", "kel", "village"},
}
_CODE_WORDS = {"kode", "kd", "code", "id"}
_NAME_WORDS = {"nama", "nm", "name", "region", "wilayah"}
_KEMENDAGRI_WORDS = {"dagri", "kemendagri", "depdagri"}
_KEMENDAGRI_LEVELS = {2: "province", 4: "regency", 6: "district", 10: "village"}
_ROWS_SEARCHED_FOR_HEADER = 20

_Area = tuple[str, str | None, str | None, str | None, int]  # name, level, code, Kemendagri's code, parent


@dataclass
class _LevelColumns:
    """Where one level's codes and names stand."""

    code: int | None = None
    name: int | None = None
    kemendagri_code: int | None = None
    kemendagri_name: int | None = None


def read_list(file: Path) -> pd.DataFrame:
    """The areas in a file's first sheet."""
    grids = read_grids(read_bytes(file), file.name, None, [])
    columns = [column.labels.take(column.codes).to_pylist() for grid in grids[:1] for column in grid.columns]
    return places_of(list(zip(*columns, strict=True)), file.name)


def places_of(rows: Sequence[Sequence[str]], file: str) -> pd.DataFrame:
    """The areas of a list with a code and a name column, or one such pair for each level."""
    headers = ((start, _columns(row)) for start, row in enumerate(rows[:_ROWS_SEARCHED_FOR_HEADER], start=1))
    start, levels = next((header for header in headers if header[1]), (0, {}))
    if not levels:
        raise LeslieError(Message("code-list-without-columns", file=file))
    found: dict[_Area, int] = {}
    bps_codes = {_cell(row, columns_of_level.code) for row in rows[start:] for columns_of_level in levels.values()}
    if any("." in code or len(code) == 6 for code in bps_codes):
        raise LeslieError(Message("code-list-of-kemendagri", file=file))
    for number, row in enumerate(rows[start:], start=start + 1):
        parent = -1
        for level, columns_of_level in levels.items():
            code = _cell(row, columns_of_level.code)
            kemendagri = _cell(row, columns_of_level.kemendagri_code).replace(".", "")
            name = _name(_cell(row, columns_of_level.name), _cell(row, columns_of_level.kemendagri_name))
            if not name or not (code or kemendagri):
                continue
            if code and not (code.isascii() and (codes.is_shaped(code) or code == "0")):
                raise LeslieError(Message("code-list-wrong-code", file=file, row=number, code=code))
            own_level = level or _level_by_length(code, kemendagri)
            parent = found.setdefault((name, own_level, code or None, kemendagri or None, parent), len(found))
    if not found:
        raise LeslieError(Message("code-list-empty", file=file))
    return _with_parents(pd.DataFrame(list(found), columns=["name", "level", "code", "kemendagri_code", "parent"]))


def _level_by_length(code: str, kemendagri: str) -> str | None:
    if code:
        return codes.LEVEL_BY_LENGTH.get(len(codes.unpadded(code)))
    return _KEMENDAGRI_LEVELS.get(len(kemendagri))


def _with_parents(places: pd.DataFrame) -> pd.DataFrame:
    """Find the parents in a list that has only Kemendagri codes. A parent's code is the beginning of its part's."""
    if places["code"].isna().all() and (places["parent"] < 0).all():
        places = places.sort_values("kemendagri_code", ignore_index=True)
        row_of = {code: row for row, code in enumerate(places["kemendagri_code"])}
        places["parent"] = [
            next((row_of[code[:n]] for n in (6, 4, 2) if n < len(code) and code[:n] in row_of), -1)
            for code in places["kemendagri_code"]
        ]
    return places


def _columns(header: Sequence[str]) -> dict[str | None, _LevelColumns]:
    """The columns of each level that has both a code and a name. The key is None where the headings name no level."""
    levels: dict[str | None, _LevelColumns] = {}
    for index, heading in enumerate(header):
        words = set(re.findall("[a-z]+", heading.lower()))
        level = next((level for level, spellings in _LEVEL_WORDS.items() if words & spellings), None)
        if words == {"id"} or "parent" in words or not (level or words & (_CODE_WORDS | _NAME_WORDS)):
            continue
        role = ("kemendagri_" if words & _KEMENDAGRI_WORDS else "") + ("code" if words & _CODE_WORDS else "name")
        columns = levels.setdefault(level, _LevelColumns())
        if getattr(columns, role) is None or "bps" in words:
            setattr(columns, role, index)
    usable = {
        level: columns_of_level
        for level, columns_of_level in levels.items()
        if (columns_of_level.code, columns_of_level.kemendagri_code) != (None, None)
        and (columns_of_level.name, columns_of_level.kemendagri_name) != (None, None)
    }
    return {level: usable[level] for level in (*LEVELS, None) if level in usable}


def _cell(row: Sequence[str], index: int | None) -> str:
    return " ".join(row[index].split()) if index is not None and index < len(row) else ""


def _name(bps: str, kemendagri: str) -> str:
    """BPS's spelling of the name. Kemendagri's is used if BPS's is absent, or if it only adds KAB. or KOTA."""
    same = fold(split_kind(kemendagri, "regency")[1]) == fold(bps) != fold(kemendagri)
    return kemendagri if same or not bps else bps
