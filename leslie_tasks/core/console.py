"""Lines and progress bars on a terminal. Users' text is never read as markup or as escape codes."""

from __future__ import annotations

import re
import sys
from typing import Any

from rich.console import Console
from rich.text import Text

from leslie_tasks.core.language import TerminalLanguage

_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_NEVER_WRAPPED = 10_000  # columns

say = TerminalLanguage("en")  # words all that is printed for people; --lang calls say.use


def printable(value: Any) -> str:
    """`value` as text, with control characters spelled out."""
    return _CONTROL.sub(lambda match: match.group().encode("unicode_escape").decode(), str(value))


def console(*, stderr: bool = False) -> Console:
    """Results go to stdout, progress and findings to stderr. Piped output is never wrapped or cut."""
    on_screen = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if on_screen else _NEVER_WRAPPED
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def print_line(text: str, *, stderr: bool = False, style: str = "") -> None:
    console(stderr=stderr).print(Text(printable(text), style=style), soft_wrap=True)


def print_paragraph(text: str, *, style: str = "") -> None:
    """Broken between words to fit the screen."""
    console().print(Text(printable(text), style=style))
