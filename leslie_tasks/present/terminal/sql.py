"""`leslie sql`: a read-only query, printed. It imports neither pandas nor Prefect, so that it starts at once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import duckdb

from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.present.terminal.data_formats import DATA_PRINTERS
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.access import reading
from leslie_tasks.store.read_only import execute_read_only

TABLE_ROWS = 1000
_ROWS_FETCHED = 2048


def print_query(db: Path, sql: str, form: str) -> None:
    with reading(db) as con:
        try:
            execute_read_only(con, sql)
            header = [column[0] for column in con.description or []]
            rows = (row for some in iter(lambda: con.fetchmany(_ROWS_FETCHED), []) for row in some)
            DATA_PRINTERS.get(form, _as_table)(header, rows)
        except duckdb.Error as error:
            raise LeslieError(f"{error}\nSHOW TABLES lists the views, and DESCRIBE models a view's columns.") from None


def _as_table(header: Sequence[str], given: Iterable[Sequence[Any]]) -> None:
    rows = iter(given)
    shown = [[f"{v:.10g}" if isinstance(v, float) else v for v in row] for row in islice(rows, TABLE_ROWS)]
    print_table(header, shown)
    if next(rows, None):
        print_line(f"Only the first {TABLE_ROWS:,} rows are shown. --format csv or json gives them all.", stderr=True)
