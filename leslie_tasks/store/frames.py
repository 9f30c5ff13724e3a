"""Moving frames into and out of the store."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from schemas.tables import SCHEMA, TABLES
from schemas.validation import validated

_SERIAL = itertools.count()
_MOST_IDS_WRITTEN_OUT = 100  # in the text of a query; a longer list is passed as a table
_READING_ORDER = (
    *("model_id", "source_id", "region_id", "measure", "sex", "year", "step", "age_start"),
    *("rank", "row_index", "col_index", "power", "run_id", "role", "code", "message"),
)
_NULLABLE = {
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}


@contextmanager
def registered(con: Connection, name: str, frame: pd.DataFrame) -> Iterator[None]:
    """Let SQL see `frame` as `name` for the length of the block."""
    con.register(name, pa.table({heading: pa.array(column) for heading, column in frame.items()}))
    yield
    con.unregister(name)


@contextmanager
def chosen(con: Connection, ids: Sequence[int] | np.ndarray | pd.Series) -> Iterator[str]:
    """A subquery that lists `ids`, however many: `WHERE region_id IN {it}`."""
    if len(ids) <= _MOST_IDS_WRITTEN_OUT:
        yield f"(SELECT unnest({np.asarray(ids, dtype=np.int32).tolist()}::INTEGER[]) AS id)"
        return
    name = f"chosen_{next(_SERIAL)}"
    with registered(con, name, pd.DataFrame({"id": np.asarray(ids, dtype=np.int32)})):
        yield f"(SELECT id FROM {name})"


def append(con: Connection, table: str, frame: pd.DataFrame) -> None:
    """Store a frame that its stage has validated."""
    if len(frame):
        with registered(con, "incoming", frame[list(TABLES[table].columns)]):
            con.execute(f"INSERT INTO {SCHEMA}.{table} BY NAME SELECT * FROM incoming")


def insert(con: Connection, table: str, frame: pd.DataFrame) -> None:
    """Validate a frame and store it."""
    if len(frame):
        append(con, table, validated(table, frame))


def query(con: Connection, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
    """A query's rows. Integer columns that hold NULL stay integers."""
    table = con.sql(sql, params=list(parameters) or None).to_arrow_table()
    columns = {
        name: column.to_pandas(types_mapper=_NULLABLE.get if column.null_count else None)
        for name, column in zip(table.column_names, table.columns, strict=True)
    }
    return pd.DataFrame(columns, copy=False)


def in_reading_order(columns: Sequence[str]) -> str:
    """What a view with these columns is sorted by, for people."""
    return ", ".join(f'"{name}"' for name in _READING_ORDER if name in columns)


def next_id(con: Connection, table: str, column: str) -> int:
    return int(con.execute(f"SELECT coalesce(max({column}), 0) + 1 FROM {SCHEMA}.{table}").fetchall()[0][0])
