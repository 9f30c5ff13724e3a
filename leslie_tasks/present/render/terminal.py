"""Content laid out for a terminal, as objects that the library Rich can print. Charts and maps are left out.

Users' text is never read as markup or as escape codes.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from rich import box
from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.table import Table
from rich.text import Text

from leslie_tasks.core.printable import printable
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.render.plain_text import plain_cell, plain_formula, plain_text

_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?%?|")
_GAP = 2  # characters between columns
_ROW_NUMBER_WIDTH = 3  # characters, in a matrix
_INDENT = "  "
_HEADING_STYLES = {"title": "bold underline", "subtitle": "bold", "warning": "yellow"}
_SEVERITY_STYLES = {"note": "cyan", "warning": "yellow", "error": "bold red"}


def rendered(parts: Iterable[p.ScreenPart], width: int) -> Iterator[RenderableType]:
    """Lay the parts out for a screen that is `width` characters wide."""
    for part in parts:
        match part:
            case p.Section():
                yield from _section(part, width)
            case p.PageTable():
                rows = [[plain_cell(cell) for cell in row] for row in part.rows]
                header = [plain_text(heading) for heading in part.header]
                yield from _table(plain_text(part.title), header, rows, plain_text(part.note), width)
            case p.Listing():
                yield from _table(part.title, part.header, part.rows, "", width)
            case p.Matrix():
                yield from _matrix(part, width)
            case p.Heading():
                yield line(part.text, _HEADING_STYLES[part.kind])
            case p.Text():
                yield Text(printable(plain_text(part.text)))
            case p.Formula():
                yield line(2 * _INDENT + plain_formula(part.text))
            case p.Code():
                yield from map(line, part.lines)
            case p.FindingLine():
                text = line("")
                text.append(f"{part.severity_label} [{', '.join(part.codes)}] ", _SEVERITY_STYLES[part.severity])
                yield text.append(printable(part.text))


def line(text: str, style: str = "") -> Text:
    """Return a line that only the terminal itself may wrap, so that a command in it can be copied whole."""
    return Text(printable(text), style=style, no_wrap=True, overflow="ignore")


def _section(section: p.Section, width: int) -> Iterator[RenderableType]:
    """The section's title also serves as the title of its tables."""
    parts = [part for part in section.parts if not isinstance(part, p.Charts)]
    parts = [replace(part, title="") if isinstance(part, p.PageTable) else part for part in parts]
    yield line(plain_text(section.title), "bold")
    yield from rendered(parts, width)
    if not isinstance(parts[-1], p.PageTable | p.Matrix):  # These end in an empty line of their own.
        yield line("")


def _matrix(matrix: p.Matrix, width: int) -> Iterator[Text]:
    """Number the rows and columns. A narrow screen gets the columns in blocks, without the rows that are all zero."""
    cells = [[plain_cell(cell) for cell in row] for row in matrix.rows]
    numbers = matrix.class_numbers or [str(number) for number in range(1, len(cells) + 1)]
    cell_width = max(len(cell) for row in [numbers, *cells] for cell in row) + _GAP
    per_block = max((width - _ROW_NUMBER_WIDTH) // cell_width, 1)
    for first in range(0, len(cells), per_block):
        block = slice(first, first + per_block)
        for number, row in [("", numbers), *zip(numbers, cells, strict=True)]:
            if set(row[block]) != {"0"} or per_block >= len(cells):
                text = line(number.rjust(_ROW_NUMBER_WIDTH))
                yield text.append_tokens((cell.rjust(cell_width), "dim" if cell == "0" else "") for cell in row[block])
        yield line("")
    if matrix.note:
        yield Text(plain_text(matrix.note) + "\n")


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(_NUMBER.fullmatch(cell) for cell in self.cells)

    @cached_property
    def least_width(self) -> int:
        """The length of its longest word."""
        return max((len(word) for cell in [self.heading, *self.cells] for word in cell.split()), default=1)

    @property
    def full_width(self) -> int:
        return max(map(len, [self.heading, *self.cells]))


def _table(
    title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], note: str, width: int
) -> Iterator[RenderableType]:
    """Columns of numbers are aligned on the right, None is blank, and no digit is ever cut off."""
    cells = [["" if value is None else printable(value) for value in row] for row in rows]
    columns = [_Column(printable(name), [row[index] for row in cells]) for index, name in enumerate(header)]
    if title:
        yield line(title, "bold")
    for number, block in enumerate(_blocks(columns, width)):
        if number:
            yield line("")
        yield _Block(block)
    if note:
        yield Text(printable(note))
    yield line("")


def _blocks(columns: list[_Column], width: int) -> list[list[_Column]]:
    """Split a table into blocks of as many columns as fit on the screen. Each block repeats the first column."""
    blocks = [columns[:2]]
    for column in columns[2:]:
        if sum(each.least_width + _GAP for each in [*blocks[-1], column]) > width + _GAP:
            blocks.append(columns[:1])
        blocks[-1].append(column)
    return blocks


@dataclass(frozen=True)
class _Block:
    """Columns that are printed side by side. If even their longest words do not fit, it is wider than the screen."""

    columns: list[_Column]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        width = max(options.max_width, sum(column.least_width + _GAP for column in self.columns))
        is_tight = sum(column.full_width + _GAP for column in self.columns) > width
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
        for column in self.columns:
            if column.is_numeric:  # To save room, its heading is wrapped before any column of text is.
                table.add_column(Text(column.heading), justify="right", width=column.least_width if is_tight else None)
            else:
                table.add_column(Text(column.heading), min_width=column.least_width)
        for row in zip(*(column.cells for column in self.columns), strict=True):
            table.add_row(*map(Text, row))
        yield from console.render(table, options.update(width=width))
