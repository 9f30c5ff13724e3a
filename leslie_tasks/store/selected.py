"""The stored models that a Selection means."""

from __future__ import annotations

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.store.frames import chosen, query
from leslie_tasks.store.region_rows import load_registry
from schemas.tables import SCHEMA
from schemas.vocabulary import METHODS

_MOST_LISTED = 12


def select_models(con: Connection, selection: Selection) -> pd.DataFrame:
    """Rows of the view `models`. Raises, saying what the store does have, if there are none."""
    conditions, values = _conditions(con, selection)
    with chosen(con, selection.model_ids) as these:
        if len(selection.model_ids):
            states = [f"model_id IN {these}"]
        else:  # a model whose figures were since revised is shown only if nothing newer answers
            states = ["is_current"] if selection.base_years else ["is_latest", "is_current"]
        for state in states:
            where = " AND ".join([state, *conditions])
            found = query(
                con, f"FROM models WHERE {where} ORDER BY dataset, region, region_id, base_year, model_id", values
            )
            if len(found):
                return found
    present = con.execute(
        "SELECT "
        + ", ".join(
            f"list_sort(list(DISTINCT {c}))[:{_MOST_LISTED}]" for c in ("dataset", "method", "scenario", "base_year")
        )
        + " FROM models WHERE is_current"
    ).fetchall()[0]
    if not present[0]:
        raise LeslieError("The store has no current models. Build some with `leslie run` or `leslie demo`.")
    names = ("datasets", "methods", "scenarios", "base years")
    listed = "; ".join(f"{name} {', '.join(map(str, items))}" for name, items in zip(names, present, strict=True))
    raise LeslieError(f"No model matches. The store has {listed}.")


def _conditions(con: Connection, selection: Selection) -> tuple[list[str], list[Any]]:
    if unknown := set(selection.methods) - {*METHODS, "auto", "all"}:
        raise UsageError(f"--method {unknown.pop()}: choose from auto, {', '.join(METHODS)}.")
    if odd := [year for year in selection.base_years if year != "all" and not str(year).isdecimal()]:
        raise UsageError(f"--base-year {odd[0]}: give a year, or all.")
    filters: dict[str, list[Any]] = {"dataset": list(selection.datasets), "scenario": list(selection.scenarios)}
    if "all" not in selection.base_years:
        filters["base_year"] = [int(year) for year in selection.base_years]
    if selection.regions:
        registry = load_registry(con)
        modelled = query(con, "SELECT DISTINCT region_id FROM models")["region_id"].tolist()
        filters["region_id"] = [registry.find(text, among=modelled) for text in selection.regions]
    conditions = [f"list_contains(?, {column})" for column, wanted in filters.items() if wanted]
    values = [wanted for wanted in filters.values() if wanted]
    if selection.methods and "all" not in selection.methods:
        by_auto = f"model_id IN (SELECT model_id FROM {SCHEMA}.promotions WHERE asked = 'auto')"
        conditions.append(f"(list_contains(?, method) OR {by_auto if 'auto' in selection.methods else 'false'})")
        values.append(list(selection.methods))
    return conditions, values
