"""A sheet is held as a rectangle, so one stray cell at AB1048576 would cost gigabytes. Wide gaps are closed up."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid, letters

_LONGEST_GAP = 5  # empty rows or columns that are kept between two that are used
_SMALL_SHEET = 100_000  # cells: not worth closing up
_WORTH_CLOSING = 2  # times fewer cells


class Axis:
    """Rows or columns, from 0, as the file numbers them and as the grid does."""

    def __init__(self, used: Collection[int] = ()) -> None:
        self._in_file, self._in_grid = [0], [0]  # where each stretch after a closed gap starts
        last = -1
        for index in sorted(used):
            if index - last - 1 > _LONGEST_GAP:
                self._in_grid.append(self.in_grid(last + 1) + _LONGEST_GAP)
                self._in_file.append(index)
            last = index

    def in_grid(self, index: int) -> int:
        """An index within a closed gap falls on its end."""
        at = bisect(self._in_file, index) - 1
        return min([self._in_grid[at] + index - self._in_file[at], *self._in_grid[at + 1 : at + 2]])

    def in_file(self, index: int) -> int:
        at = bisect(self._in_grid, index) - 1
        return self._in_file[at] + index - self._in_grid[at]


class Fault(NamedTuple):
    """A cell that shows an error such as #REF!, or a formula without its result, whose `error` is empty."""

    row: int
    column: int
    error: str


@dataclass
class Survey:
    """What is known of a sheet before it is read."""

    used_rows: set[int] = field(default_factory=set)
    used_columns: set[int] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    rows: Axis = field(default_factory=Axis)
    columns: Axis = field(default_factory=Axis)
    is_closed_up: bool = False

    def close_up(self, name: str) -> None:
        """Where that is worth it. Refuses a sheet that is too large even so."""
        last_row, last_column = max(self.used_rows, default=0), max(self.used_columns, default=0)
        cells = (last_row + 1) * (last_column + 1)
        if cells > _SMALL_SHEET or last_column >= limits.COLUMNS:
            rows, columns = Axis(self.used_rows), Axis(self.used_columns)
            if _WORTH_CLOSING * (rows.in_grid(last_row) + 1) * (columns.in_grid(last_column) + 1) <= cells:
                self.rows, self.columns, self.is_closed_up = rows, columns, True
        height, width = self.rows.in_grid(last_row) + 1, self.columns.in_grid(last_column) + 1
        limits.enforce_shape(name, height, width, limits.SHEET_CELLS)

    def grid(self, rows: list[list[Any]], sheet: str | None) -> Grid:
        """Its cells keep the addresses that they have in the file. The faulty ones are emptied, in `rows` too."""
        for fault in self.faults:
            with suppress(IndexError):  # it is empty already, and beyond the last cell
                rows[self.rows.in_grid(fault.row)][self.columns.in_grid(fault.column)] = ""

        def address(row: int, column: int) -> str:
            return f"{letters(self.columns.in_file(column))}{self.rows.in_file(row) + 1}"

        return Grid.of(rows, sheet=sheet, path=address if self.is_closed_up else None)


def closed_up(cells: Mapping[int, Mapping[int, Any]], name: str) -> tuple[Survey, list[list[Any]]]:
    """The rows of a sheet that is given as its filled cells, by row and column."""
    survey = Survey({at for at, row in cells.items() if row}, {column for row in cells.values() for column in row})
    survey.close_up(name)
    column_of = {column: survey.columns.in_grid(column) for column in survey.used_columns}
    width = max(column_of.values(), default=-1) + 1
    rows: list[list[Any]] = []
    for at in sorted(survey.used_rows):
        rows += [[] for _ in range(survey.rows.in_grid(at) - len(rows))]
        rows.append([""] * width)
        for column, value in cells[at].items():
            rows[-1][column_of[column]] = value
    return survey, rows
