"""Fit each method's `errors` by quantile regression on back-tests with targets up to 2010."""

from pathlib import Path

import numpy as np
import pandas as pd

from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.backtest.scoring import counts_in
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.model.maths import intervals
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import advance
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.stages.estimate import estimate
from leslie_tasks.stages.harmonise import harmonise
from leslie_tasks.store.access import reading
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.region_rows import load_registry
from schemas.vocabulary import METHODS

BASE_YEARS = {"censuses": (1980, 1990, 2000), "countries": (1995, 2000, 2005)}
LAST_TARGET = 2010
WITH_INTERVALS = tuple(name for name in METHODS if method_named(name).errors)
GRID = Classes.grid(5, 75)


def log_errors(dataset: StoredDataset, base: int) -> list[pd.DataFrame]:
    regions = dataset.regions()
    truth = counts_in(dataset.figures(regions)[0], GRID)
    settings = Settings(method=WITH_INTERVALS, base_year=base, until=LAST_TARGET)
    estimated = estimate(harmonise(Chunk(dataset.name, settings, *dataset.figures(regions, where=f"year <= {base}"))))
    frames = []
    for batch, rates in estimated.batches:
        persons = rates.persons
        for number, step in enumerate(rates.steps[: intervals.VALIDATED_YEARS // 5], 1):
            persons = {sex: advance(step.a[sex], step.b[sex], persons[sex], persons["female"]) for sex in persons}
            about = {"departure": rates.departure, "ahead": 5 * number}
            about |= {"method": batch.plan.method, "dataset": dataset.name}
            parts = intervals.part_of(np.array(GRID.starts), np.array([5 * number]))[0]
            for sex, values in persons.items():
                actual = truth.reindex(
                    pd.MultiIndex.from_product([[sex], [base + 5 * number], batch.regions])
                ).to_numpy()
                projected = pool(values, np.arange(len(GRID)))
                errors = np.abs(np.log(np.c_[projected.sum(axis=1) / actual.sum(axis=1), projected / actual]))
                frames += [
                    pd.DataFrame({"error": e, "part": p, **about}) for e, p in zip(errors.T, [0, *parts], strict=True)
                ]
    return frames


def fit(rows: pd.DataFrame) -> intervals.ErrorModel:
    """Least pinball loss at 0.8, one constant at a time; the two data sets weigh the same."""
    weight = 1 / rows.groupby("dataset")["error"].transform("size").to_numpy()
    error, departure, ahead = (rows[name].to_numpy() for name in ("error", "departure", "ahead"))

    def loss(constants: list[float]) -> float:
        miss = error - intervals.ErrorModel(*constants).at(departure) * intervals.growth(ahead)
        return float(weight @ np.maximum(0.8 * miss, -0.2 * miss))

    best, trials = [0.05, 0.0], (np.arange(0, 0.4, 0.002), np.arange(0, 4, 0.02))
    for _ in range(25):
        for i, values in enumerate(trials):
            best[i] = round(float(min(values, key=lambda v, i=i: loss([*best[:i], v, *best[i + 1 :]]))), 3)
    return intervals.ErrorModel(*best)


def calibrate(db: Path) -> None:
    with reading(db) as con:
        datasets = {name: StoredDataset(con, name, load_registry(con)) for name in BASE_YEARS}
        rows = pd.concat(f for name, years in BASE_YEARS.items() for y in years for f in log_errors(datasets[name], y))
    for method, own in rows.dropna().groupby("method"):
        print(f"{method}: errors={tuple(fit(part) for _, part in own.groupby('part'))},")
