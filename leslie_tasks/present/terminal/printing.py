"""Tables and findings on a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from leslie_tasks.core.console import console, print_line, printable
from leslie_tasks.core.findings import Finding
from schemas.vocabulary import SEVERITIES

_NUMBER = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?%?|")
_COLOURS = {"note": "cyan", "warning": "yellow", "error": "bold red"}
SHOWN_PER_CODE = 3


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None) -> None:
    """A table on stdout. Columns of numbers are right-aligned, None is blank, and no digit is ever cut off."""
    cells = [["" if value is None else printable(value) for value in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, padding=(0, 1, 0, 0))
    least = 0
    for index, name in enumerate(header):
        column = [row[index] for row in cells]
        numeric = all(_NUMBER.fullmatch(cell) for cell in column)
        longest = max((len(part) for cell in [name, *column] for part in cell.split()), default=1)
        least += longest + 2
        table.add_column(Text(printable(name)), justify="right" if numeric else "left", min_width=longest)
    for row in cells:
        table.add_row(*map(Text, row))
    if title:
        print_line(title, style="bold")
    out = console()
    out.width = max(out.width, least)
    out.print(table)
    out.print()


def print_findings(findings: Iterable[Finding]) -> None:
    """Findings on stderr, gravest last, a few of each code."""
    groups: dict[tuple[int, str], list[Finding]] = {}
    for item in findings:
        groups.setdefault((SEVERITIES.index(item.severity), item.code), []).append(item)
    out = console(stderr=True)
    for (rank, code), items in sorted(groups.items(), key=lambda group: group[0][0]):
        lead = Text(f"{SEVERITIES[rank]} [{code}] ", style=_COLOURS[SEVERITIES[rank]])
        shown = items if len(items) <= 2 * SHOWN_PER_CODE else items[:SHOWN_PER_CODE]
        for item in shown:
            label = item.label + (f" and {item.times - 1:,} more" if item.times > 1 else "")
            out.print(lead + Text(printable(f"{label}: {item.message}" if label else item.message)), soft_wrap=True)
        if hidden := sum(item.times for item in items[len(shown) :]):
            out.print(lead + Text(f"and {hidden:,} more, in the view `findings`."), soft_wrap=True)
