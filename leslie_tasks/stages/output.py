"""What the modelling stages' outputs share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.batch import SharedFinding
from leslie_tasks.model.plan import Plan
from leslie_tasks.store.blocks import Block, frame_of
from schemas.validation import InvalidRows, table_named, validated, values_in

IMPOSSIBLE = "impossible-result"


@dataclass(frozen=True, kw_only=True)
class ModelOutput(ABC):
    """Arrays for the next stage to read, and `tables`: the same arrays as rows, validated, for the store.

    The tables are made from the arrays when the output is, and the arrays are then read-only, so the two cannot differ.
    A model whose rows break a rule gets an error among `findings`, and the other models go on.
    """

    findings: tuple[SharedFinding, ...] = ()  # by the models' ids
    tables: Mapping[str, pd.DataFrame] = field(init=False, repr=False)

    @abstractmethod
    def blocks(self) -> Iterator[tuple[str, Block]]:
        """Its arrays, each with the table that it gives rows of."""

    def __post_init__(self) -> None:
        make_read_only(self)
        by_table: dict[str, list[Block]] = defaultdict(list)
        for table, block in self.blocks():
            by_table[table].append(block)
        tables, findings = {}, list(self.findings)
        for table, blocks in by_table.items():
            tables[table], errors = _valid_rows(table, frame_of(table, blocks))
            findings += errors
        object.__setattr__(self, "tables", tables)
        object.__setattr__(self, "findings", tuple(findings))


def _valid_rows(table: str, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[SharedFinding]]:
    """The rows of the models that break no rule, and an error for each of the others."""
    try:
        return validated(table, frame), []
    except InvalidRows as invalid:
        if not all(len(breach.rows) for breach in invalid.breaches):
            raise  # the columns are wrong, which no region's figures can cause
        breaches = invalid.breaches
    models, errors = frame["model_id"].to_numpy(), dict[int, Finding]()
    for breach in breaches:
        failing, first = np.unique(models[breach.rows], return_index=True)
        for model, row in zip(failing.tolist(), breach.rows[first], strict=True):
            values = values_in(table_named(table), frame.drop(columns="model_id"), breach, row)
            errors.setdefault(model, finding(IMPOSSIBLE, table=table, rule=str(breach), values=values))
    sound = validated(table, frame[~np.isin(models, list(errors))])
    return sound, [(np.array([model]), error) for model, error in errors.items()]


def make_read_only(value: Any) -> None:
    """Every array that `value` holds, at any depth."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, dict | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            make_read_only(item)
    elif is_dataclass(value) and not isinstance(value, Plan):  # a plan is large, and has no arrays
        make_read_only(getattr(value, "__dict__", None))
