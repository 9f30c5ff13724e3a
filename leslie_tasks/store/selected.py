"""The stored models that a Selection means."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import Selection
from leslie_tasks.store.frames import chosen, query
from leslie_tasks.store.region_rows import load_registry
from schemas.tables import SCHEMA
from schemas.vocabulary import METHODS

_LISTED, _MOST_LISTED = ("dataset", "method", "scenario", "base_year"), 12
_TOTALS_ONLY = f"""
    SELECT dataset, region_id, source_id FROM {SCHEMA}.series JOIN regions USING (region_id)
    ANTI JOIN (FROM {SCHEMA}.series WHERE is_current AND measure = 'population') USING (dataset, region_id)
    SEMI JOIN growth_curves USING (dataset, region_id)
    WHERE is_current AND measure = 'population_total' ORDER BY region, region_id, dataset"""


class NoModel(LeslieError):
    """No stored model matches the selection."""


def select_models(con: Connection, selection: Selection, monitor: Monitor | None = None) -> pd.DataFrame:
    """Return the selected rows of the view `models`. If there are none, raise an error that says what the store has.

    The monitor is told of each region that was named but has no model that matches.
    """
    monitor = monitor or Monitor()
    _check_usage(selection)
    named = _named_regions(con, selection.regions)
    conditions, values = _conditions(selection, list(named))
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
                for region_id in sorted(named.keys() - set(found["region_id"])):
                    monitor.notify(Message("region-without-model", region=named[region_id]))
                return found
    lists = ", ".join(f"list_sort(list(DISTINCT {column}))[:{_MOST_LISTED}]" for column in _LISTED)
    [present] = con.execute(f"SELECT {lists} FROM models WHERE is_current").fetchall()
    if not present[0]:
        raise NoModel(Message("no-current-models"))
    raise NoModel(Message("no-model-matches", **dict(zip(_LISTED, present, strict=True))))


def select_totals_only(con: Connection, selection: Selection, source_ids: Sequence[int] = ()) -> list[tuple[str, int]]:
    """Return the dataset and region_id of each region that has growth curves but no count by age.

    If `source_ids` are given, only the regions of those sources are returned.
    """
    if len(selection.model_ids) or selection.methods or selection.scenarios or selection.base_years:
        return []
    registry = load_registry(con)
    totals_only = query(con, _TOTALS_ONLY)
    regions = [registry.find(text, among=totals_only["region_id"].tolist()) for text in selection.regions]
    for column, wanted in (("dataset", selection.datasets), ("region_id", regions), ("source_id", source_ids)):
        if len(wanted):
            totals_only = totals_only[totals_only[column].isin(wanted)]
    return list(dict.fromkeys(zip(totals_only["dataset"].tolist(), totals_only["region_id"].tolist(), strict=True)))


def _named_regions(con: Connection, texts: Sequence[str]) -> dict[int, str]:
    """Find the regions that the user named, and return their names by region_id."""
    if not texts:
        return {}
    registry = load_registry(con)
    modelled = query(con, "SELECT DISTINCT region_id FROM models")["region_id"].tolist()
    found = (registry.find(text, among=modelled) for text in texts)
    return {region_id: registry.name(region_id) for region_id in found}


def _check_usage(selection: Selection) -> None:
    if unknown := set(selection.methods) - {*METHODS, "auto", "all"}:
        raise UsageError(Message("selected-method-unknown", method=unknown.pop(), methods=list(METHODS)))
    if odd := [year for year in selection.base_years if year != "all" and not str(year).isdecimal()]:
        raise UsageError(Message("selected-base-year-faulty", year=odd[0]))


def _conditions(selection: Selection, region_ids: list[int]) -> tuple[list[str], list[Any]]:
    filters: dict[str, list[Any]] = {"dataset": list(selection.datasets), "scenario": list(selection.scenarios)}
    if "all" not in selection.base_years:
        filters["base_year"] = [int(year) for year in selection.base_years]
    filters["region_id"] = region_ids
    conditions = [f"list_contains(?, {column})" for column, wanted in filters.items() if wanted]
    values = [wanted for wanted in filters.values() if wanted]
    if selection.methods and "all" not in selection.methods:
        by_auto = f"model_id IN (SELECT model_id FROM {SCHEMA}.model_requests WHERE asked = 'auto')"
        conditions.append(f"(list_contains(?, method) OR {by_auto if 'auto' in selection.methods else 'false'})")
        values.append(list(selection.methods))
    return conditions, values
