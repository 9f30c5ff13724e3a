"""Turn a SIMDASI or dynamic-data response into the rows that the same table has when it is downloaded."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Callable
from typing import Any

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import builtin, find_in_text, level_of
from leslie_tasks.regions.names import unspaced

_TextRows = list[list[str]]
_JsonPaths = dict[tuple[int, int], str]

_MOST_CELLS = 2_000_000
_MULTIPLIERS = {0: "", 3: "Ribu", 6: "Juta"}
_INDONESIAN_NUMBER = re.compile(r"-?(\d{1,3}([. \u00a0]\d{3})+|\d+)(,\d+)?")
_AREA_WORDS = re.compile(r"provinsi|kabupaten|\bkab\b|\bkota\b|kecamatan|\bdesa\b|kelurahan|wilayah", re.IGNORECASE)


def rows_of(document: Any) -> tuple[_TextRows, Callable[[int, int], str]] | None:
    """The table's rows, and the JSON path of a row and column (from 0). None for any other JSON."""
    try:
        if found := simdasi_table(document):
            rows, paths = _simdasi(*found)
        elif isinstance(document, dict) and "datacontent" in document and "vervar" in document:
            rows, paths = _dynamic(document)
        else:
            return None
    except KeyError as error:
        raise Refusal(finding("webapi-table-shape", detail=Message("cause-field-missing", name=str(error)))) from None
    except (AttributeError, IndexError, TypeError):
        raise Refusal(finding("webapi-table-shape", detail=Message("cause-field-unexpected"))) from None
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows], lambda row, column: paths.get((row, column), "$")


def simdasi_table(document: Any) -> tuple[dict[str, Any], str] | None:
    """The table within a SIMDASI response, and its path."""
    data = document.get("data") if isinstance(document, dict) else None
    if isinstance(data, list) and "kolom" in document:
        return document, "$"
    if isinstance(data, list) and len(data) == 2 and isinstance(data[1], dict) and "kolom" in data[1]:
        return data[1], "$.data[1]"
    return None


def field_text(value: Any) -> str:
    """Text without the HTML, escaped or not, that BPS puts in labels and notes."""
    text = html.unescape("" if value is None else str(value))
    text = re.sub(r"<sup>[^<>]{0,10}</sup>|</?[a-zA-Z][^<>]*>", " ", text)
    return " ".join(html.unescape(text).split())


def lists_areas(document: Any) -> bool:
    """Whether the table's rows are areas, so that it says itself where each figure belongs."""
    found = simdasi_table(document)
    if found:
        return bool(_AREA_WORDS.search(field_text(found[0].get("lingkup_id") or found[0].get("lingkup"))))
    return bool(_AREA_WORDS.search(field_text(document.get("labelvervar"))))


def _indonesian(label: Any) -> str:
    """The first half of a bilingual label."""
    return field_text(re.split(r"<br\s*/?>\s*<i>|/\s*<i>", html.unescape("" if label is None else str(label)))[0])


def _simdasi(table: dict[str, Any], root: str) -> tuple[_TextRows, _JsonPaths]:
    columns, items = table["kolom"], table["data"]
    _check_size(len(items), len(columns))
    area_codes = [str(item.get("kode_wilayah") or "") for item in items]
    has_codes = lists_areas(table) and len(set(area_codes)) == len(items) > 1
    header = [_indonesian(table.get("lingkup_id") or table.get("lingkup"))]
    if has_codes:
        header.append("Kode Wilayah")
    first_figure_column = len(header)
    rows: _TextRows = [[_simdasi_title(table)], header + [_simdasi_heading(column) for column in columns.values()]]
    paths: _JsonPaths = {(0, 0): f"{root}.judul_tabel"}
    paths |= {(1, first_figure_column + index): f"{root}.kolom.{key}" for index, key in enumerate(columns)}
    for index, item in enumerate(items):
        paths[len(rows), 0] = f"{root}.data[{index}].label"
        row = [_indonesian(item["label"])]
        if has_codes:
            row.append(codes.unpadded(area_codes[index] or "0"))
        for key in columns:
            paths[len(rows), len(row)] = f"{root}.data[{index}].variables.{key}"
            row.append(_simdasi_value((item.get("variables") or {}).get(key) or {}))
        rows.append(row)
    _add_notes(
        rows, paths, root, {"Catatan": ("catatan", table.get("catatan")), "Sumber": ("sumber", table.get("sumber"))}
    )
    return rows, paths


def _simdasi_title(table: dict[str, Any]) -> str:
    """The title, with the area and the year added if it lacks them.

    Without an area it would be taken for Indonesia's.
    """
    title, area, year = (
        field_text(table.get("judul_tabel")),
        unspaced(field_text(table.get("wilayah"))),
        table.get("tahun_data"),
    )
    if area and not find_in_text(title):
        office = find_in_text(field_text(table.get("penanggung_jawab")))
        if office and office.name.casefold().endswith(area.casefold()):
            area = office.name
        if builtin(area) or level_of(area):
            title = f"{title} di {area}"
        elif not lists_areas(table):
            raise Refusal(finding("webapi-table-area", area=area))
    return title if not year or str(year) in title else f"{title}, {year}"


def _simdasi_heading(column: dict[str, Any]) -> str:
    power = column.get("unit_multiplier") or 0
    multiplier = _MULTIPLIERS.get(int(power)) if str(power).isdecimal() else None
    if multiplier is None:
        raise Refusal(finding("webapi-table-shape", detail=Message("cause-unit-multiplier", value=str(power))))
    unit = f"{multiplier} {field_text(column.get('satuan'))}".strip()
    return field_text(column["nama_variabel"]) + (f" ({unit})" if unit else "")


def _simdasi_value(cell: dict[str, Any]) -> str:
    """The cell as a plain number: SIMDASI's 2.966,3 becomes 2966.3. A marker such as a dash stays as it is."""
    raw = cell.get("value_raw")
    value = cell.get("value") if raw in (None, "") else raw
    text = field_text(value)
    if isinstance(value, str) and _INDONESIAN_NUMBER.fullmatch(text):
        return re.sub(r"[. ]", "", text).replace(",", ".")
    return text or "..."


def _dynamic(document: dict[str, Any]) -> tuple[_TextRows, _JsonPaths]:
    variable, content = document["var"][0], document["datacontent"] or {}
    years = sorted(document["tahun"], key=lambda year: str(year["label"]))
    periods = document["turtahun"]
    annual = [
        period for period in periods if field_text(period["label"]).lower() in ("tahun", "tahunan", "year", "annual")
    ]
    periods = annual[:1] or periods
    _check_size(len(document["vervar"]), len(document["turvar"]) * len(years) * len(document["turtahun"]))
    columns = list(itertools.product(document["turvar"], years, periods))
    unit = field_text(variable.get("unit"))
    title = field_text(variable["label"]) + (f" ({unit})" if unit and unit.lower() != "tidak ada satuan" else "")
    rows: _TextRows = [[field_text(document.get("labelvervar")), title]]
    has_categories = any(str(kind["val"]) != "0" for kind in document["turvar"])
    for part, shown in enumerate([has_categories, True, not annual]):  # a header row each: category, year, period
        if shown:
            rows.append(["", *(field_text(column[part]["label"]) for column in columns)])
    paths: _JsonPaths = {(0, 0): "$.labelvervar", (0, 1): "$.var[0].label"}
    taken: set[str] = set()
    for index, item in enumerate(document["vervar"]):
        paths[len(rows), 0] = f"$.vervar[{index}].label"
        row = [field_text(item["label"])]
        for column in columns:
            # BPS joins the ids without a separator, so we must build each key; it cannot be split.
            key = "".join(str(part["val"]) for part in (item, variable, *column))
            if key in taken and key in content:
                raise Refusal(finding("webapi-table-key", cell=key))
            taken.add(key)
            paths[len(rows), len(row)] = f'$.datacontent["{key}"]'
            row.append("..." if content.get(key) is None else str(content[key]))
        rows.append(row)
    _add_notes(rows, paths, "$.var[0]", {"Catatan": ("note", variable.get("note"))})
    return rows, paths


def _add_notes(rows: _TextRows, paths: _JsonPaths, root: str, notes: dict[str, tuple[str, Any]]) -> None:
    rows.append([""])
    for heading, (field, note) in notes.items():
        if text := field_text(note):
            paths[len(rows), 0] = f"{root}.{field}"
            rows.append([f"{heading}: {text}"])


def _check_size(rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise Refusal(finding("webapi-table-size", cells=rows * columns, limit=_MOST_CELLS))
