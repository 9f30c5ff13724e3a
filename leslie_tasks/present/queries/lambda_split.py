"""The difference between two stored models' lambda1, split into each class's fertility and survival."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.selection import Selection
from leslie_tasks.model.maths.analysis import analyse
from leslie_tasks.model.maths.ltre import contributions
from leslie_tasks.store.frames import query


class NoSplit(LeslieError):
    """The two models are too different for a split by age."""

    def __init__(self, reason: Message) -> None:
        super().__init__(Message("split-impossible", reason=reason))


@dataclass(frozen=True)
class Split:
    first: pd.Series  # rows of `models`
    second: pd.Series
    classes: pd.DataFrame  # age_start, age_end, first_a, second_a, from_a, first_b, second_b, from_b


def split_between(con: Connection, models: pd.DataFrame, selection: Selection) -> Split:
    """Split the difference between the two `models`.

    It is taken from the model that --model names first. Otherwise it is taken from the earlier base year, then from
    the region that was named first, then from the older model.
    """
    if len(models) != 2:
        raise UsageError(Message("compare-two-models", count=len(models)))
    named, regions = list(selection.model_ids), [text.casefold() for text in selection.regions[:1]]

    def order(model: pd.Series) -> tuple[Any, ...]:
        is_first = any(text in model["region"].casefold() or text == model["region_code"] for text in regions)
        return named.index(model["model_id"]) if named else 0, model["base_year"], not is_first, model["model_id"]

    return _split(con, *sorted((model for _, model in models.iterrows()), key=order))


def _split(con: Connection, first: pd.Series, second: pd.Series) -> Split:
    """Split the second model's lambda1 minus the first's. Classes after the last fertile one have no part in it."""
    if first["step_years"] != second["step_years"]:
        raise NoSplit(Message("split-steps", first=first["step_years"], second=second["step_years"]))
    if first["sex"] != second["sex"]:
        raise NoSplit(Message("split-sexes"))
    sql = "SELECT age_start, age_end, a, b FROM rates WHERE model_id = ? AND sex = ? ORDER BY age_start"
    rates = [query(con, sql, [int(model["model_id"]), model["sex"]]) for model in (first, second)]
    n = max(int(np.flatnonzero(frame["a"]).max(initial=0)) + 1 for frame in rates)
    if any(model["lambda1"] <= frame["b"].iloc[-1] for model, frame in zip((first, second), rates, strict=True)):
        raise NoSplit(Message("split-last-class"))
    ages = [frame[["age_start", "age_end"]].head(n).astype("Int64") for frame in rates]
    if not ages[0].equals(ages[1]):
        raise NoSplit(Message("split-classes"))
    # Where older classes are cut off, the last b leads to them and no longer says who stays.
    cut = [analyse(f["a"].to_numpy()[:n], f["b"].to_numpy()[: n if len(f) == n else n - 1]) for f in rates]
    parts = dict(zip("ab", contributions(*cut), strict=True))
    if np.isnan(parts["a"]).any():
        raise NoSplit(Message("split-nothing-common"))
    classes = ages[0].copy()
    for rate, part in parts.items():
        classes[f"first_{rate}"], classes[f"second_{rate}"] = (frame[rate].head(n) for frame in rates)
        classes[f"from_{rate}"] = part + 0.0
    return Split(first, second, classes)
