"""Pandera schemas made from the table definitions. Values are checked as they are given, and only then cast."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaError, SchemaErrorReason, SchemaErrors

from schemas.fields import FIELDS, Field
from schemas.rules import RULES, Passes, among, has_kind, in_range, is_whole, keys_are_unique, tiles
from schemas.tables import TABLES, TILING, UNSTORED_TABLES, Table

_ROWS_NAMED = 3  # for each rule
_DTYPES = {  # without and with NULL
    "SMALLINT": ("int16", "Int16"),
    "INTEGER": ("int32", "Int32"),
    "BIGINT": ("int64", "Int64"),
    "BOOLEAN": ("bool", "boolean"),
    "DOUBLE": ("float64", "float64"),
    "FLOAT": ("float32", "float32"),
    "TIMESTAMP": ("datetime64[us]", "datetime64[us]"),
    "DATE": ("datetime64[us]", "datetime64[us]"),
    "BLOB": ("object", "object"),
}


@dataclass(frozen=True)
class Breach:
    """A rule that rows of a table break."""

    rule: str
    column: str | None  # None for a rule across columns
    rows: np.ndarray  # positions in the frame; none if it is the frame's columns or types that are wrong

    def __str__(self) -> str:
        return f"{self.column} {self.rule}" if self.column else self.rule


class InvalidRows(ValueError):
    """The message names each rule that was broken, and the first rows that break it."""

    breaches: tuple[Breach, ...] = ()


def table_named(name: str) -> Table:
    return TABLES.get(name) or UNSTORED_TABLES[name]


def dtype_of(column: str, nullable: bool) -> str | None:
    """None for text, which may be `str` or `category`."""
    pair = _DTYPES.get(FIELDS[column].sql_type)
    return pair[nullable] if pair else None


def _column_rules(field: Field) -> dict[str, Callable[[pd.Series], Passes]]:
    rules: dict[str, Callable[[pd.Series], Passes]] = {}
    if field.choices:
        rules["is a known word"] = partial(among, choices=field.choices)
    elif field.kind != "number":
        rules[f"is {field.kind}"] = partial(has_kind, kind=field.kind)
    else:
        if field.is_integer:
            rules["is a whole number"] = is_whole
        least, most = field.bounds
        rules[f"is a number from {least:g} to {most:g}"] = partial(in_range, least=least, most=most)
    return rules


def _checks(rules: dict[str, Callable[..., Passes]]) -> list[pa.Check]:
    return [pa.Check(rule, name=name, ignore_na=False, n_failure_cases=_ROWS_NAMED) for name, rule in rules.items()]


@cache
def schema(name: str) -> pa.DataFrameSchema:
    """The pandera schema of a table."""
    table = table_named(name)
    rules = {rule: RULES[rule] for rule in table.rules}
    if table.key:
        rules["keys are unique"] = partial(keys_are_unique, key=table.key.split())
    if table.tiled_by:
        rules[TILING] = partial(tiles, by=table.tiled_by.split())
    columns = {
        column: pa.Column(checks=_checks(_column_rules(FIELDS[column])), nullable=nullable)
        for column, nullable in table.checked_columns.items()
    }
    return pa.DataFrameSchema(columns, checks=_checks(rules), strict=True, name=name)


def validated(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` in the table's column order and types, absent optional columns NULL. Raises InvalidRows."""
    table = table_named(name)
    columns = table.checked_columns
    absent = {column: np.nan for column, nullable in columns.items() if nullable and column not in frame}
    mixed = {column: frame[column].convert_dtypes() for column in frame if _may_hide_its_type(frame[column])}
    frame = frame.assign(**absent, **mixed).reset_index(drop=True)
    try:
        schema(name).validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        breaches = tuple(_breach(error) for error in errors.schema_errors)
        invalid = InvalidRows(f"{name}: " + "; ".join(_describe(table, frame, breach) for breach in breaches))
        invalid.breaches = breaches
        raise invalid from None
    frame = frame[list(columns)]
    for column, nullable in columns.items():
        dtype = dtype_of(column, nullable) or ("category" if frame[column].dtype == "category" else "str")
        if frame[column].dtype != dtype:
            frame[column] = frame[column].astype(dtype)
    return frame


def _may_hide_its_type(column: pd.Series) -> bool:
    """Whether the column has the type `object`, as numbers have when there is a None among them."""
    return bool(column.dtype == object and not (column.name in FIELDS and FIELDS[column.name].kind == "bytes"))


def _breach(error: SchemaError) -> Breach:
    column = error.schema.name if isinstance(error.schema, pa.Column) else None
    if error.reason_code is SchemaErrorReason.SERIES_CONTAINS_NULLS:
        return Breach("is not null", column, error.failure_cases["index"].to_numpy())
    passed = error.check_output
    rows = np.flatnonzero(~passed.to_numpy(dtype=bool)) if isinstance(passed, pd.Series) else np.empty(0, dtype=int)
    return Breach(str(error.check.name if isinstance(error.check, pa.Check) else error), column, rows)


def _describe(table: Table, frame: pd.DataFrame, breach: Breach) -> str:
    named = [f"row {row} ({values_in(table, frame, breach, row)})" for row in breach.rows[:_ROWS_NAMED]]
    if len(breach.rows) > _ROWS_NAMED:
        named.append(f"{len(breach.rows) - _ROWS_NAMED:,} more")
    return f'"{breach}" fails in {", ".join(named)}' if named else f'"{breach}" fails'


def values_in(table: Table, frame: pd.DataFrame, breach: Breach, row: int) -> str:
    """A failing row's key and the values at fault: `sex female, age_start 20, b 1000000000.0`."""
    at_fault = [breach.column] if breach.column and table.key else table.checked_columns
    columns = dict.fromkeys([*table.key.split(), *at_fault])
    shown = [column for column in columns if column in frame and FIELDS[column].kind != "bytes"]
    return ", ".join(f"{column} {frame[column].iloc[row]}" for column in shown)
