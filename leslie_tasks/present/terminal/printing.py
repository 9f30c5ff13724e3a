"""Tables and findings on a terminal."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from leslie_tasks.core.console import console, print_line, print_paragraph, printable, say
from leslie_tasks.core.findings import Finding
from leslie_tasks.present.terminal.finding_lines import briefly, every_finding

_NUMBER = re.compile(r"[-+−]?[\d.,]+(e[-+]?\d+)?%?|")
_COLOURS = {"note": "cyan", "warning": "yellow", "error": "bold red"}


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None, note: str = "") -> None:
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
    if note:
        print_paragraph(note)
    out.print()


def print_findings(findings: Iterable[Finding], *, every: bool = False) -> None:
    """Findings on stderr, gravest last. Unless `every` one is wanted, like ones are said once."""
    out = console(stderr=True)
    for line in every_finding(findings) if every else briefly(findings):
        lead = Text(f"{say.word(line.severity)} [{', '.join(line.codes)}] ", style=_COLOURS[line.severity])
        out.print(lead + Text(printable(line.text)), soft_wrap=True)


def print_report_written(out: Path, *, stderr: bool = False) -> None:
    print_line(say("report-written", file=out), stderr=stderr)
