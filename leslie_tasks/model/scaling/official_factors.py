"""The factors that take a family's sums to the official figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from leslie_tasks.model.maths.indicators import interpolated
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.scaling.official_series import Margin, Starts, pooled

Sums = Mapping[str, Array]  # by sex: (years, classes)


def reached(margin: Margin, years: np.ndarray) -> np.ndarray:
    """Which of `years` lie within the official series."""
    return (years >= margin.years[0]) & (years <= margin.years[-1])


def in_years(values: Array, known: np.ndarray, wanted: np.ndarray) -> Array:
    return interpolated(values[None], known, wanted)[0]


def control_factors(free: Sums, fixed: Sums, years: np.ndarray, starts: Starts, margins: Sequence[Margin]) -> Sums:
    """By which to multiply `free`, so that with `fixed` it meets each margin in turn. They are 1 in the first year.

    Before the official series they run straight from 1 to its first year's. After it they stay at its last year's, so
    that the projection goes on from where the series left it.
    """
    official_years = np.concatenate([margin.years for margin in margins])
    all_years = np.union1d(years, official_years[(official_years > years[0]) & (official_years < years[-1])])
    free, fixed = ({sex: in_years(own, years, all_years) for sex, own in sums.items()} for sums in (free, fixed))
    factors = {sex: np.ones_like(persons) for sex, persons in free.items()}
    for margin in margins:
        scaled = reached(margin, all_years) & (all_years > years[0])
        present = pooled(np.sum([free[sex] * factors[sex] for sex in margin.sexes], axis=0), starts, margin.starts)
        taken = pooled(np.sum([fixed[sex] for sex in margin.sexes], axis=0), starts, margin.starts)
        wanted = np.maximum(in_years(margin.persons, margin.years, all_years) - taken, 0)
        needed = np.vstack([np.ones(len(margin.starts)), divide(wanted, present, 1)[scaled]])
        factor = in_years(needed, np.append(years[0], all_years[scaled]), all_years)
        for sex in margin.sexes:
            factors[sex] *= spread_over(factor, margin.starts, starts)
    return {sex: factor[np.isin(all_years, years)] for sex, factor in factors.items()}


def spread_over(factor: Array, starts: Starts, narrower: Starts) -> Array:
    """For each narrower class, the factor of the class that it lies in."""
    return factor[:, np.searchsorted(starts, narrower, side="right") - 1]
