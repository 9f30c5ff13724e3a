"""From arrays with regions on the first axis to the long rows of a table."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schemas.fields import FIELDS
from schemas.tables import TABLES

_NUMPY = {"SMALLINT": "int16", "INTEGER": "int32", "BIGINT": "int64", "BOOLEAN": "bool", "FLOAT": "float32"}


@dataclass(frozen=True)
class Words:
    """A text column: for each row, a place in `choices`."""

    choices: list[str]
    places: Any = 0


class Block:
    """Columns that broadcast to one shape, each element a row; `keep` drops rows. In an integer column -1 is NULL."""

    def __init__(self, keep: np.ndarray | None = None, **columns: Any) -> None:
        self.columns = {name: Words([value]) if isinstance(value, str) else value for name, value in columns.items()}
        arrays = [value.places if isinstance(value, Words) else value for value in self.columns.values()]
        self.shape = np.broadcast_shapes(*map(np.shape, arrays))
        self.keep = keep
        self.rows = int(np.prod(self.shape) if keep is None else keep.sum())

    def write(self, values: Any, out: np.ndarray) -> None:
        if self.keep is None:
            np.copyto(out.reshape(self.shape), values, casting="unsafe")
        else:
            out[:] = np.broadcast_to(values, self.shape)[self.keep]


def frame_of(table: str, blocks: list[Block]) -> pd.DataFrame:
    """The blocks' rows, one block after another, in the table's own types."""
    ends = np.cumsum([block.rows for block in blocks])
    columns = {}
    for name, nullable in TABLES[table].columns.items():
        sql_type = FIELDS[name].sql_type
        text, integer = sql_type == "VARCHAR", "INT" in sql_type
        out, choices = np.empty(ends[-1], "int32" if text else _NUMPY.get(sql_type, "float64")), dict[str, int]()
        for block, end in zip(blocks, ends, strict=True):
            values = block.columns.get(name, -1 if text or integer else np.nan)
            if isinstance(values, Words):
                values = np.array([choices.setdefault(word, len(choices)) for word in values.choices])[values.places]
            block.write(values, out[end - block.rows : end])
        if text:
            columns[name] = pd.Categorical.from_codes(out, list(choices), validate=False)
        else:
            columns[name] = pd.arrays.IntegerArray(out, out == -1) if integer and nullable else out
    return pd.DataFrame(columns, copy=False)
