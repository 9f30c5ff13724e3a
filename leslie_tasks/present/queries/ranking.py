"""The models of `leslie compare`, side by side in one calendar year."""

from __future__ import annotations

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.store.frames import chosen, query

# What --sort takes, and the column behind it.
SORTS = {
    "growth": "annual_growth",
    "lambda1": "lambda1",
    "r0": "r0",
    "momentum": "momentum",
    "nrr": "nrr",
    "momentum-closed": "momentum_closed",
    "total": "total",
    "change": "change",
    "ageing": "share_65_plus",
    "region": "region",
    "base-year": "base_year",
}
_UNRANKED_SORTS = ("region", "base-year")  # These sort in ascending order, and the rank stays that of growth.

_ROWS = """
    SELECT c.model_id, c.dataset, c.region, c.region_id, c.region_code, c.method, c.scenario, c.base_year, c.sex,
           c.step_years, c.lambda1, c.annual_growth, c.r0, c.momentum, c.base_total, c.base_share_65_plus,
           {year} AS year, y.total, y.total / nullif(c.base_total, 0) - 1 AS change, y.share_65_plus, y.is_interpolated,
           w.warnings, m.nrr, m.momentum_closed
    FROM comparison c JOIN models m USING (model_id)
    LEFT JOIN (FROM comparison_by_year WHERE year = {year} AND model_id IN {these}) y USING (model_id)
    LEFT JOIN (SELECT model_id, string_agg(DISTINCT code, ' ' ORDER BY code) AS warnings FROM model_findings
               WHERE severity <> 'note' AND model_id IN {these} GROUP BY ALL) w USING (model_id)
    WHERE c.model_id IN {these} ORDER BY c.region, c.region_id, c.base_year, c.model_id"""


def common_year(models: pd.DataFrame, wanted: int | None) -> int:
    """Return the year that was asked for, or else the latest horizon that most models cover."""
    first = models["base_year"].to_numpy(dtype=int)
    last = first + models["steps"].to_numpy(dtype=int) * models["step_years"].to_numpy(dtype=int)
    years = np.unique(models["horizon_year"].to_numpy(dtype=int))[::-1] if wanted is None else np.array([wanted])
    covering = [((first <= year) & (year <= last)).sum() for year in years]
    if not max(covering):
        raise UsageError(Message("compare-no-year", year=wanted, first=first.min(), last=last.max()))
    return int(years[np.argmax(covering)])


def default_sort(models: pd.DataFrame) -> str:
    """Sort one region's models over time by their base year, and any others by growth."""
    is_history = models["region_id"].nunique() == 1 and models["base_year"].nunique() > 1
    return "base-year" if is_history else "growth"


def ranking(con: Connection, models: pd.DataFrame, year: int, sort: str, reverse: bool = False) -> pd.DataFrame:
    """Return a row for each model, sorted as --sort asks. A figure is sorted with the highest first."""
    with chosen(con, models["model_id"]) as these:
        rows = query(con, _ROWS.format(year=year, these=these))
    figure = rows[SORTS["growth" if sort in _UNRANKED_SORTS else sort]]
    rows.insert(0, "rank", figure.rank(method="min", ascending=False).astype("Int64"))
    return rows.sort_values(
        SORTS[sort], ascending=(sort in _UNRANKED_SORTS) != reverse, kind="stable", na_position="last"
    )
