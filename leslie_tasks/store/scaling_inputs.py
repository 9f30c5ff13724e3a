"""The stored rows that --control-to and --control-to-parent need. `model.scaling` decides what to do with them."""

from __future__ import annotations

import numpy as np
import pandas as pd

from leslie_tasks.model.scaling.official_plan import OfficialFigures
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S
from schemas.view import USABLE_COUNT
from schemas.vocabulary import POPULATION_MEASURES


def official_figures(official: StoredDataset) -> OfficialFigures | None:
    """None if the dataset has no usable population figures."""
    regions = official.regions(USABLE_COUNT)
    if not len(regions):
        return None
    usable, _ = official.figures(regions, where=USABLE_COUNT)
    set_aside = official.series(f"measure IN {POPULATION_MEASURES} AND NOT ({USABLE_COUNT})")
    return OfficialFigures(official.name, usable, set_aside)


def count_totals(dataset: StoredDataset) -> pd.DataFrame:
    """A row for each current count by age, with its total as `persons`."""
    sql = f"""SELECT series_id, region_id, year, sex, series_total AS persons FROM {S}.series
              WHERE is_current AND dataset = ? AND measure = 'population'"""
    return query(dataset.con, sql, [dataset.name])


def projections_in_run(dataset: StoredDataset, run_id: int, regions: np.ndarray) -> pd.DataFrame:
    """The projections at each step of the models that a run has built, or asked for again, for these regions."""
    with chosen(dataset.con, regions) as these:
        return query(
            dataset.con,
            f"""SELECT region_id, asked, scenario, base_year, fingerprint, age_start, female, male, unsexed AS total
                FROM (SELECT DISTINCT model_id, asked FROM {S}.model_requests WHERE run_id = {run_id})
                JOIN {S}.models USING (model_id) JOIN {S}.projections USING (model_id)
                WHERE dataset = ? AND region_id IN {these} AND step IS NOT NULL
                ORDER BY model_id, asked, step, age_start""",
            [dataset.name],
        )
