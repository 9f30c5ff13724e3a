"""Failures that are the user's to mend. The command line prints them in the user's language, without a traceback."""

from __future__ import annotations

from typing import Any

from leslie_tasks.core.catalogue import Worded
from leslie_tasks.core.exit_status import FAILED, WRONG_USAGE


class LeslieError(Exception):
    """The work cannot be done. The reason names the cause and the remedy.

    `str(error)` is English, and `error.worded("id")` is Indonesian. The product always gives a `Message` or a
    `Finding` as the reason. A user's own check may give plain text, which is the same in both languages.
    """

    exit_status = FAILED

    def __init__(self, reason: Worded | str) -> None:
        self.reason = reason
        super().__init__(self.worded("en"))

    def worded(self, lang: str) -> str:
        return self.reason if isinstance(self.reason, str) else self.reason.worded(lang)

    def __reduce__(self) -> tuple[Any, ...]:
        """By default pickle would call the class with the text alone, and some subclasses need other arguments."""
        return _unpickled, (type(self), self.args), vars(self)


def _unpickled(kind: type[LeslieError], args: tuple[Any, ...]) -> LeslieError:
    return kind.__new__(kind, *args)


class UsageError(LeslieError):
    """The options make no sense."""

    exit_status = WRONG_USAGE
