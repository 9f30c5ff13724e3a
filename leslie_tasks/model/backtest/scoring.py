"""One back-test of one chunk of regions: each method and baseline against the count of the target year."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths import baselines, intervals
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.regrouping import regroup
from leslie_tasks.model.series import SeriesSet
from schemas.vocabulary import SEXES

BASELINES = ("no-change", "arithmetic", "geometric", "exponential", "logistic")


@dataclass(frozen=True)
class Years:
    """The years of the counts that one back-test uses."""

    earlier: tuple[int, ...]  # up to two counts before the base, oldest first
    base: int
    target: int


def counts_in(figures: SeriesSet, grid: Classes) -> pd.DataFrame:
    """The published counts in the classes of `grid`, indexed by sex, year and region."""
    series = figures.series
    rows = np.flatnonzero(series["measure"] == "population")
    values = np.full((len(rows), len(grid)), np.nan)
    for positions, classes, published, _ in figures.by_layout(rows):
        if classes and classes.starts[0] == 0 and classes.edges[-1] >= grid.starts[-1]:
            values[positions] = regroup(published, classes, grid, "sprague")[0]
    index = pd.MultiIndex.from_frame(series[["sex", "year", "region_id"]].iloc[rows].astype({"sex": "str"}))
    counts = pd.DataFrame(values, index).dropna()
    if {"female", "male"} <= set(counts.index.get_level_values("sex")):
        both = pd.concat({"total": (counts.loc["female"] + counts.loc["male"]).dropna()}, names=["sex"])
        counts = pd.concat([counts, both[~both.index.isin(counts.index)]])
    return counts


def _count_of(counts: pd.DataFrame, sex: str, year: int, regions: np.ndarray) -> Array:
    """One row of classes for each of `regions`; NaN for a region that lacks the count."""
    return counts.reindex(pd.MultiIndex.from_product([[sex], [year], regions])).to_numpy()


def _scored(regions: np.ndarray, projected: Array, actual: Array, **columns: object) -> pd.DataFrame:
    """Each region's error in the total and by age, in percent of the counted total."""
    counted, total = actual.sum(axis=1), projected.sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = {
            "total_error_percent": 100 * np.abs(total - counted) / counted,
            "age_error_percent": 100 * np.abs(projected - actual).sum(axis=1) / counted,
        }
    frame = pd.DataFrame({"region_id": regions, "actual": counted, "projected": total, **errors, **columns})
    return frame[np.isfinite(frame["total_error_percent"])]


def baseline_errors(
    known: pd.DataFrame, counted_later: pd.DataFrame, years: Years, regions: np.ndarray
) -> Iterator[pd.DataFrame]:
    """The errors of the growth curves. Each curve projects the total, and keeps the base count's age shares."""
    ahead = years.target - years.base
    for sex in SEXES:
        base, actual = _count_of(known, sex, years.base, regions), _count_of(counted_later, sex, years.target, regions)
        totals = np.stack(
            [_count_of(known, sex, year, regions).sum(axis=1) for year in (*years.earlier, years.base)], axis=1
        )
        factors = {"no-change": np.ones(len(regions))}
        if years.earlier:
            pair = totals[:, -2], totals[:, -1], years.base - years.earlier[-1], ahead
            factors |= {
                curve.__name__: curve(*pair)
                for curve in (baselines.arithmetic, baselines.geometric, baselines.exponential)
            }
        if len(years.earlier) == 2:
            factors["logistic"] = baselines.logistic(totals, np.array([*years.earlier, years.base]), ahead)
        for name, factor in factors.items():
            since = None if name == "no-change" else years.earlier[0 if name == "logistic" else -1]
            yield _scored(regions, base * factor[:, None], actual, candidate=name, sex=sex, from_year=since)


def method_errors(
    models: pd.DataFrame, tables: Mapping[str, pd.DataFrame], counted_later: pd.DataFrame, target: int, grid: Classes
) -> Iterator[pd.DataFrame]:
    """The errors of the models in the target year, and whether their intervals hold the count.

    `models` has the columns of the table `models`, and in `asked` the method as the user named it. `tables` must have
    projections for every year, not only for the steps.
    """
    rows, totals = (tables[name].query(f"year == {target}") for name in ("projections", "indicators"))
    rows = rows.assign(total=rows["unsexed"].fillna(rows["female"] + rows["male"]))
    by_class = rows.groupby(["model_id", grid.start_of(rows["age_start"].to_numpy())])
    of_total = totals.set_index("model_id").loc[models["model_id"]]
    regions = models["region_id"].to_numpy()

    def table(column: pd.Series) -> Array:
        return column.unstack().reindex(index=models["model_id"], columns=grid.starts).to_numpy(dtype=float)

    spread, noise = table(by_class["spread"].first()), of_total["noise"].to_numpy(dtype=float)
    for sex in SEXES:
        projected, actual = table(by_class[sex].sum(min_count=1)), _count_of(counted_later, sex, target, regions)
        low, high = intervals.bounds(projected, spread, noise[:, None])
        least, most = intervals.bounds(projected.sum(axis=1), of_total["spread"].to_numpy(dtype=float), noise)
        covered = pd.Series((least <= actual.sum(axis=1)) & (actual.sum(axis=1) <= most), dtype="boolean")
        yield _scored(
            regions,
            projected,
            actual,
            candidate=models["asked"],
            method=models["method"].astype("str"),
            sex=sex,
            from_year=models["from_year"],
            total_covered=covered.mask(np.isnan(noise)),
            classes_covered=np.where(np.isnan(noise), np.nan, ((low <= actual) & (actual <= high)).mean(axis=1)),
        )
