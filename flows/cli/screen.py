"""The terminal of one command: its language, and the monitor that shows its progress."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import Any

from leslie_tasks.core import console
from leslie_tasks.core.catalogue import Worded
from leslie_tasks.core.language import Language
from leslie_tasks.core.monitor import Monitor


class Screen:
    """A command gets one by asking for a parameter of this type. All that it prints goes through it."""

    def __init__(self) -> None:
        self.say = Language("en")
        self.monitor = Monitor(self.notice, self._progress_bar)

    def use_language(self, code: str) -> None:
        self.say = Language(code)
        console.say.use(code)

    def line(self, text: str, *, stderr: bool = False, style: str = "") -> None:
        console.print_line(text, stderr=stderr, style=style)

    def notice(self, notice: Worded) -> None:
        """Print something that is not a result, such as that the command is waiting."""
        self.line(notice.worded(self.say.code), stderr=True)

    def _progress_bar(self, items: Iterable[Any], total: int, what: Worded) -> Iterable[Any]:
        if total < 2 or not sys.stderr.isatty():
            return items
        from rich.progress import track

        return track(items, what.worded(self.say.code), total, console=console.console(stderr=True), transient=True)
