"""The areas as one file writes them, with all that the file alone shows: each one's prefix, level and codes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from leslie_tasks.regions import codes, kemendagri
from leslie_tasks.regions.areas import values
from leslie_tasks.regions.gazetteer import by_spelling, cities, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import KINDS, level_of, split_kind, tidy

_LEVEL_BENEATH = {"regency": "district", "district": "village", "village": "village"}


@dataclass(slots=True)
class Mention:
    """One row of a source's `places`, which `ingest.contract.Cleaned` describes."""

    written: str  # the name as the file has it
    kind: str | None  # a key of KINDS
    rest: str  # the name without its prefix
    key: str  # by which names are compared: see `index.parse`
    level: str | None
    code: str | None
    kemendagri: str | None
    parent: int  # a row, or -1
    is_indonesian: bool  # the file marks it as an Indonesian area, so its name may be tidied
    among_regencies: bool = False  # other rows under its parent begin with Kabupaten or Kota
    has_namesakes: bool = False  # the file holds several areas of this name
    is_known_by_kemendagri: bool = False  # it has no BPS code, and its Kemendagri code fits its level

    @property
    def is_only_a_code(self) -> bool:
        return self.written in (self.code, self.kemendagri)

    @property
    def name(self) -> str:
        """The name under which the area is stored."""
        if not self.is_indonesian:
            return self.written
        rest = tidy(" ".join(self.rest.split()))
        return f"{self.kind} {rest}" if self.kind else rest


def read_places(frame: pd.DataFrame) -> list[Mention]:
    """A Mention for each row of `places`. Nothing is looked up in the store."""
    written_codes = [str(code).strip() if code else None for code in values(frame, "code")]
    # A column of row numbers (1, 2, 3, ...) reaches 11 and 1101 too. Their length then says nothing about the level.
    shaped = [codes.is_shaped(code) or code == "0" for code in written_codes if code]
    codes_show_level = 2 * sum(shaped) > len(shaped) and not any(code and len(code) == 3 for code in written_codes)
    kemendagri_codes = [str(code).replace(".", "") if code else None for code in values(frame, "kemendagri_code")]
    kemendagri_levels = _levels_by_kemendagri(kemendagri_codes, written_codes)
    places: list[Mention] = []
    parents = frame["parent"].fillna(-1).astype("int64").tolist() if "parent" in frame else [-1] * len(frame)
    columns = values(frame, "name"), values(frame, "level"), written_codes, kemendagri_codes, kemendagri_levels, parents
    for name, level, code, kemendagri_code, kemendagri_level, parent in zip(*columns, strict=True):
        parent_level = places[parent].level if parent >= 0 else None
        name = str(name or code or kemendagri_code or "")
        if kemendagri_level and not level and _name_allows(name, kemendagri_level):
            level = kemendagri_level
        place = _mention(name, level, code, parent_level, codes_show_level)
        place.kemendagri, place.parent = kemendagri_code, parent
        if kemendagri_level and kemendagri_level == place.level:
            _use_kemendagri_code(place, kemendagri_code or "")
        places.append(place)
    if any(kemendagri_levels) and any(
        p.level in ("regency", "district") and not (p.code or p.kemendagri) for p in places
    ):
        _derive_codes_of_parents(places)
    _tell_kabupaten_from_kota(places)
    for place in places:
        if place.level == "regency":  # the key must be that of the name as it is kept, with the prefix that it gained
            place.key = parse(place.name, place.level)[2]
    _mark_namesakes(places)
    return places


def _levels_by_kemendagri(kemendagri_codes: list[str | None], bps_codes: list[str | None]) -> list[str | None]:
    """The level that each Kemendagri code shows, for the rows without a BPS code.

    If most of the codes cannot be Kemendagri's, they may be another country's, and none of them is used.
    """
    alone = [None if bps else code for code, bps in zip(kemendagri_codes, bps_codes, strict=True)]
    levels = [kemendagri.level_of(code) if code else None for code in alone]
    return levels if 2 * sum(map(bool, levels)) > sum(map(bool, alone)) else [None] * len(alone)


def _name_allows(name: str, level: str) -> bool:
    """Whether an area of this level can have this name. Kota may begin a name at any level, as in Kota Agung."""
    return level_of(name) in (None, level) or split_kind(name)[0] == "Kota"


def _use_kemendagri_code(place: Mention, code: str) -> None:
    place.kemendagri, place.is_known_by_kemendagri = code, True
    if place.level == "regency" and not place.kind and place.key.isalpha():
        place.kind = codes.kind_of_regency(code)


def _derive_codes_of_parents(places: list[Mention]) -> None:
    """Give a district or regency without a code the digits with which the Kemendagri codes of all its parts begin."""
    beneath: dict[int, set[str]] = {}
    for row in reversed(range(len(places))):
        place = places[row]
        if row in beneath and place.level in ("regency", "district") and not (place.code or place.kemendagri):
            length = kemendagri.LENGTH_BY_LEVEL[place.level]
            beginnings = {code[:length] if len(code) > length else "" for code in beneath[row]}
            if len(beginnings) == 1 and (code := beginnings.pop()):
                _use_kemendagri_code(place, code)
        if place.is_known_by_kemendagri and place.parent >= 0:
            beneath.setdefault(place.parent, set()).add(place.kemendagri or "")


def _mention(
    name: str, level: str | None, code: str | None, parent_level: str | None, codes_show_level: bool
) -> Mention:
    if level == "province" and level_of(name) not in (None, level):
        level = None  # Kota Jambi in a column of provinces is the city
    kind, rest, key = parse(name, level)
    stated_level = level or (KINDS[kind][0] if kind else None)
    code = codes.unpadded(code, stated_level) if code else None
    level_of_code = (
        codes.LEVEL_BY_LENGTH.get(len(code)) if code and codes_show_level and codes.is_shaped(code) else None
    )
    if level_of_code == "province" and not codes.is_bps(code or ""):
        level_of_code = None
    smaller = level_of_code or _LEVEL_BENEATH.get(parent_level or "")
    if level is None and kind == "Kota" and smaller in _LEVEL_BENEATH.values():
        kind, rest, key = parse(name, smaller)  # Kota Agung is a district
        stated_level, level_of_code = None, smaller
    level = stated_level or level_of_code
    is_indonesian = stated_level is not None
    if level == "regency" and not kind and code and len(code) == 4 and codes.is_bps(code) and key.isalpha():
        kind = codes.kind_of_regency(code)
        is_indonesian = True
    return Mention(name, kind, rest, key, level, code, kemendagri=None, parent=-1, is_indonesian=is_indonesian)


def _tell_kabupaten_from_kota(places: list[Mention]) -> None:
    """Add the prefix that BPS leaves out. For example, BOGOR in a table with KOTA BOGOR is Kabupaten Bogor."""
    marked = {(p.parent, p.kind, p.key) for p in places if p.level == "regency" and p.kind}
    kinds = {(parent, kind) for parent, kind, _ in marked}
    for place in places:
        if place.kind or place.level not in (None, "regency"):
            continue
        parent, key = place.parent, place.key
        is_regency = place.level == "regency"
        beside_kota, beside_kabupaten = (parent, "Kota") in kinds, (parent, "Kabupaten") in kinds
        place.among_regencies = beside_kota or beside_kabupaten
        has_kota_row, has_kabupaten_row = (parent, "Kota", key) in marked, (parent, "Kabupaten", key) in marked
        may_be_city = is_regency and key in cities() and (key in twin_cities() or not has_kota_row)
        if key in by_spelling() and not may_be_city:  # the province's own row
            if not place.code:
                place.level = None
            continue
        if has_kota_row != has_kabupaten_row and (key in twin_cities() or (has_kota_row and key not in cities())):
            place.kind = "Kabupaten" if has_kota_row else "Kota"
        elif is_regency and key in cities() and key not in twin_cities():
            place.kind = "Kota"
        elif is_regency and beside_kota and not beside_kabupaten and key.isalpha():
            place.kind = "Kabupaten"
        if place.kind:
            place.level, place.is_indonesian = "regency", True


def _mark_namesakes(places: list[Mention]) -> None:
    """Mark the places whose name the file uses for several areas.

    A row that has only a name is not counted, because it may be another row's area, mentioned again as a parent.
    """
    identified = {(p.key, p.kind, p.level, p.code or p.kemendagri, p.parent) for p in places if p.code or p.parent >= 0}
    kinds_only = {(p.key, p.kind) for p in places if p.kind and not p.code and p.parent < 0}
    count, count_of_kinds = Counter(row[0] for row in identified), Counter(key for key, _ in kinds_only)
    for place in places:
        place.has_namesakes = count[place.key] > 1 or count_of_kinds.get(place.key, 0) > 1
