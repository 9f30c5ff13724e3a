"""From arrays with regions on the first axis to the long rows of a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from leslie_tasks.core.ages import OPEN
from schemas.fields import FIELDS
from schemas.validation import dtype_of, table_named

NULL = OPEN  # in an array of integers or of positions in Words


@dataclass(frozen=True)
class Words:
    """A text column: for each row, the position of its text in `choices`."""

    choices: Sequence[str]
    positions: Any = 0


class Block:
    """Columns that broadcast to one shape, each element a row; `keep` drops rows."""

    def __init__(self, keep: np.ndarray | None = None, **columns: Any) -> None:
        self.columns = {name: Words([value]) if isinstance(value, str) else value for name, value in columns.items()}
        arrays = [value.positions if isinstance(value, Words) else value for value in self.columns.values()]
        self.shape = np.broadcast_shapes(*map(np.shape, arrays))
        self.keep = keep
        self.rows = int(np.prod(self.shape) if keep is None else keep.sum())

    def write(self, values: Any, out: np.ndarray) -> None:
        if self.keep is None:
            np.copyto(out.reshape(self.shape), values, casting="unsafe")
        else:
            out[:] = np.broadcast_to(values, self.shape)[self.keep]


def frame_of(table: str, blocks: Sequence[Block]) -> pd.DataFrame:
    """The blocks' rows, one block after another. A column has its stored type only if that changes no value."""
    columns = {}
    for name, nullable in table_named(table).columns.items():
        if FIELDS[name].kind == "text":
            columns[name] = _text_column(name, blocks)
        else:
            columns[name] = _number_column(name, nullable, blocks)
    return pd.DataFrame(columns, copy=False)


def _end_to_end(blocks: Sequence[Block], parts: Sequence[Any], dtype: Any) -> np.ndarray:
    ends = np.cumsum([block.rows for block in blocks])
    out = np.empty(ends[-1], dtype)
    for block, part, end in zip(blocks, parts, ends, strict=True):
        block.write(part, out[end - block.rows : end])
    return out


def _text_column(name: str, blocks: Sequence[Block]) -> pd.Categorical:
    codes: dict[str, int] = {}
    parts: list[Any] = []
    for block in blocks:
        if words := block.columns.get(name):
            parts.append(np.array([codes.setdefault(word, len(codes)) for word in words.choices])[words.positions])
        else:
            parts.append(NULL)
    return pd.Categorical.from_codes(_end_to_end(blocks, parts, np.int32), list(codes), validate=False)


def _number_column(name: str, nullable: bool, blocks: Sequence[Block]) -> Any:
    is_integer, dtype = FIELDS[name].is_integer, np.dtype(dtype_of(name, nullable=False))
    parts = [np.asarray(block.columns.get(name, NULL if is_integer else np.nan)) for block in blocks]
    if not all(_fits(part, dtype) for part in parts):
        as_given = [np.where(part == NULL, np.nan, part) if part.dtype.kind == "i" else part for part in parts]
        return _end_to_end(blocks, as_given, np.float64)
    out = _end_to_end(blocks, parts, dtype)
    return pd.arrays.IntegerArray(out, out == NULL) if is_integer and nullable else out


def _fits(values: np.ndarray, dtype: np.dtype) -> bool:
    if np.can_cast(values.dtype, dtype) or dtype.kind == "f":
        return True
    return values.dtype.kind in "iu" and bool((values.astype(dtype) == values).all())
