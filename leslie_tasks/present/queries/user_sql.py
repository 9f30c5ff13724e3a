"""The rows of a user's own query. This module imports neither pandas nor Prefect, so `leslie sql` starts at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.store.access import reading
from leslie_tasks.store.read_only import execute_read_only

_ROWS_AT_A_TIME = 2048


@contextmanager
def query_result(
    db: Path, sql: str, monitor: Monitor | None = None
) -> Iterator[tuple[list[str], Iterator[Sequence[Any]]]]:
    """Yield the names of the columns, and the rows. The rows are fetched as they are used, within the block."""
    with reading(db, monitor) as con:
        try:
            execute_read_only(con, sql)
            header = [column[0] for column in con.description or []]
            batches = iter(lambda: con.fetchmany(_ROWS_AT_A_TIME), [])
            yield header, (row for batch in batches for row in batch)
        except duckdb.Error as error:
            raise LeslieError(Message("sql-failed", reason=str(error))) from None
