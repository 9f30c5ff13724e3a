"""From what `leslie analyse` is given to a, b and persons."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.one_matrix.cells import MOST_BYTES, CellRows, file_tables, split_list, text_rows
from leslie_tasks.ingest.one_matrix.given import MOST_CLASSES, GivenMatrix
from leslie_tasks.ingest.one_matrix.numerals import Cell, Numerals
from leslie_tasks.ingest.one_matrix.rate_table import read_rate_table
from leslie_tasks.ingest.one_matrix.square import read_square


def from_text(text: str, source: str, region: str | None = None) -> GivenMatrix:
    return _from_rows(text_rows(text, source), source, region)


def from_file(path: Path, sheet: str | None = None, region: str | None = None) -> GivenMatrix:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise Refusal(finding("file-missing", file=str(path))) from None
    except OSError as error:
        raise Refusal(finding("file-unreadable", file=str(path), reason=cause_of(error))) from error
    return from_bytes(data, path.name, sheet, region)


def from_bytes(data: bytes, name: str, sheet: str | None = None, region: str | None = None) -> GivenMatrix:
    """Read the content of a file. In a workbook, only one sheet may hold numbers, unless `sheet` chooses one."""
    if len(data) > MOST_BYTES:
        raise Refusal(finding("matrix-file-too-large", source=name, limit=MOST_BYTES))
    findings: list[Finding] = []
    tables = file_tables(data, name, sheet, findings)
    sources = [source for source, rows in tables.items() if any(cell.is_number for row in rows for cell in row)]
    if len(sources) > 1:
        raise Refusal(finding("matrix-sheet", sheets=sources))
    source = next(iter(sources or tables), name)
    given = _from_rows(tables.get(source, []), source, region)
    return replace(given, findings=findings + given.findings)


def from_lists(a: str, b: str) -> GivenMatrix:
    """Read the lists of --a and --b. `b` may leave out its last entry, which is then 0."""
    cells = {"--a": _entries(a, "--a"), "--b": _entries(b, "--b") if b.strip() else []}
    together = [cell for own in cells.values() for cell in own]
    rates, findings = [], []
    for flag, own in cells.items():
        numerals = Numerals(flag, together)
        rates.append([numerals.rate(cell) for cell in own])
        findings += numerals.findings
    fertility, survival = rates
    n = len(fertility)
    limits.enforce("--a", "rows", n, MOST_CLASSES)
    if len(survival) not in (n - 1, n):
        raise Refusal(finding("rates-unmatched", classes=n, fewer=n - 1, found=len(survival)))
    return GivenMatrix(fertility, [*survival, 0.0][:n], findings=findings)


def with_persons(given: GivenMatrix, persons: str) -> GivenMatrix:
    """The same matrix, with the list of --persons as its population."""
    cells = _entries(persons, "--persons")
    numerals = Numerals("--persons", cells)
    counts = [numerals.count(cell) for cell in cells]
    if len(counts) != len(given.a):
        raise Refusal(finding("persons-unmatched", classes=len(given.a), found=len(counts)))
    return replace(given, persons=counts, findings=given.findings + numerals.findings)


def _entries(text: str, flag: str) -> list[Cell]:
    cells = split_list(text)
    for cell in cells:
        if not cell.text:
            raise Refusal(finding("entry-not-a-number", source=flag, place=cell.address, text=""))
    return cells


def _from_rows(rows: CellRows, source: str, region: str | None) -> GivenMatrix:
    given = read_rate_table(rows, source, region) or read_square(rows, source)
    limits.enforce(source, "rows", len(given.a), MOST_CLASSES)
    return given
