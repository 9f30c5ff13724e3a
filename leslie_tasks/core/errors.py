"""Failures that are the user's to mend. The command line prints them without a traceback."""

from __future__ import annotations

from typing import Any

from leslie_tasks.core.exit_status import FAILED, WRONG_USAGE


class LeslieError(Exception):
    """The work cannot be done; the message names the cause and the remedy."""

    exit_status = FAILED

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle would call the class with the message, which is not what every subclass is made from."""
        return _unpickled, (type(self), self.args), vars(self)


def _unpickled(kind: type[LeslieError], args: tuple[Any, ...]) -> LeslieError:
    return kind.__new__(kind, *args)


class UsageError(LeslieError):
    """The options make no sense."""

    exit_status = WRONG_USAGE
