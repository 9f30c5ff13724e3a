"""A store that is gone after its use: what the name `:memory:` asks for."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

IN_MEMORY = ":memory:"


def is_temporary(db: Path | str | None) -> bool:
    return str(db) == IN_MEMORY


@contextmanager
def temporary_store() -> Iterator[Path]:
    """The path of a store in a temporary folder, which is removed when the block ends.

    It is a file, and not a database in memory, so that it works exactly like any other store and can exceed memory.
    """
    with tempfile.TemporaryDirectory(prefix="leslie-") as folder:
        yield Path(folder, "temporary.duckdb")


def store_at(db: Path | str) -> AbstractContextManager[Path]:
    """`db` itself, or a temporary store if `db` is `:memory:`."""
    return temporary_store() if is_temporary(db) else nullcontext(Path(db))
