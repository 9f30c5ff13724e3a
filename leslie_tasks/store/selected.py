"""The stored models that a Selection means."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import LeslieError, UsageError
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
    """The store has none that the selection means."""


def select_models(con: Connection, selection: Selection) -> pd.DataFrame:
    """Rows of the view `models`. Raises, saying what the store does have, if there are none.

    A region that was named and has none is told of on the screen.
    """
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
                    print_line(say("region-without-model", region=named[region_id]), stderr=True)
                return found
    lists = ", ".join(f"list_sort(list(DISTINCT {column}))[:{_MOST_LISTED}]" for column in _LISTED)
    [present] = con.execute(f"SELECT {lists} FROM models WHERE is_current").fetchall()
    if not present[0]:
        raise NoModel(say("no-current-models"))
    raise NoModel(say("no-model-matches", **dict(zip(_LISTED, present, strict=True))))


def select_totals_only(con: Connection, selection: Selection, source_ids: Sequence[int] = ()) -> list[tuple[str, int]]:
    """The dataset and id of each region that has growth curves but no count by age; if given, in those sources."""
    if len(selection.model_ids) or selection.methods or selection.scenarios or selection.base_years:
        return []
    registry = load_registry(con)
    bare = query(con, _TOTALS_ONLY)
    regions = [registry.find(text, among=bare["region_id"].tolist()) for text in selection.regions]
    for column, wanted in (("dataset", selection.datasets), ("region_id", regions), ("source_id", source_ids)):
        if len(wanted):
            bare = bare[bare[column].isin(wanted)]
    return list(dict.fromkeys(zip(bare["dataset"].tolist(), bare["region_id"].tolist(), strict=True)))


def _named_regions(con: Connection, texts: Sequence[str]) -> dict[int, str]:
    """Each one's name, by its id."""
    if not texts:
        return {}
    registry = load_registry(con)
    modelled = query(con, "SELECT DISTINCT region_id FROM models")["region_id"].tolist()
    found = (registry.find(text, among=modelled) for text in texts)
    return {region_id: registry.name(region_id) for region_id in found}


def _check_usage(selection: Selection) -> None:
    if unknown := set(selection.methods) - {*METHODS, "auto", "all"}:
        raise UsageError(f"--method {unknown.pop()}: choose from auto, {', '.join(METHODS)}.")
    if odd := [year for year in selection.base_years if year != "all" and not str(year).isdecimal()]:
        raise UsageError(f"--base-year {odd[0]}: give a year, or all.")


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
