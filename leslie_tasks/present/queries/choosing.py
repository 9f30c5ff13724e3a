"""Which of the selected models `leslie show` and `leslie explain` print."""

from __future__ import annotations

from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import Selection
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.present.queries.models import Row
from leslie_tasks.store.frames import chosen
from leslie_tasks.store.selected import select_models
from schemas.tables import SCHEMA
from schemas.vocabulary import LEVELS

_IDENTIFYING = ["model_id", "region", "dataset", "method", "scenario", "base_year", "is_stale"]


@dataclass(frozen=True)
class ModelChoice:
    """The models that match a selection. Each row has the columns of `models` that identify it."""

    shown: list[Row]
    others: list[Row]


def choose_models(con: Connection, selection: Selection, monitor: Monitor | None = None) -> ModelChoice:
    """Show every model that --model names. Without that flag, show the one that the user most likely means."""
    models = select_models(con, selection, monitor)[_IDENTIFYING].to_dict("records")
    wanted = selection.model_ids or [_likeliest(con, [model["model_id"] for model in models])]
    return ModelChoice(
        shown=[model for model in models if model["model_id"] in wanted],
        others=[model for model in models if model["model_id"] not in wanted],
    )


def _likeliest(con: Connection, model_ids: list[int]) -> int:
    """Prefer the baseline, then the latest run, the widest area, the method that `auto` chose and the latest count."""
    with chosen(con, model_ids) as these:
        [(model_id,)] = con.execute(
            f"""SELECT model_id FROM models m JOIN regions r USING (region_id) WHERE model_id IN {these}
                ORDER BY scenario = ? DESC, run_id DESC, list_position(?, r.level),
                         model_id IN (SELECT model_id FROM {SCHEMA}.model_requests WHERE asked = 'auto') DESC,
                         base_year DESC, m.region, model_id DESC LIMIT 1""",
            [BASELINE, list(LEVELS)],
        ).fetchall()
    return int(model_id)
