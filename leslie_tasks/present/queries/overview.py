"""The rows from which a report compares several models."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import key_years
from leslie_tasks.present.queries.models import Row, model_anchor, rows_of

_MOST_MODELS_BY_YEAR = 600  # The table of totals by year is shown whole, so a longer one would be of no use.
_ROWS = """
    SELECT c.*, m.steps, m.settings, m.nrr, m.momentum_closed, p.region AS parent, coalesce(w.warnings, 0) AS warnings
    FROM comparison c JOIN models m USING (model_id) LEFT JOIN regions p ON p.region_id = c.parent_id
    LEFT JOIN (SELECT model_id, count(DISTINCT code) AS warnings FROM model_findings
               WHERE severity <> 'note' AND model_id IN {these} GROUP BY ALL) w USING (model_id)
    WHERE c.model_id IN {these} ORDER BY c.region, c.region_id, c.dataset, c.base_year, c.model_id"""
_FROM_PROJECTIONS = """SELECT count(DISTINCT model_id) AS number FROM model_findings
                       WHERE code = 'count-is-projection' AND model_id IN {these}"""
_CONTROLLED = """SELECT control_to, count(first_year) AS number FROM controls
                 WHERE model_id IN {these} GROUP BY ALL ORDER BY ALL"""
_TOTALS = """
    SELECT model_id, year, total,
           year > base_year AND NOT is_controlled AND model_id IN (SELECT model_id FROM controls) AS is_uncontrolled
    FROM indicators WHERE model_id IN {{these}} AND year IN ({years})"""


@dataclass(frozen=True)
class ModelGroup:
    """The models that an overview compares, and what holds for them together."""

    rows: list[Row]  # from `overview_rows`
    from_projections: int  # the number of models whose count is probably itself a projection
    controlled: dict[str, int]  # the number of models that were scaled to each official dataset
    years: list[int]  # the key years of most of the models
    totals: dict[tuple[int, int], Row]  # by model_id and year; empty if there are too many models


def overview_rows(con: Connection, model_ids: Sequence[int]) -> list[Row]:
    """Return each model's row of the view `comparison`, with its number of warnings and the anchor of its page."""
    return [row | {"anchor": model_anchor(row["model_id"])} for row in rows_of(con, _ROWS, model_ids)]


def read_group(con: Connection, rows: list[Row]) -> ModelGroup:
    ids = [row["model_id"] for row in rows]
    [(years, _)] = Counter(tuple(key_years(row)) for row in rows).most_common(1)
    totals = []
    if len(rows) <= _MOST_MODELS_BY_YEAR:
        totals = rows_of(con, _TOTALS.format(years=", ".join(map(str, years))), ids)
    return ModelGroup(
        rows,
        from_projections=rows_of(con, _FROM_PROJECTIONS, ids)[0]["number"],
        controlled={row["control_to"]: row["number"] for row in rows_of(con, _CONTROLLED, ids)},
        years=list(years),
        totals={(row["model_id"], row["year"]): row for row in totals},
    )
