"""A square matrix, which must have the Leslie form."""

from __future__ import annotations

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.ingest.one_matrix.cells import CellRows
from leslie_tasks.ingest.one_matrix.given import GivenMatrix
from leslie_tasks.ingest.one_matrix.numerals import Cell, Numerals


def read_square(rows: CellRows, source: str) -> GivenMatrix:
    rows, labels = _without_labels(rows)
    if not any(cell.is_number for row in rows for cell in row):
        raise Refusal(finding("matrix-not-found", source=source))
    numerals = Numerals(source, (cell for row in rows for cell in row))
    entries, n = [[numerals.rate(cell) for cell in row] for row in rows], len(rows)
    for number, row in enumerate(rows, 1):
        if len(row) != n:
            raise Refusal(finding("matrix-not-square", source=source, rows=n, row=number, entries=len(row)))
    if misplaced := _misplaced(entries):
        i, j = misplaced[0]
        about = {"source": source, "row": i + 1, "column": j + 1, "text": rows[i][j].quoted}
        if not _misplaced([list(column) for column in zip(*entries, strict=True)]):
            raise Refusal(finding("not-leslie-transposed", **about))
        raise Refusal(finding("not-leslie-stages" if i == j else "not-leslie", **about))
    stays = entries[-1][-1] if n > 1 else 0.0
    b = [*(entries[i + 1][i] for i in range(n - 1)), stays]
    return GivenMatrix(entries[0], b, ages=labels, findings=numerals.findings)


def _misplaced(entries: list[list[float]]) -> list[tuple[int, int]]:
    """Entries other than 0 outside the first row, the subdiagonal and the last corner."""
    last = len(entries) - 1
    return [
        (i, j)
        for i, row in enumerate(entries)
        for j, value in enumerate(row)
        if value and i not in (0, j + 1) and (i, j) != (last, last)
    ]


def _without_labels(rows: CellRows) -> tuple[CellRows, list[str] | None]:
    """The entries without titles, headings and footnotes, and the classes' labels if the rows have them."""
    filled = [index for index, row in enumerate(rows) if _holds_entries(row)]
    if not filled:
        return [], None
    rows = [row for row in rows[filled[0] : filled[-1] + 1] if any(cell.text for cell in row)]
    while all(row and not row[0].text for row in rows):
        rows = [row[1:] for row in rows]
    while all(len(row) > len(rows) and not row[-1].text for row in rows):
        rows = [row[:-1] for row in rows]
    heading, body = rows[0], rows[1:]
    labels = [row[0].text for row in body]
    if len(body) > 1 and not heading[0].is_number and _texts(heading[1:]) == labels and len(set(labels)) == len(body):
        return [row[1:] for row in body], labels
    if len(body) == len(heading) > 1 and _texts(heading) in (_numbered(0, len(body)), _numbered(1, len(body))):
        return body, None
    if all(len(row) > len(rows) and not row[0].is_number for row in rows):
        return [row[1:] for row in rows], [row[0].text for row in rows]
    return rows, None


def _holds_entries(row: list[Cell]) -> bool:
    """Whether the row belongs to the matrix. A title may hold a number too, but it has more words than numbers."""
    numbers = sum(cell.is_number for cell in row)
    return numbers > 0 and numbers >= sum(not (cell.is_number or cell.is_blank) for cell in row)


def _texts(cells: list[Cell]) -> list[str]:
    return [cell.text for cell in cells]


def _numbered(first: int, count: int) -> list[str]:
    return [str(number) for number in range(first, first + count)]
