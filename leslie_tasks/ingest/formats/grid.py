"""A sheet of cells, in the same form whatever the format of the file."""

from __future__ import annotations

import datetime
import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from leslie_tasks.ingest.formats.numerals import CellNumbers, read_numbers

_BLANKS = " \t\r\n\x0b\x0c\x00\xa0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"
_FEW_ROWS = 8  # with this many times more labels than rows, sorting the rows is quicker than scanning the labels
_EXACT_INTEGERS = 1e15  # a float holds every whole number below this


class Column:
    """One column. `labels` holds each different text once, and `codes` has for each row its position in `labels`."""

    def __init__(self, codes: np.ndarray, labels: pa.Array, native: np.ndarray | None = None) -> None:
        """`native` marks the labels that the file stored as numbers, whose point is therefore a decimal point."""
        self.codes = codes
        if not pc.all(pc.string_is_ascii(labels), min_count=0).as_py():
            labels = pc.replace_substring_regex(labels, r"[\x{a0}\x{2007}\x{2009}\x{202f}]", " ")
            if pc.any(pc.match_substring_regex(labels, r"\p{Mn}")).as_py():
                labels = pa.array([unicodedata.normalize("NFC", text) for text in labels.to_pylist()], pa.string())
        self.labels = pc.utf8_trim(labels, _BLANKS)
        self.native = native

    @classmethod
    def of(cls, values: Iterable[Any]) -> Column:
        seen: dict[tuple[bool, Any], int] = {}
        codes = [seen.setdefault((type(value) is bool, value), len(seen)) for value in values]
        native = [isinstance(value, int | float) and not is_bool for is_bool, value in seen]
        labels = pa.array([_as_text(value) for _, value in seen], pa.string())
        return cls(np.array(codes, np.int32), labels, np.array(native, bool))

    @cached_property
    def numbers(self) -> CellNumbers:
        return read_numbers(self.labels, self.native)

    def text(self, row: int) -> str:
        return str(self.labels[int(self.codes[row])].as_py())

    def used(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The codes of the labels found in `rows`, and for each row its position among them."""
        codes = self.codes[rows]
        if len(rows) * _FEW_ROWS < len(self.labels):
            return np.unique(codes, return_inverse=True)
        present = np.zeros(len(self.labels), bool)
        present[codes] = True
        return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[codes]

    def distinct(self, rows: np.ndarray) -> tuple[list[str], np.ndarray]:
        """The texts found in `rows`, and for each row its position among them."""
        used, index = self.used(rows)
        return self.labels.take(used).to_pylist(), index


def _as_text(value: Any) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < _EXACT_INTEGERS:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value).encode(errors="replace").decode()


def letters(column: int) -> str:
    """A spreadsheet's name for the 0-based column."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@dataclass(frozen=True)
class Grid:
    columns: list[Column]
    sheet: str | None = None
    path: Callable[[int, int], str] | None = None  # a cell's address, where that is not like C7
    separator: str | None = None  # of a text file
    first_column: int = 0
    is_page: bool = False  # it is a page of a PDF, and `sheet` is the number of that page

    @classmethod
    def of(cls, rows: Sequence[Sequence[Any]], **rest: Any) -> Grid:
        return cls([Column.of(values) for values in zip_longest(*rows, fillvalue="")], **rest)

    @property
    def height(self) -> int:
        return len(self.columns[0].codes) if self.columns else 0

    def row(self, row: int) -> list[str]:
        return [column.text(row) for column in self.columns]

    def panel(self, start: int, stop: int) -> Grid:
        """A grid of only the columns from `start` to before `stop`. Its cells keep their addresses."""
        return replace(self, columns=self.columns[start:stop], first_column=self.first_column + start)

    def cell(self, row: int, column: int) -> str:
        """The address of one cell, such as C7."""
        column += self.first_column
        return self.path(int(row), int(column)) if self.path else f"{letters(int(column))}{row + 1}"

    def cells(self, rows: np.ndarray, columns: np.ndarray) -> pa.Array:
        """The addresses of many cells at once."""
        if self.path:
            return pa.array(map(self.cell, rows.tolist(), columns.tolist()), pa.large_string())
        names = pa.array([letters(self.first_column + index) for index in range(len(self.columns))], pa.large_string())
        numbers = pa.array(rows + 1).cast(pa.large_string())
        return pc.binary_join_element_wise(names.take(columns), numbers, pa.scalar("", pa.large_string()))
