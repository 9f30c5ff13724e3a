"""The terminal of one command. This is the only module that prints."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console, Group

from leslie_tasks.core.catalogue import Worded
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.language import Language
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.present.content.parts import Listing, ScreenPart
from leslie_tasks.present.content.screens.finding_lines import briefly, every_finding
from leslie_tasks.present.render import terminal
from leslie_tasks.present.render.data_formats import csv_lines, json_lines

_NEVER_WRAPPED = 10_000  # columns


class Screen:
    """Prints results on stdout, and progress, notices and findings on stderr, in the language of --lang.

    A command gets one by having a parameter named `screen`.
    """

    def __init__(self) -> None:
        self.say = Language("en")
        self.monitor = Monitor(self.notice, self._progress_bar)

    def use_language(self, code: str) -> None:
        self.say = Language(code)

    def show(self, parts: Iterable[ScreenPart], *, stderr: bool = False) -> None:
        """Print tables, sentences and the other parts that `leslie_tasks.present.content` builds."""
        console = _console(stderr)
        console.print(Group(*terminal.rendered(parts, console.width)), crop=False)

    def line(self, text: str, *, stderr: bool = False, style: str = "") -> None:
        _console(stderr).print(terminal.line(text, style), soft_wrap=True)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Print a table of values as they are."""
        self.show([Listing(header, rows)])

    def notice(self, notice: Worded) -> None:
        """Print something that is not a result, such as that the command is waiting."""
        self.line(notice.worded(self.say.code), stderr=True)

    def findings(self, findings: Iterable[Finding], *, every: bool = False) -> None:
        """Print findings, with the most serious last. Similar ones share a line unless `every` is true."""
        self.show((every_finding if every else briefly)(findings, self.say), stderr=True)

    def data(self, form: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Print rows for a program to read. `form` is csv or json."""
        if form == "csv":
            sys.stdout.writelines(csv_lines(header, rows, for_terminal=sys.stdout.isatty()))
        else:
            sys.stdout.writelines(json_lines(header, rows))

    def write(self, content: str | bytes) -> None:
        """Write a whole document to stdout, exactly as it is."""
        if isinstance(content, bytes):
            sys.stdout.buffer.write(content)
        else:
            sys.stdout.write(content)

    def _progress_bar(self, items: Iterable[Any], total: int, what: Worded) -> Iterable[Any]:
        if total < 2 or not sys.stderr.isatty():
            return items
        from rich.progress import track

        return track(items, what.worded(self.say.code), total, console=_console(stderr=True), transient=True)


def _console(stderr: bool) -> Console:
    """Output that goes to a pipe or a file is never wrapped or cut."""
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else _NEVER_WRAPPED
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)
