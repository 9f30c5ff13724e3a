"""The models of one run in brief, for the table that is shown when it ends."""

from __future__ import annotations

from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.present.queries.models import Row, rows_of
from schemas.tables import SCHEMA
from schemas.vocabulary import LEVELS

_SUMMARIES = f"""
    SELECT model_id, region, method, scenario, sex, lambda1, annual_growth,
           base_year, base_total, horizon_year, horizon_total
    FROM comparison WHERE model_id IN {{these}} ORDER BY list_position({list(LEVELS)}, level), region, model_id"""
_STUDY_MODELS = f"""
    SELECT dataset, p.asked = 'auto' AS is_auto, method, lambda1, annual_growth,
           (SELECT string_agg(DISTINCT code, ', ' ORDER BY code) FROM findings f
            WHERE f.model_id = m.model_id AND severity = 'warning') AS warnings
    FROM models m JOIN {SCHEMA}.model_requests p USING (model_id) WHERE model_id IN {{these}}"""


def model_summaries(con: Connection, model_ids: Sequence[int], most: int) -> list[Row]:
    """Return the long run and the first and last totals of the first `most` models, with the widest areas first."""
    return rows_of(con, _SUMMARIES, sorted(model_ids)[:most])


def study_models(con: Connection, model_ids: Sequence[int]) -> list[Row]:
    """Return the models of `leslie demo`. Each study has one by its published method and one by `auto`."""
    return rows_of(con, _STUDY_MODELS, model_ids)
