"""Tables and findings on a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from leslie_tasks.core.console import console, print_line, print_paragraph, printable, say
from leslie_tasks.core.findings import Finding
from leslie_tasks.present.terminal.finding_lines import briefly, every_finding

_NUMBER = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?%?|")
_GAP = 2  # characters between columns
_COLOURS = {"note": "cyan", "warning": "yellow", "error": "bold red"}


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: list[str]

    @property
    def is_numeric(self) -> bool:
        return all(_NUMBER.fullmatch(cell) for cell in self.cells)

    @cached_property
    def least_width(self) -> int:
        """That of its longest word."""
        return max((len(word) for cell in [self.heading, *self.cells] for word in cell.split()), default=1)

    @property
    def full_width(self) -> int:
        return max(map(len, [self.heading, *self.cells]))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None, note: str = "") -> None:
    """A table on stdout. Columns of numbers are right-aligned, None is blank, and no digit is ever cut off."""
    cells = [["" if value is None else printable(value) for value in row] for row in rows]
    columns = [_Column(printable(name), [row[index] for row in cells]) for index, name in enumerate(header)]
    if title:
        print_line(title, style="bold")
    out = console()
    screen_width = out.width
    for number, block in enumerate(_blocks(columns, screen_width)):
        if number:
            out.print()
        out.width = max(screen_width, sum(column.least_width + _GAP for column in block))
        out.print(_table(block, is_tight=sum(column.full_width + _GAP for column in block) > out.width), crop=False)
    if note:
        print_paragraph(note)
    out.print()


def _blocks(columns: list[_Column], screen_width: int) -> list[list[_Column]]:
    """As many columns at a time as fit on the screen. Each block starts with the first column."""
    blocks = [columns[:2]]
    for column in columns[2:]:
        if sum(each.least_width + _GAP for each in [*blocks[-1], column]) > screen_width + _GAP:
            blocks.append(columns[:1])
        blocks[-1].append(column)
    return blocks


def _table(columns: list[_Column], is_tight: bool) -> Table:
    """Where it is tight, the headings of numbers are broken first, and then the columns of text."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    for column in columns:
        if column.is_numeric:
            table.add_column(Text(column.heading), justify="right", width=column.least_width if is_tight else None)
        else:
            table.add_column(Text(column.heading), min_width=column.least_width)
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))
    return table


def print_findings(findings: Iterable[Finding], *, every: bool = False) -> None:
    """Findings on stderr, gravest last. Unless `every` one is wanted, like ones are said once."""
    out = console(stderr=True)
    for line in every_finding(findings) if every else briefly(findings):
        lead = Text(f"{say.word(line.severity)} [{', '.join(line.codes)}] ", style=_COLOURS[line.severity])
        out.print(lead + Text(printable(line.text)), soft_wrap=True)


def print_report_written(out: Path, *, stderr: bool = False) -> None:
    print_line(say("report-written", file=out), stderr=stderr)
