"""The stored rows that `leslie explain` needs to trace a rate back to its cells."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.store.frames import query


@dataclass(frozen=True)
class RateEvidence:
    """One model's rates, and everything that they were estimated from."""

    model: Any  # a row of `models`, as a named tuple
    rates: pd.DataFrame  # of all sexes
    harmonised: pd.DataFrame
    published: pd.DataFrame  # rows of `model_inputs`, each with its file, sheet and cell
    finding_keys: set[str]


def read_evidence(con: Connection, model_id: int) -> RateEvidence:
    def rows(view: str, order: str) -> pd.DataFrame:
        return query(con, f"FROM {view} WHERE model_id = {model_id} ORDER BY {order}")

    inputs = rows("model_inputs", "role = 'parent', measure, year, sex, area, age_start")
    return RateEvidence(
        model=next(rows("models", "model_id").itertuples()),
        rates=rows("rates", "sex, age_start"),
        harmonised=rows("harmonised", "measure, year, sex, age_start"),
        published=inputs[inputs["role"] != "control"],  # an official series scales the projection, but no rate
        finding_keys=set(rows("findings", "code")["wording"]),
    )
