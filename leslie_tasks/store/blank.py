"""A head start on a new store.

Making its tables and views takes DuckDB a quarter of a second, and needs no Python. So a command lets that happen on
another thread while it imports pandas.
"""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

_under_way: list[Future[bytes]] = []


def begin_blank(make: Callable[[Path], None]) -> None:
    """`make` writes an empty store at the path that it is given."""

    def made() -> bytes:
        with tempfile.TemporaryDirectory(prefix="leslie-") as folder:
            path = Path(folder, "blank.duckdb")
            make(path)
            return path.read_bytes()

    thread = ThreadPoolExecutor(1)
    _under_way[:] = [thread.submit(made)]
    thread.shutdown(wait=False)


def take_blank() -> bytes | None:
    """None if none was begun or it failed, and the store must be made in its place."""
    blank = _under_way.pop() if _under_way else None
    return blank.result() if blank and not blank.exception() else None
