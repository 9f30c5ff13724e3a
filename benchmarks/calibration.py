"""Fit the widths of the 80% intervals by quantile regression on back-tests, and score the intervals."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.accuracy_sets import Test, earlier_count
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.backtest.scoring import counts_in
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.model.maths import intervals
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.stages.estimate import estimate
from leslie_tasks.stages.harmonise import harmonise
from leslie_tasks.stages.matrix import matrix
from leslie_tasks.stages.project import project
from leslie_tasks.store.access import reading
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.region_rows import load_registry
from schemas.vocabulary import CLASSIC, METHODS

GRID = Classes.grid(5, 75)
COVERAGE = 0.8
# Each of these tests has the same weight in the fit. BPS's projection is left out, because it is not an observation.
FITTED_ON = (
    Test("censuses", (1990, 2000, 2010, 2020), 10),
    Test("censuses", (2000, 2010, 2020), 20),
    Test("countries", (2015,), 10, 5),
    Test("bra_municipalities", (2020,), 10),
    Test("nor_municipalities", (2021,), 10, sex="total"),
    Test("idn_bandung_districts", (2023,), 5, sex="total"),
    Test("idn_regencies", (2020,), 10, sex="total"),
    Test("censuses", (2000, 2010, 2020), 10, 0),
    Test("bra_municipalities", (2020,), 10, 0),
    Test("nor_municipalities", (2021,), 10, 0, "total"),
)
_ROUNDS = 30


class Outcomes(NamedTuple):
    """The projected and the counted persons of one batch.

    `projected` and `actual` have a row for each region. The first column is the total, and the others are the classes.
    """

    projected: Array
    actual: Array
    features: Array
    half_widths: Array
    ahead: int

    @property
    def parts(self) -> np.ndarray:
        return np.array([0, *intervals.part_of(np.array(GRID.starts), np.array([self.ahead]))[0]])


def outcomes(db: Path, test: Test, method: str) -> Iterator[Outcomes]:
    def with_total(persons: Array) -> Array:
        return np.c_[persons.sum(axis=1), persons]

    with reading(db) as con:
        dataset = StoredDataset(con, test.dataset, load_registry(con))
        regions = dataset.regions()
        truth = counts_in(dataset.figures(regions)[0], GRID)
        for target in test.targets:
            base = target - test.ahead
            settings = Settings((method,), base_year=base, from_year=earlier_count(test, base), until=target)
            known = dataset.figures(regions, where=f"year {'=' if test.gap == 0 else '<='} {base}")
            estimated = estimate(harmonise(Chunk(dataset.name, settings, *known)))
            projections = project(estimated, matrix(estimated)).batches
            for (batch, rates), own in zip(estimated.batches, projections, strict=True):
                persons = pool_oldest(own.persons[test.sex][:, list(own.ahead).index(test.ahead)], len(GRID))
                actual = truth.reindex(pd.MultiIndex.from_product([[test.sex], [target], batch.regions])).to_numpy()
                columns = with_total(persons), with_total(actual), rates.uncertainty.features(), rates.half_widths
                yield Outcomes(*(column[~np.isnan(actual[:, 0])] for column in columns), test.ahead)


def interval_scores(db: Path, test: Test) -> dict[str, float]:
    """Coverage in percent; and the interval score of Gneiting and Raftery (2007), in percent of the counted total."""
    inside, scores = [], []
    for own in outcomes(db, test, "auto"):
        ahead = np.array(own.ahead)
        spread = own.half_widths[:, own.parts] * intervals.growth(ahead)
        low, high = intervals.bounds(own.projected, spread, intervals.noise(ahead))
        outside = np.maximum(low - own.actual, 0) + np.maximum(own.actual - high, 0)
        inside.append(outside == 0)
        scores.append((high - low + 2 / (1 - COVERAGE) * outside) / own.actual[:, :1])
    covered, score = 100 * np.concatenate(inside), 100 * np.concatenate(scores)
    return {
        "totals covered": covered[:, 0].mean(),
        "classes covered": covered[:, 1:].mean(),
        "score, total": score[:, 0].mean(),
        "score, by age": score[:, 1:].sum(axis=1).mean(),
    }


def _needed_half_widths(own: Outcomes) -> Array:
    """The smallest half-width, ten years ahead, whose interval would have held each outcome."""
    ahead, projected = np.array(own.ahead), np.maximum(own.projected, 1)
    miss = np.sqrt(np.maximum((own.actual - projected) ** 2 - intervals.noise(ahead) * projected, 0))
    ratio = 1 + np.sign(own.actual - projected) * miss / projected
    return np.abs(np.log(ratio.clip(0.01))) / intervals.growth(ahead)


def _fit(needed: Array, features: Array, weights: Array) -> list[float]:
    """Quantile regression with no negative coefficient.

    The pinball loss is minimised for one coefficient at a time. Each such step is a weighted quantile.
    """
    fitted = np.zeros(features.shape[1])
    for _ in range(_ROUNDS):
        for column in np.flatnonzero(features.any(axis=0)):
            rows = features[:, column] > 0
            wanted = fitted[column] + (needed[rows] - features[rows] @ fitted) / features[rows, column]
            best = np.quantile(wanted, COVERAGE, weights=(weights * features[:, column])[rows], method="inverted_cdf")
            fitted[column] = max((fitted[column] + best) / 2, 0)
    return fitted.round(3).tolist()


def calibrate(db: Path) -> None:
    """Fit the coefficients of every method, and write them to the package's intervals.toml."""
    lines = [
        "# Half-widths of the 80% intervals ten years ahead, in logarithms: the coefficients of",
        f"# {', '.join(intervals.FEATURES)}.",
        "# Written by `python -m benchmarks.accuracy --calibrate`.",
    ]
    for method in (name for name in METHODS if name != CLASSIC):
        sets = [own for test in FITTED_ON if (own := list(outcomes(db, test, method)))]
        lines += ["", f"[{method}]"]
        for part, name in enumerate(intervals.PARTS):
            needed, features, weights = [], [], []
            for batches in sets:
                cells = [_needed_half_widths(own)[:, own.parts == part] for own in batches]
                needed += [own.ravel() for own in cells]
                features += [np.repeat(own.features, c.shape[1], axis=0) for own, c in zip(batches, cells, strict=True)]
                count = sum(own.size for own in cells)
                weights.append(np.full(count, 1 / count))
            lines.append(f"{name} = {_fit(*map(np.concatenate, (needed, features, weights)))}")
    intervals.COEFFICIENTS.write_text("\n".join([*lines, ""]), encoding="utf-8")
