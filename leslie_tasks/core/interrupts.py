"""Ctrl-C in a command: it exits 130, and says whether anything was stored.

The signal itself is noted, since its KeyboardInterrupt seldom arrives as such: DuckDB turns it into a RuntimeError,
Prefect into a crashed run, and Typer into a silent exit.
"""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol
from weakref import WeakSet

from leslie_tasks.core.exit_status import INTERRUPTED


@dataclass
class _Command:
    interrupted: bool = False
    too_late: bool = False
    stored_in: Path | None = None
    landings: int = 0


class _Interruptible(Protocol):
    def interrupt(self) -> None: ...


_command = _Command()
_connections: WeakSet[_Interruptible] = WeakSet()


def interrupt_on_ctrl_c(connection: _Interruptible) -> None:
    """Left to itself, DuckDB takes the KeyboardInterrupt and then waits for its other threads to finish the query."""
    _connections.add(connection)


def _on_ctrl_c(*_: object) -> None:
    _command.interrupted = True
    if not _command.too_late:
        for connection in list(_connections):
            with suppress(Exception):  # it may be closed
                connection.interrupt()
        raise KeyboardInterrupt


def landings() -> int:
    """How often this process has put work in a store."""
    return _command.landings


def was_interrupted() -> bool:
    return _command.interrupted


def stop_if_interrupted() -> None:
    """For work that must not go on if a library has swallowed the interrupt."""
    if _command.interrupted:
        raise KeyboardInterrupt


@contextmanager
def landing(db: Path) -> Iterator[None]:
    """The block puts the command's work in `db`. It is too late for Ctrl-C, which is put off until later."""
    stop_if_interrupted()
    _command.too_late = True
    try:
        yield
        _command.stored_in = db
        _command.landings += 1
    finally:
        _command.too_late = False


@contextmanager
def ctrl_c_reported() -> Iterator[None]:
    """Around a whole command."""
    _command.stored_in = None
    listening = signal.getsignal(signal.SIGINT) is signal.default_int_handler  # a background job ignores it
    if listening:
        signal.signal(signal.SIGINT, _on_ctrl_c)
    try:
        yield
        stop_if_interrupted()
    except BaseException as error:
        if not (_command.interrupted or isinstance(error, KeyboardInterrupt)):
            raise
        from leslie_tasks.core.console import print_line, say

        db = _command.stored_in
        print_line(say("interrupted-after-storing", db=db) if db else say("interrupted"), stderr=True)
        raise SystemExit(INTERRUPTED) from None
    finally:
        _command.interrupted = False
        if signal.getsignal(signal.SIGINT) is _on_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
