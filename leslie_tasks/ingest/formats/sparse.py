"""Compact a sheet by shortening its long runs of empty rows and columns.

A sheet is held in memory as a full rectangle, so one stray cell at AB1048576 would otherwise cost gigabytes. Findings
still give each cell's address in the file.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid, letters

_LONGEST_GAP = 5  # empty rows or columns that are kept between two that are used
_SMALL_SHEET = 100_000  # cells; a smaller sheet is not worth compacting
_LEAST_SAVING = 2  # a sheet is compacted only if that divides its cells by this or more


class Axis:
    """Converts the numbers of rows, or of columns, between the file and the compacted grid. Both count from 0."""

    def __init__(self, used: Collection[int] = ()) -> None:
        self._in_file, self._in_grid = [0], [0]  # where each stretch between shortened gaps starts
        last = -1
        for index in sorted(used):
            if index - last - 1 > _LONGEST_GAP:
                self._in_grid.append(self.in_grid(last + 1) + _LONGEST_GAP)
                self._in_file.append(index)
            last = index

    def in_grid(self, index: int) -> int:
        """The number in the grid. A row or column that was removed gets the number of the next one that was kept."""
        stretch = bisect(self._in_file, index) - 1
        return min([self._in_grid[stretch] + index - self._in_file[stretch], *self._in_grid[stretch + 1 : stretch + 2]])

    def in_file(self, index: int) -> int:
        stretch = bisect(self._in_grid, index) - 1
        return self._in_file[stretch] + index - self._in_grid[stretch]


class FaultyCell(NamedTuple):
    """A cell that shows an error such as #REF!. For a formula that was saved without its result, `error` is empty."""

    row: int
    column: int
    error: str


@dataclass
class SheetOutline:
    """What is known about a sheet before it is read: the rows and columns in use, and the faulty cells."""

    used_rows: set[int] = field(default_factory=set)
    used_columns: set[int] = field(default_factory=set)
    faults: list[FaultyCell] = field(default_factory=list)
    rows: Axis = field(default_factory=Axis)
    columns: Axis = field(default_factory=Axis)
    is_compacted: bool = False

    def compact(self, name: str) -> None:
        """Plan the compaction, if it saves enough. Refuses a sheet that is too large even then."""
        last_row, last_column = max(self.used_rows, default=0), max(self.used_columns, default=0)
        cells = (last_row + 1) * (last_column + 1)
        if cells > _SMALL_SHEET or last_column >= limits.COLUMNS:
            rows, columns = Axis(self.used_rows), Axis(self.used_columns)
            if _LEAST_SAVING * (rows.in_grid(last_row) + 1) * (columns.in_grid(last_column) + 1) <= cells:
                self.rows, self.columns, self.is_compacted = rows, columns, True
        height, width = self.rows.in_grid(last_row) + 1, self.columns.in_grid(last_column) + 1
        limits.enforce_shape(name, height, width, limits.SHEET_CELLS)

    def grid(self, rows: list[list[Any]], sheet: str | None) -> Grid:
        """The Grid of the compacted `rows`, with the addresses of the file.

        Faulty cells are emptied, also in `rows`.
        """
        for fault in self.faults:
            with suppress(IndexError):  # it is empty already, and beyond the last cell
                rows[self.rows.in_grid(fault.row)][self.columns.in_grid(fault.column)] = ""

        def address(row: int, column: int) -> str:
            return f"{letters(self.columns.in_file(column))}{self.rows.in_file(row) + 1}"

        return Grid.of(rows, sheet=sheet, path=address if self.is_compacted else None)


def compacted_rows(cells: Mapping[int, Mapping[int, Any]], name: str) -> tuple[SheetOutline, list[list[Any]]]:
    """The outline and the compacted rows of a sheet. `cells` holds its filled cells, by row and then by column."""
    outline = SheetOutline(
        {row_number for row_number, row in cells.items() if row}, {column for row in cells.values() for column in row}
    )
    outline.compact(name)
    column_of = {column: outline.columns.in_grid(column) for column in outline.used_columns}
    width = max(column_of.values(), default=-1) + 1
    rows: list[list[Any]] = []
    for row_number in sorted(outline.used_rows):
        rows += [[] for _ in range(outline.rows.in_grid(row_number) - len(rows))]
        rows.append([""] * width)
        for column, value in cells[row_number].items():
            rows[-1][column_of[column]] = value
    return outline, rows
