"""The one model that `show` and `explain` print, and its rows."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.selection import Selection
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import chosen, query
from leslie_tasks.store.selected import select_models
from schemas.tables import SCHEMA
from schemas.vocabulary import LEVELS

MOST_NAMED = 10
_TELLING = ("dataset", "method", "scenario", "base_year")


def each_model(db: Path, selection: Selection) -> Iterator[tuple[Connection, Any]]:
    """The likeliest of the selected models, or all that --model names, under a heading. The others are then listed."""
    with reading(db) as con:
        models = select_models(con, selection)
        wanted = selection.model_ids or [_likeliest(con, models)]
        is_shown = models["model_id"].isin(wanted)
        for model in models[is_shown].itertuples():
            print_line(say("model-heading", model=model) + "\n", style="bold underline")
            if model.is_stale:
                print_line(say("stale") + "\n", style="yellow")
            yield con, model
    if not is_shown.all():
        _print_others(models, models[~is_shown])


def _likeliest(con: Connection, models: pd.DataFrame) -> int:
    """Of the latest run, the baseline of the widest area, by the method that `auto` chose, from its latest count."""
    with chosen(con, models["model_id"]) as these:
        first = con.execute(
            f"""SELECT model_id FROM models m JOIN regions r USING (region_id) WHERE model_id IN {these}
                ORDER BY scenario = ? DESC, run_id DESC, list_position(?, r.level),
                         model_id IN (SELECT model_id FROM {SCHEMA}.model_requests WHERE asked = 'auto') DESC,
                         base_year DESC, m.region, model_id DESC LIMIT 1""",
            [BASELINE, list(LEVELS)],
        ).fetchall()
    return int(first[0][0])


def _print_others(models: pd.DataFrame, others: pd.DataFrame) -> None:
    columns = ["model_id", "region", *(name for name in _TELLING if models[name].nunique() > 1)]
    header = say.words(*(name.removesuffix("_id").replace("_", " ") for name in columns))
    more = say("models-more", count=len(others) - MOST_NAMED) if len(others) > MOST_NAMED else ""
    print_table(header, others[columns].head(MOST_NAMED).itertuples(index=False), say("models-others"), more)
    print_line(say("models-choose", count=len(models)))


def rows_of(con: Connection, view: str, model: Any, order: str, where: str = "true") -> pd.DataFrame:
    """A model's rows of a view, with each class's label as `ages`."""
    rows = query(con, f"FROM {view} WHERE model_id = {model.model_id} AND {where} ORDER BY {order}")
    if "age_start" in rows:
        spans = zip(rows["age_start"], rows["age_end"], strict=True)
        rows["ages"] = [age_label(start, end, ageless=say.word("all")) for start, end in spans]
    return rows
