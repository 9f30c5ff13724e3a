"""A table of a and b: a column for each, a row for each, or the plain input format."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest.one_matrix import headings
from leslie_tasks.ingest.one_matrix.cells import CellRows
from leslie_tasks.ingest.one_matrix.given import GivenMatrix
from leslie_tasks.ingest.one_matrix.numerals import Cell, Numerals

_PLAIN_COLUMNS = {"measure", "age", "value"}
_PLAIN_MEASURES = ("a", "b", "population")
_FIRST_AGE = re.compile(r"(?:[<≤]|(\d+(?:[.,]\d+)?))")
_SAME_WIDTH = 6  # decimal places


def read_rate_table(rows: CellRows, source: str, region: str | None) -> GivenMatrix | None:
    """Read a table with headings for a and b. Returns None if no row or column of headings names a rate."""
    for index, row in enumerate(rows):
        if {cell.text.casefold() for cell in row} >= _PLAIN_COLUMNS:
            return _from_plain(rows[index:], source, region)
    across = [list(column) for column in zip_longest(*rows, fillvalue=Cell(""))]
    named: set[str | None] = set()
    for table in (rows, across):
        for index, row in enumerate(table):
            roles = {headings.role_of(cell.text) for cell in row if not cell.is_number}
            if {"a", "b"} <= roles:
                return _from_columns(table[index:], source)
            named |= roles if len(roles - {None}) > 1 else set()
    if named:
        raise Refusal(finding("rates-not-given", source=source, missing=[rate for rate in "ab" if rate not in named]))
    return None


def _from_plain(rows: CellRows, source: str, region: str | None) -> GivenMatrix:
    """Read the plain input format. Of several series, the one for females in the latest year is taken."""
    names = [cell.text.casefold() for cell in rows[0]]
    records = [defaultdict(lambda: Cell(""), zip(names, row, strict=False)) for row in rows[1:]]
    records = [record for record in records if record["measure"].text.casefold() in _PLAIN_MEASURES]
    regions = list(dict.fromkeys(record["region"].text for record in records))
    wanted = [name for name in regions if region is None or name.casefold() == region.casefold()]
    if regions and len(wanted) != 1:
        raise Refusal(finding("matrix-region", source=source, regions=regions[:10]))
    series: dict[tuple[str, str, str], dict[str, Cell]] = defaultdict(dict)
    for record in (record for record in records if record["region"].text in wanted):
        by_age = series[record["measure"].text.casefold(), record["sex"].text, record["year"].text]
        if (first := by_age.setdefault(record["age"].text, record["value"])) is not record["value"]:
            raise Refusal(finding("entry-twice", source=source, first=first.address, second=record["value"].address))
    chosen, findings = {}, []
    for measure in _PLAIN_MEASURES:
        if keys := [key for key in series if key[0] == measure]:
            key = max(keys, key=lambda key: _preference(" ".join(key)))
            chosen[measure] = series[key]
            if len(keys) > 1:
                findings.append(finding("series-chosen", source=source, series=", ".join(key)))
    if missing := [rate for rate in "ab" if rate not in chosen]:
        raise Refusal(finding("rates-not-given", source=source, missing=missing))
    ages = dict.fromkeys(age for by_age in chosen.values() for age in by_age)
    table = [[Cell(age), *(by_age.get(age, Cell("")) for by_age in chosen.values())] for age in ages]
    given = _from_columns([[Cell(name) for name in ("age", *chosen)], *table], source)
    return replace(given, findings=[*findings, *given.findings])


def _preference(heading: str) -> tuple[bool, bool, int]:
    sex = headings.sex_of(heading)
    return sex == "female", sex != "male", headings.year_of(heading)


def _from_columns(rows: CellRows, source: str) -> GivenMatrix:
    names = [cell.text for cell in rows[0]]
    column_of, findings = _columns_by_role(names, source)
    body = _classes(rows[1:], len(names), column_of, source)
    columns = {role: [row[index] for row in body] for role, index in column_of.items()}
    numerals = Numerals(source, (cell for role, cells in columns.items() if role != "age" for cell in cells))
    for number, cell in enumerate(columns["b"][:-1], 1):
        if cell.is_blank:
            label = columns["age"][number - 1].quoted if "age" in column_of else number
            raise Refusal(finding("survival-missing", source=source, label=label))
    a, b = (_rates(columns[rate], names[column_of[rate]], numerals) for rate in "ab")
    persons = [numerals.count(cell) for cell in columns["persons"]] if "persons" in column_of else None
    ages = [cell.text for cell in columns["age"]] if "age" in column_of else None
    widths = _widths(ages) if ages else []
    if len(widths) > 1:
        findings.append(finding("classes-of-unequal-width", source=source, widths=widths))
    # Classes 1, 2, 3 may be numbers rather than ages, and if they are ages, a step is a year anyway.
    in_years = ages is not None and headings.is_in_years(" ".join([names[column_of["age"]], *ages]))
    is_step_known = in_years and len(widths) == 1 and widths != [1]
    return GivenMatrix(a, b, persons, ages, widths[0] if is_step_known else None, findings + numerals.findings)


def _columns_by_role(names: list[str], source: str) -> tuple[dict[str, int], list[Finding]]:
    """The column of a, b, persons and age. Of several columns of persons, the latest one for females is taken."""
    roles = [headings.role_of(name) for name in names]
    column_of: dict[str, int] = {}
    findings = []
    for role in dict.fromkeys(filter(None, roles)):
        candidates = [index for index, own in enumerate(roles) if own == role]
        if role in ("a", "b") and len(candidates) > 1:
            raise Refusal(
                finding("rate-twice", source=source, rate=role, headings=[names[index] for index in candidates])
            )
        column_of[role] = (
            candidates[-1] if role == "age" else max(candidates, key=lambda index: _preference(names[index]))
        )
    if unread := [name for index, name in enumerate(names) if name and index not in column_of.values()]:
        read = [names[index] for index in column_of.values()]
        findings.append(finding("headings-unread", source=source, read=read, unread=unread))
    return column_of, findings


def _classes(rows: CellRows, width: int, column_of: dict[str, int], source: str) -> CellRows:
    """The rows down to the last that has a figure, without a total, youngest first."""
    padded = [[*row, *[Cell("")] * (width - len(row))] for row in rows if any(cell.text for cell in row)]
    padded = list(takewhile(lambda row: not any(headings.is_total(cell.text) for cell in row), padded))
    figures = [index for role, index in column_of.items() if role != "age"]
    filled = [number for number, row in enumerate(padded) if any(row[index].is_number for index in figures)]
    if not filled:
        raise Refusal(finding("matrix-not-found", source=source))
    body = padded[: filled[-1] + 1]
    if extra := [cell for row in body for cell in row[width:] if cell.text]:
        raise Refusal(finding("entry-without-heading", source=source, place=extra[0].address, text=extra[0].quoted))
    starts = _starts([row[column_of["age"]].text for row in body]) if "age" in column_of else None
    if starts is None:
        return body
    if len(set(starts)) < len(starts):
        labels = [
            row[column_of["age"]].quoted for row, start in zip(body, starts, strict=True) if starts.count(start) > 1
        ]
        raise Refusal(finding("class-twice", source=source, labels=labels[:4]))
    return [body[index] for index in sorted(range(len(body)), key=starts.__getitem__)]


def _rates(cells: list[Cell], heading: str, numerals: Numerals) -> list[float]:
    in_percent = headings.is_in_percent(heading)
    return [numerals.rate(cell) / (100 if in_percent and "%" not in cell.text else 1) for cell in cells]


def _starts(ages: list[str]) -> list[float] | None:
    """The age at which each class starts, if all are labelled by ages."""
    found = [_FIRST_AGE.match(age.lstrip("[(>≥= ")) for age in ages]
    return [float((match[1] or "0").replace(",", ".")) for match in found if match] if all(found) else None


def _widths(ages: list[str]) -> list[float]:
    return sorted({round(later - earlier, _SAME_WIDTH) for earlier, later in pairwise(_starts(ages) or [])})
