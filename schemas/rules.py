"""What pandera checks.

Tables have millions of rows and are nearly always sound, so a rule says so in one word where it can. Otherwise it
answers for each row, and the failing ones can be named.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pandas as pd
from pandas.api import types

from schemas.fields import MEASURE_RANGES, MOST_OFFSPRING

Passes: TypeAlias = bool | pd.Series
_NULL = -1


def _summed_up(passes: np.ndarray | pd.Series) -> Passes:
    return bool(passes.all()) or pd.Series(np.asarray(passes, dtype=bool))


def _is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _is_text(column: pd.Series) -> bool:
    values = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
    return bool(types.is_string_dtype(values))


_KINDS: dict[str, Callable[[pd.Series], bool]] = {
    "text": _is_text,
    "true or false": types.is_bool_dtype,
    "a time": types.is_datetime64_dtype,
    "bytes": lambda column: all(isinstance(value, bytes) for value in column),
}


def has_kind(column: pd.Series, kind: str) -> Passes:
    return bool(_KINDS[kind](column) or column.isna().all())


def among(column: pd.Series, choices: tuple[str, ...]) -> Passes:
    words = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column.dropna().unique()
    return set(words) <= set(choices) or _summed_up(column.isin(choices) | column.isna())


def _floats(column: pd.Series) -> np.ndarray:
    return column.to_numpy(dtype=float, na_value=np.nan)


def is_whole(column: pd.Series) -> Passes:
    if column.dtype.kind != "f":
        return True  # `in_range` refuses what is no number at all
    values = _floats(column)
    return _summed_up((values == np.floor(values)) | np.isnan(values))


def in_range(column: pd.Series, least: float, most: float) -> Passes:
    """NULL passes; infinity does not."""
    if not _is_number(column):
        return bool(column.isna().all())
    values = column.to_numpy() if isinstance(column.dtype, np.dtype) else _floats(column)
    if not len(values) or not (float(np.fmin.reduce(values)) < least or float(np.fmax.reduce(values)) > most):
        return True
    values = values.astype(float)
    return _summed_up(~((values < least) | (values > most)))


def _comparable(column: pd.Series) -> np.ndarray:
    """A column as numbers that are equal where its values are."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.codes.to_numpy()
    if not _is_number(column):
        return pd.factorize(column)[0]
    if isinstance(column.dtype, np.dtype):
        return np.nan_to_num(column.to_numpy(), nan=_NULL) if column.dtype.kind == "f" else column.to_numpy()
    return column.to_numpy(dtype=column.dtype.numpy_dtype, na_value=_NULL)


def keys_are_unique(frame: pd.DataFrame, key: list[str]) -> Passes:
    # Stages write rows in key order, which proves uniqueness without hashing millions of rows.
    rising = np.zeros(max(len(frame) - 1, 0), dtype=bool)
    for name in reversed(key):
        values = _comparable(frame[name])
        rising = (values[1:] > values[:-1]) | ((values[1:] == values[:-1]) & rising)
    return bool(rising.all()) or _summed_up(~frame.duplicated(key))


def _follows_on(frame: pd.DataFrame, by: list[str]) -> np.ndarray:
    """Whether each class starts where the one above it ended, or at age 0 if it is the first of its group."""
    start, end = _comparable(frame["age_start"]), _comparable(frame["age_end"])
    continues = np.zeros(len(frame), dtype=bool)
    continues[1:] = True
    for name in by:
        values = _comparable(frame[name])
        continues[1:] &= values[1:] == values[:-1]
    return start == np.where(continues, np.roll(end, 1), 0)


def tiles(frame: pd.DataFrame, by: list[str]) -> Passes:
    return _summed_up(_follows_on(frame, by))


def _populations_tile(frame: pd.DataFrame) -> Passes:
    is_population = (frame["measure"] == "population").to_numpy()
    return _summed_up(_follows_on(frame, ["model_id", "measure", "sex", "year"]) | ~is_population)


def _end_after_start(frame: pd.DataFrame) -> Passes:
    start, end = _comparable(frame["age_start"]), _comparable(frame["age_end"])
    return _summed_up((end == _NULL) | ((start != _NULL) & (end > start)))


def _periods_end_after_start(frame: pd.DataFrame) -> Passes:
    end = _comparable(frame["year_end"])
    return _summed_up((end == _NULL) | (end >= _comparable(frame["year"])))


def _possible_for_measure(frame: pd.DataFrame) -> Passes:
    measures, values = frame["measure"].astype("category").cat, frame["value"].to_numpy()
    codes, impossible = measures.codes.to_numpy(), np.zeros(len(frame), dtype=bool)
    for code, measure in enumerate(measures.categories):
        if measure in MEASURE_RANGES and (rows := codes == code).any():
            least, most = MEASURE_RANGES[measure]
            impossible |= rows & ((values < least) | (values > most))
    return _summed_up(~impossible)


def _leslie_shaped(frame: pd.DataFrame) -> Passes:
    row, column = frame["row_index"], frame["col_index"]
    is_last = column == row.groupby(frame["model_id"]).transform("max")
    return _summed_up((row == 1) | (row == column + 1) | ((row == column) & is_last))


RULES: dict[str, Callable[[pd.DataFrame], Passes]] = {
    "classes end after they start": _end_after_start,
    "periods do not end before they start": _periods_end_after_start,
    "values are possible for their measure": _possible_for_measure,
    "populations tile the age range": _populations_tile,
    "entries are where a Leslie matrix has them": _leslie_shaped,
    "entries are positive rates": lambda frame: _summed_up((frame["value"] > 0) & (frame["value"] <= MOST_OFFSPRING)),
    "persons are female or unsexed": lambda frame: _summed_up(frame["female"].isna() != frame["unsexed"].isna()),
}
