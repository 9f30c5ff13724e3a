"""`leslie sql`: a read-only query, printed. It imports neither pandas nor Prefect, so that it starts at once."""

from __future__ import annotations

import csv
import json
import math
import re
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb

from leslie_tasks.core.console import print_table, printable, say
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.store.access import reading

TABLE_ROWS = 1000
_FORMULA = re.compile(r"[=+\-@\t\r]")


def print_query(db: Path, sql: str, form: str) -> None:
    with reading(db) as con:
        try:
            statements = con.extract_statements(sql)
            if not statements:
                raise UsageError('The query is empty. Try: leslie sql "SELECT * FROM models"')
            if any(item.type not in (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN) for item in statements):
                raise LeslieError("leslie sql is read-only: it runs SELECT and the like. Use a DuckDB client to write.")
            con.execute(sql)
            header = [column[0] for column in con.description or []]
            _WRITERS[form](header, (row for rows in iter(lambda: con.fetchmany(2048), []) for row in rows))
        except duckdb.Error as error:
            raise LeslieError(f"{error}\nSHOW TABLES lists the views, and DESCRIBE models a view's columns.") from None


def _as_table(header: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = [
        [f"{v:.10g}" if isinstance(v, float) else v for v in row]
        for _, row in zip(range(TABLE_ROWS), rows, strict=False)
    ]
    print_table(header, shown)
    if next(rows, None):
        say(f"Only the first {TABLE_ROWS:,} rows are shown. --format csv or json gives them all.", stderr=True)


def _as_csv(header: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe; json leaves all text as it is."""
    on_screen = sys.stdout.isatty()

    def text(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        value = "'" + value if _FORMULA.match(value) else value
        return printable(value) if on_screen else value

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(text, header))
    writer.writerows(map(text, row) for row in rows)


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _as_json(header: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    keys = [f"{name}_{header[:i].count(name)}" if name in header[:i] else name for i, name in enumerate(header)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        sys.stdout.write(",\n" * bool(number) + json.dumps(dict(zip(keys, _plain(row), strict=True)), default=str))
    sys.stdout.write("]\n")


_WRITERS = {"table": _as_table, "csv": _as_csv, "json": _as_json}
