"""Report cells that show an error or hold a formula without a result.

They are read as empty, which may lose a column.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid, letters
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.formats.sparse import FaultyCell, SheetOutline

_LONG_RUN = 3  # with this many faulty cells in a row under a heading, the column counts as lost


def faulty_cells(grid: Grid, outline: SheetOutline, where: str) -> Iterator[Finding]:
    """A warning for each column that is lost, and one note for all other faults."""
    scattered: list[FaultyCell] = []
    by_column = sorted(outline.faults, key=lambda fault: (fault.column, fault.row))
    for column, group in groupby(by_column, lambda fault: fault.column):
        faults = list(group)
        rows = [outline.rows.in_grid(fault.row) for fault in faults]
        if heading := _lost_heading(grid, outline.columns.in_grid(column), rows):
            yield finding(
                "column-of-errors" if faults[0].error else "column-uncalculated",
                where=where,
                column=letters(column),
                heading=heading[: limits.CELL_CHARS],
                **_about(faults),
            )
        else:
            scattered += faults
    if scattered:
        yield finding("cells-without-values", where=where, **_about(scattered))


def _about(faults: list[FaultyCell]) -> dict[str, object]:
    row, column, error = faults[0]
    return {"count": len(faults), "cell": f"{letters(column)}{row + 1}", "error": error[: limits.CELL_CHARS]}


def _lost_heading(grid: Grid, index: int, rows: list[int]) -> str | None:
    """The column's heading if faulty cells have replaced its figures, and otherwise None.

    `rows` are the faulty rows.
    """
    if index >= len(grid.columns):
        return None
    column = grid.columns[index]
    states = column.numbers.state[column.codes]
    above = np.flatnonzero(states[: rows[0]] != State.BLANK)
    texts = above[states[above] == State.TEXT]
    if not len(above):
        return None
    long_run = len(rows) >= _LONG_RUN and rows[_LONG_RUN - 1] - rows[0] < _LONG_RUN
    if len(rows) >= np.count_nonzero(states == State.NUMBER) or (long_run and above[-1] in texts[-1:]):
        return column.text(texts[-1] if len(texts) else above[0])
    return None
