"""Printing for the modules of `flows` that do not use the Screen yet. Delete this when none imports it."""

import sys

from leslie_tasks.core.language import Language
from leslie_tasks.core.printable import printable

say = Language("en")


def print_line(text: str, *, stderr: bool = False, style: str = "") -> None:
    print(printable(text), file=sys.stderr if stderr else sys.stdout, flush=True)
