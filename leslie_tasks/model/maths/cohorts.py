"""Follow each cohort from one count to the next. The `gap` between the counts is in years, and need not be whole."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from leslie_tasks.model.maths.graduation import graduate, pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide, survivors

TURNOVER = 0.1  # variance per person and year from births, deaths and moves by chance
_PER_YEARS = 5


def _between_whole_years(after: Callable[[int], Array], gap: float) -> Array:
    """The value of `after` at `gap`, interpolated between the whole years around it."""
    whole = math.floor(gap)
    return after(whole) if gap == whole else (whole + 1 - gap) * after(whole) + (gap - whole) * after(whole + 1)


def expected_survivors(first: Array, years: Array, b: Array, width: int, gap: float) -> Array:
    """The survivors of the first count after `gap` years, with no births and no migration.

    `years` is the life table's Lx by single age, and `b` its survival ratios by class.
    """
    return _between_whole_years(partial(_survivors, first, years, b, width), gap)


def _survivors(first: Array, years: Array, b: Array, width: int, gap: int) -> Array:
    if gap % width == 0:
        for _ in range(gap // width):
            first = survivors(b, first)
        return first
    starts = width * np.arange(first.shape[1])
    singles = np.concatenate([graduate(first[:, :-1], starts)[0], first[:, -1:]], axis=1)
    years = np.pad(years, ((0, 0), (0, gap)))
    aged = singles * divide(years[:, gap : gap + singles.shape[1]], years[:, : singles.shape[1]])
    return pool(np.pad(aged, ((0, 0), (gap, 0))), starts)


def already_born(second: Array, width: int, gap: float) -> Array:
    """The second count without those born since the first."""
    return _between_whole_years(partial(_older_than, second, width), gap)


def _older_than(second: Array, width: int, gap: int) -> Array:
    older = second.copy()
    whole = gap // width
    older[:, :whole] = 0
    if gap % width:
        singles = graduate(second[:, :-1], width * np.arange(second.shape[1]))[0]
        older[:, whole] = singles[:, gap : (whole + 1) * width].sum(axis=1)
    return older


def passage_weights(compared: int, classes: int, width: int, gap: float) -> Array:
    """The weight of each class of the second count in the estimate of each b; shape (compared, classes).

    With classes of width w, class j has just lived through the ages from j w - gap to j w. b_i is the passage from age
    i w to (i + 1) w. The weight is the overlap of the two. The passage into the open class is also used for all older
    ones.
    """
    arrived = width * np.arange(compared)[:, None]
    passage = width * np.minimum(np.arange(classes), compared - 2)
    overlap = np.clip(np.minimum(arrived, passage + width) - np.maximum(arrived - gap, passage), 0, None)
    overlap = overlap * np.clip(arrived + width - gap, 0, width)  # less for a class partly born in the gap
    return overlap / overlap.sum(axis=0)


def departure(residual: Array, counted: Array, gap: float) -> Array:
    """How far the cohorts are from the life table, per five years.

    It is the mean size of ln(counted / expected), weighted by persons, after taking out what chance explains.
    """
    beyond_chance = np.sqrt(np.maximum(residual**2 - TURNOVER * gap / (counted + HALF_PERSON), 0))
    return divide((beyond_chance * counted).sum(axis=1), counted.sum(axis=1)) * _PER_YEARS / gap
