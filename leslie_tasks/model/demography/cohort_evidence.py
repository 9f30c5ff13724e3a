"""Two counts set against a life table: the factor by which each b differs from survival alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths import cohorts
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide
from leslie_tasks.model.maths.life_table import survival_ratios


@dataclass(frozen=True)
class Evidence:
    survival: Array  # the life table's b
    raw: Array  # the factor as counted; 1 where the cohort was empty
    departure: Array  # from the life table
    unseen: np.ndarray  # (regions, compared): somebody is in a class whose cohort was empty


def weigh(first: Array, second: Array, years: Array, width: int, gap: int, open_age: int) -> Evidence:
    """`first` and `second` are on the full grid; above `open_age` they were split, and are compared as one class."""
    classes, compared = first.shape[1], np.arange(open_age // width + 1)
    survival = survival_ratios(pool(years, width * np.arange(classes)))
    expected = pool(cohorts.expected_survivors(first, years, survival, width, gap), compared)
    counted = pool(cohorts.already_born(second, width, gap), compared)
    residual = np.log((counted + HALF_PERSON) / (expected + HALF_PERSON))
    weights = cohorts.passage_weights(len(compared), classes, width, gap) * width / gap
    if gap == width:
        raw = divide(counted, expected, 1)[:, weights.argmax(axis=0)]
    else:
        raw = np.exp(np.einsum("rj,ji->ri", residual * (expected > 0), weights))
    return Evidence(
        survival,
        raw,
        cohorts.departure(residual, counted, gap),
        (expected == 0) & (counted > 0),
    )
