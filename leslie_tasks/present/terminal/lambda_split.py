"""Why two stored models have different lambda1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import say
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.model.maths.analysis import analyse
from leslie_tasks.model.maths.ltre import contributions
from leslie_tasks.store.frames import query


class NoSplit(LeslieError):
    def __init__(self, reason: str) -> None:
        super().__init__(say("split-impossible", reason=reason))


@dataclass(frozen=True)
class Split:
    first: pd.Series  # rows of `models`
    second: pd.Series
    classes: pd.DataFrame  # age_start, age_end, first_a, second_a, from_a, first_b, second_b, from_b


def split(con: Connection, first: pd.Series, second: pd.Series) -> Split:
    """second's lambda1 less first's. Classes past the last fertile one have no part in it, and may differ."""
    if first["step_years"] != second["step_years"]:
        raise NoSplit(say("split-steps", first=first["step_years"], second=second["step_years"]))
    if first["sex"] != second["sex"]:
        raise NoSplit(say("split-sexes"))
    sql = "SELECT age_start, age_end, a, b FROM rates WHERE model_id = ? AND sex = ? ORDER BY age_start"
    rates = [query(con, sql, [int(model["model_id"]), model["sex"]]) for model in (first, second)]
    n = max(int(np.flatnonzero(frame["a"]).max(initial=0)) + 1 for frame in rates)
    if any(model["lambda1"] <= frame["b"].iloc[-1] for model, frame in zip((first, second), rates, strict=True)):
        raise NoSplit(say("split-last-class"))
    ages = [frame[["age_start", "age_end"]].head(n).astype("Int64") for frame in rates]
    if not ages[0].equals(ages[1]):
        raise NoSplit(say("split-classes"))
    # Where older classes are cut off, the last b leads to them and no longer says who stays.
    cut = [analyse(f["a"].to_numpy()[:n], f["b"].to_numpy()[: n if len(f) == n else n - 1]) for f in rates]
    parts = dict(zip("ab", contributions(*cut), strict=True))
    if np.isnan(parts["a"]).any():
        raise NoSplit(say("split-nothing-common"))
    classes = ages[0].copy()
    for rate, part in parts.items():
        classes[f"first_{rate}"], classes[f"second_{rate}"] = (frame[rate].head(n) for frame in rates)
        classes[f"from_{rate}"] = part + 0.0
    return Split(first, second, classes)
