"""Pandera schemas made from the table definitions, with the rules that hold across rows."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import pandas as pd
import pandera.pandas as pa

from schemas.fields import FIELDS
from schemas.tables import TABLES

_DTYPES = {
    "SMALLINT": ("int16", "Int16"),
    "INTEGER": ("int32", "Int32"),
    "BIGINT": ("int64", "Int64"),
    "BOOLEAN": ("bool", "boolean"),
    "DOUBLE": ("float64", "float64"),
    "FLOAT": ("float32", "float32"),
    "TIMESTAMP": ("datetime64[us]", "datetime64[us]"),
    "BLOB": ("object", "object"),
}


def _numbers(column: pd.Series, null: int = -1) -> np.ndarray:
    """A column as integers that are equal where its values are."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy()
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "i":
        return column.to_numpy()
    if column.dtype.kind == "i":
        return column.to_numpy(dtype=column.dtype.numpy_dtype, na_value=null)
    return pd.factorize(column)[0]


def _is_unique(frame: pd.DataFrame, key: list[str]) -> bool:
    if len(frame) < 2:
        return True
    # Stages write rows in key order, which proves uniqueness without hashing millions of rows.
    rising = np.zeros(len(frame) - 1, dtype=bool)
    for name in reversed(key):
        values = _numbers(frame[name])
        rising = (values[1:] > values[:-1]) | ((values[1:] == values[:-1]) & rising)
    return bool(rising.all()) or not frame.duplicated(key).any()


def _tiles(frame: pd.DataFrame, by: list[str], among: np.ndarray | None = None) -> bool:
    """Each group starts at age 0, and each later class starts where the one above it ended."""
    start, end = _numbers(frame["age_start"]), _numbers(frame["age_end"])
    continues = np.zeros(len(frame), dtype=bool)
    continues[1:] = True
    for name in by:
        values = _numbers(frame[name])
        continues[1:] &= values[1:] == values[:-1]
    right = start == np.where(continues, np.roll(end, 1), 0)
    return bool(right.all() if among is None else right[among].all())


def _end_after_start(frame: pd.DataFrame) -> bool:
    start, end = _numbers(frame["age_start"]), _numbers(frame["age_end"])
    return bool(((end < 0) | ((start >= 0) & (end > start))).all())


def _leslie_shaped(frame: pd.DataFrame) -> bool:
    row, column = frame["row_index"], frame["col_index"]
    return bool((((row == 1) | (row == column + 1) | (row == column)) & (frame["value"] > 0)).all())


_RULES: dict[str, Callable[[pd.DataFrame], bool]] = {
    "classes end after they start": _end_after_start,
    "entries are where a Leslie matrix has them": _leslie_shaped,
    "only migration is negative": lambda f: bool(((f["value"] >= 0) | (f["measure"] == "net_migration")).all()),
    "populations tile the age range": lambda f: _tiles(
        f, ["model_id", "measure", "sex", "year"], (f["measure"] == "population").to_numpy()
    ),
    "persons are female or unsexed": lambda f: bool((f["female"].isna() != f["unsexed"].isna()).all()),
}


def _in_range(column: pd.Series, minimum: float | None) -> bool:
    values = column.to_numpy() if column.dtype.kind == "f" else _numbers(column, null=0)
    if not len(values):
        return True
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    return not (np.isinf(least) or np.isinf(most) or (minimum is not None and least < minimum))


def _among(column: pd.Series, choices: tuple[str, ...]) -> bool:
    return set(column.dropna().unique()) <= set(choices)


def _dtype(name: str, nullable: bool) -> str | None:
    """None for text, which may be `str` or `category`."""
    pair = _DTYPES.get(FIELDS[name].sql_type)
    return pair[nullable] if pair else None


def _column(name: str, nullable: bool) -> pa.Column:
    field, checks = FIELDS[name], []
    if field.choices:
        checks.append(pa.Check(partial(_among, choices=field.choices), name="is a known word", ignore_na=False))
    elif field.minimum is not None or field.sql_type == "DOUBLE":
        in_range = partial(_in_range, minimum=field.minimum)
        checks.append(pa.Check(in_range, name="is finite and in range", ignore_na=False))
    return pa.Column(_dtype(name, nullable), checks, nullable=nullable, description=field.description)


@cache
def schema(name: str) -> pa.DataFrameSchema:
    """The pandera schema of a stored table."""
    table = TABLES[name]
    rules = {rule: _RULES[rule] for rule in table.rules}
    if table.key:
        rules["keys are unique"] = partial(_is_unique, key=table.key.split())
    if table.tiled_by:
        rules["classes tile the age range"] = partial(_tiles, by=table.tiled_by.split())
    return pa.DataFrameSchema(
        {column: _column(column, nullable) for column, nullable in table.columns.items()},
        checks=[pa.Check(rule, name=label, ignore_na=False) for label, rule in rules.items()],
        strict=True,
        name=name,
    )


def validated(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` in the table's column order and types, absent optional columns NULL. Raises if it breaks a rule."""
    table = TABLES[name]
    absent = {column: np.nan for column, nullable in table.columns.items() if nullable and column not in frame}
    frame = frame.assign(**absent)[[*table.columns, *(column for column in frame if column not in table.columns)]]
    for column, nullable in table.columns.items():
        dtype = _dtype(column, nullable) or ("category" if frame[column].dtype == "category" else "str")
        if frame[column].dtype != dtype:
            frame[column] = frame[column].astype(dtype)
    return schema(name).validate(frame, lazy=True, inplace=True)
