"""How a caller follows long work and stops it. The work itself never prints and never handles signals."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Protocol, TypeVar
from weakref import WeakSet

from leslie_tasks.core.catalogue import Worded

T = TypeVar("T")

# It is given the items, their number and the name of the work. It yields the same items, and shows how far they are.
ProgressBar = Callable[[Iterable[Any], int, Worded], Iterable[Any]]


class Cancelled(KeyboardInterrupt):
    """The caller asked the work to stop. Like Ctrl-C, it is not caught by `except Exception`."""


class _Connection(Protocol):
    def interrupt(self) -> None: ...


def _log(notice: Worded) -> None:
    logging.getLogger("leslie_tasks").info("%s", notice.worded("en"))


class Monitor:
    """Passed to a function that may take long. Each piece of work has its own, so several can run in one process.

    `notify` receives notices such as "waiting for another run"; by default they go to Python's log.
    `cancel` may be called from any thread.
    """

    def __init__(self, notify: Callable[[Worded], None] = _log, progress_bar: ProgressBar | None = None) -> None:
        self.notify = notify
        self.is_cancelled = False
        self.is_committing = False
        self.stored_in: Path | None = None  # the store, once the work is in it
        self._progress_bar = progress_bar
        self._connections: WeakSet[_Connection] = WeakSet()

    def track(self, items: Iterable[T], total: int, what: Worded) -> Iterator[T]:
        """Yield `items` and show the progress. The work stops between two items if it was cancelled."""
        for item in self._progress_bar(items, total, what) if self._progress_bar else items:
            self.raise_if_cancelled()
            yield item

    def cancel(self) -> None:
        """Stop the work as soon as possible. Work that is being committed is finished first."""
        self.is_cancelled = True
        if not self.is_committing:
            for connection in list(self._connections):
                with suppress(Exception):  # it may be closed already
                    connection.interrupt()

    def raise_if_cancelled(self) -> None:
        if self.is_cancelled:
            raise Cancelled

    def watch(self, connection: _Connection) -> None:
        """Let `cancel` interrupt the queries of this connection. DuckDB would otherwise run each one to its end."""
        self._connections.add(connection)

    @contextmanager
    def committing(self, db: Path) -> Iterator[None]:
        """Around the short step that puts the work in `db`. It does not start after `cancel`, and is not stopped."""
        self.raise_if_cancelled()
        self.is_committing = True
        try:
            yield
            self.stored_in = db
        finally:
            self.is_committing = False

    def for_upkeep(self) -> Monitor:
        """A monitor for a write that is not the caller's work, such as a migration or the record of a failure."""
        return Monitor(self.notify)
