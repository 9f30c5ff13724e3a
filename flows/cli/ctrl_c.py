"""Ctrl-C in a command: it cancels the work, says whether anything was stored, and exits with 130.

We handle the signal ourselves, because its KeyboardInterrupt seldom arrives as such. DuckDB turns it into a
RuntimeError, Prefect into a crashed run, and Typer into a silent exit.
"""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from flows.cli.screen import Screen
from leslie_tasks.core.exit_status import INTERRUPTED
from leslie_tasks.core.messages import Message


@contextmanager
def ctrl_c_reported(screen: Screen) -> Iterator[None]:
    """Around a whole command."""
    monitor = screen.monitor

    def on_ctrl_c(*_: object) -> None:
        monitor.cancel()
        if not monitor.is_committing:
            raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores the signal
        signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
        monitor.raise_if_cancelled()
    except BaseException as error:
        if not (monitor.is_cancelled or isinstance(error, KeyboardInterrupt)):
            raise
        db = monitor.stored_in
        screen.notice(Message("interrupted-after-storing", db=db) if db else Message("interrupted"))
        raise SystemExit(INTERRUPTED) from None
    finally:
        if signal.getsignal(signal.SIGINT) is on_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
