"""Compare two counts with a life table, to find the factor by which each cohort ratio differs from survival."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths import cohorts
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide
from leslie_tasks.model.maths.life_table import survival_ratios


@dataclass(frozen=True)
class CohortComparison:
    """How the cohorts of one sex changed between two counts, beside what the life table expects."""

    survival: Array  # the life table's b
    factors: Array  # the cohort ratio over the life table's b; 1 where the cohort was empty
    departure: Array  # for each region, how far its cohorts are from the life table; see `cohorts.departure`
    from_empty_cohort: np.ndarray  # True for a class that has people, though its cohort had none before


def compare_cohorts(first: Array, second: Array, years: Array, width: int, gap: int, open_age: int) -> CohortComparison:
    """Compare the count `second` with the survivors of the count `first`, which is `gap` years older.

    `years` is the life table's Lx by single age. Both counts have classes up to 100+. Their classes above `open_age`
    were not published but estimated, so they are compared as one class.
    """
    classes, compared = first.shape[1], np.arange(open_age // width + 1)
    survival = survival_ratios(pool(years, width * np.arange(classes)))
    expected = pool(cohorts.expected_survivors(first, years, survival, width, gap), compared)
    counted = pool(cohorts.already_born(second, width, gap), compared)
    residual = np.log((counted + HALF_PERSON) / (expected + HALF_PERSON))
    weights = cohorts.passage_weights(len(compared), classes, width, gap) * width / gap
    if gap == width:
        factors = divide(counted, expected, 1)[:, weights.argmax(axis=0)]
    else:
        factors = np.exp(np.einsum("rj,ji->ri", residual * (expected > 0), weights))
    return CohortComparison(
        survival,
        factors,
        cohorts.departure(residual, counted, gap),
        (expected == 0) & (counted > 0),
    )
