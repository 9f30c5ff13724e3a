"""What the stages' outputs share.

The outputs are frozen `attrs` classes, and not dataclasses. Prefect searches every dataclass that a task is given for
the results of other tasks, and an output can hold many thousands of objects.
"""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import is_dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from attrs import field, frozen

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.model.batch import SharedFinding
from leslie_tasks.model.plan import Plan
from leslie_tasks.store.blocks import Block, frame_of
from schemas.validation import InvalidRows, table_named, validated, values_in

IMPOSSIBLE = "impossible-result"
_LABELS = ["model_id", "region", "method", "scenario", "base_year"]
# Columns that have their values only once the rows are in a store.
SET_BY_THE_STORE = {"run_id": 0, "dataset": "", "is_current": False, "is_stale": False, "is_latest": False}


@frozen(kw_only=True, eq=False, repr=False)
class ModelOutput(ABC):
    """The output of a modelling stage: arrays for the next stage, and the same figures as validated rows.

    The rows are made from the arrays when the output is made. The arrays are then read-only, so the two cannot differ.
    A model whose rows break a rule gets an error among `findings`, and the other models go on.
    """

    models: pd.DataFrame  # a row for each model, with the columns of _LABELS, and `has_error` from an earlier stage
    findings: tuple[SharedFinding, ...] = ()  # of this stage, by the models' ids
    tables: Mapping[str, pd.DataFrame] = field(init=False)  # for the store: the rows of every model, by table

    @abstractmethod
    def blocks(self) -> Iterator[tuple[str, Block]]:
        """Its arrays, each with the name of the table that it gives rows of."""

    def __attrs_post_init__(self) -> None:
        make_read_only(getattr(self, "batches", None))
        by_table: dict[str, list[Block]] = defaultdict(list)
        for table, block in self.blocks():
            by_table[table].append(block)
        tables, findings = {}, list(self.findings)
        for table, blocks in by_table.items():
            tables[table], errors = _valid_rows(table, frame_of(table, blocks))
            findings += errors
        object.__setattr__(self, "tables", tables)
        object.__setattr__(self, "findings", tuple(findings))

    @property
    def checked_models(self) -> pd.DataFrame:
        """`models` for the next stage: `has_error` now also marks those that got an error in this stage."""
        has_error = self.models["has_error"].to_numpy(copy=True)
        for ids, item in self.findings:
            has_error[ids] |= item.severity == "error"
        return self.models.assign(has_error=has_error)

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """For a user's own code: each validated table, and this stage's `findings`.

        Every row says which region, method, scenario and base year it belongs to. A model with an error has no rows.
        """
        sound = self.checked_models.query("not has_error")[_LABELS]
        if refused := len(self.models) - len(sound):
            where = "See frames['findings'] of this stage and the earlier ones."
            warnings.warn(f"{refused:,} of the models have an error, and so no rows. {where}", stacklevel=3)
        frames = {}
        for name, rows in self.tables.items():
            repeated = [*_LABELS[1:], *SET_BY_THE_STORE]
            frames[name] = sound.merge(rows.drop(columns=repeated, errors="ignore"), on="model_id")
        return frames | {"findings": self._findings_frame()}

    def _findings_frame(self) -> pd.DataFrame:
        pairs = ((model_id, item) for ids, item in self.findings for model_id in ids.tolist())
        return self.models[_LABELS].merge(findings_frame("model_id", pairs).astype({"model_id": int}), on="model_id")


def findings_frame(about: str, findings: Iterable[tuple[Any, Finding]]) -> pd.DataFrame:
    """A row for each finding. What it is about comes with it, and goes in the column `about`."""
    rows = [(subject, item.severity, item.code, item.message) for subject, item in findings]
    return pd.DataFrame(rows, columns=[about, "severity", "code", "message"])


def validated_reading(table: str, frame: pd.DataFrame, file: str) -> pd.DataFrame:
    """`frame`, validated. The reader has findings for the faults of a file, so rows that fail are its own fault."""
    try:
        return validated(table, frame)
    except InvalidRows as invalid:
        raise Refusal(finding("reader-fault", file=file, reason=str(invalid))) from invalid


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
