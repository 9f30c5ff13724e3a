"""Models side by side, in one calendar year."""

from __future__ import annotations

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import say
from leslie_tasks.core.errors import UsageError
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
_LISTS = ("region", "base-year")  # these run upward, and rank nothing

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
    """The year asked for; otherwise the latest horizon that most models cover."""
    first = models["base_year"].to_numpy(dtype=int)
    last = first + models["steps"].to_numpy(dtype=int) * models["step_years"].to_numpy(dtype=int)
    years = np.unique(models["horizon_year"].to_numpy(dtype=int))[::-1] if wanted is None else np.array([wanted])
    covering = [((first <= year) & (year <= last)).sum() for year in years]
    if not max(covering):
        raise UsageError(say("compare-no-year", year=wanted, first=first.min(), last=last.max()))
    return int(years[np.argmax(covering)])


def is_history(models: pd.DataFrame) -> bool:
    return models["region_id"].nunique() == 1 and models["base_year"].nunique() > 1


def ranking(con: Connection, models: pd.DataFrame, year: int, sort: str, reverse: bool = False) -> pd.DataFrame:
    """Highest first. `rank` is the place by the sorted figure, or in a list by annual growth."""
    with chosen(con, models["model_id"]) as these:
        rows = query(con, _ROWS.format(year=year, these=these))
    figure = rows[SORTS["growth" if sort in _LISTS else sort]]
    rows.insert(0, "rank", figure.rank(method="min", ascending=False).astype("Int64"))
    return rows.sort_values(SORTS[sort], ascending=(sort in _LISTS) != reverse, kind="stable", na_position="last")
