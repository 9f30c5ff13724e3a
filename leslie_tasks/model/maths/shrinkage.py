"""How much weight to give to the migration that counts show, in five-year classes.

A cohort's residual is ln(counted / expected), where the life table gives the expected number. A migration rate is such
a residual per five years. Residuals also hold errors of counting, so the rates are shrunk: each gets a credibility from
0 to 1. docs/methods.md has the formulas, and docs/accuracy.md says how the constants were chosen.
"""

from __future__ import annotations

import math

import numpy as np

from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide

WIDTH = 5

ROUGHNESS_SCALE = 0.04  # residuals this rough have a reliability of one half
CHANCE = 2.5  # what chance adds to the squared roughness of cohorts of one person, for each year between the counts
LEVEL_CREDIBILITY = 0.5  # the weight of a level of migration that no smooth age pattern confirms
HALF_WEIGHT_LEVEL = 0.15  # between rough counts, a smaller level may be only a difference in their coverage
HALF_WEIGHT_COHORT = 40  # a cohort of this many persons gets half the weight of a large one
HALF_WEIGHT_OLD = 200  # the same for persons aged 65 and over, when they set the level of mortality
OLD_AGE, OLD_SHARE = 55, 0.75  # from this age, only this share of a residual is taken for migration
SATURATION = 0.15  # the projected mean rate of migration stays under this
LARGEST_RATE = 0.7  # no cohort more than doubles or halves by migration in five years
_ROUGHNESS_AGE = 70  # from this age, errors in the life table would be mistaken for roughness

# A region's age structure differs from a reference's. This share of the change in that difference from one class to the
# next is taken for migration: more at the ages at which most people move.
YOUNG_MOVERS, YOUNG_SHARE, OTHER_SHARE = (10, 30), 0.4, 0.1
STRUCTURE_AGE = 60  # the classes that are compared end here
_HALF_WEIGHT_CLASS = 100  # persons

# The classes that show the level of mortality.
_MIDDLE_AGED, _OLD = slice(45 // WIDTH, 60 // WIDTH), slice(65 // WIDTH, None)


def size_weight(persons: Array, half_weight_at: float) -> Array:
    """A weight that rises from 0 toward 1 with the number of persons, and is one half at `half_weight_at`."""
    return persons / (persons + half_weight_at)


def span_weight(years: float) -> float:
    """The weight of two counts that are `years` apart: 1 from five years on, and in proportion below that."""
    return min(years / WIDTH, 1)


def _smooth_classes(classes: int, gap: float) -> slice:
    """The classes whose residuals should be smooth: those under 70 that were born before the first count."""
    return slice(math.ceil(gap / WIDTH), min(_ROUGHNESS_AGE // WIDTH, classes - 1))


def roughness(residual: Array, gap: float) -> Array:
    """How irregular the residuals are over age: the median of their absolute second differences.

    Migration and mortality change smoothly with age. Errors in reported ages do not.
    """
    return np.median(np.abs(np.diff(residual[:, _smooth_classes(residual.shape[1], gap)], 2, axis=1)), axis=1)


def reliability(roughness: Array, counted: Array, gap: float) -> Array:
    """How reliable a pair of counts is: near 1 if chance explains its roughness, and near 0 if it is far rougher."""
    chance = CHANCE * gap * np.mean(1 / (counted[:, _smooth_classes(counted.shape[1], gap)] + HALF_PERSON), axis=1)
    return 1 / (1 + np.maximum(roughness**2 - chance, 0) / (ROUGHNESS_SCALE * span_weight(gap)) ** 2)


def level_beyond_coverage(level: Array) -> Array:
    """The part of an unreliable level of migration that is too large to be only a difference in coverage."""
    return LEVEL_CREDIBILITY * level**3 / (level**2 + HALF_WEIGHT_LEVEL**2)


def credibility(reliability: Array, cohorts: Array, gap: float) -> Array:
    """The weight of each measured migration rate. The rest of the weight goes to the rate from the age structure."""
    return reliability[:, None] * size_weight(cohorts, HALF_WEIGHT_COHORT) * span_weight(gap)


def balancing_life_expectancy(counted: Array, expected: list[Array], levels: Array) -> tuple[Array, Array]:
    """The life expectancy at which counted / expected is the same for 65+ as for 45-59, and its weight.

    Both age groups are assumed to migrate alike, so that a difference between them is due to mortality. `expected` has
    the survivors at each of the life expectancies `levels`, in rising order. The result lies within their range.
    """

    def old_over_middle(persons: Array) -> Array:
        old, middle = (persons[:, ages].sum(axis=1) + HALF_PERSON for ages in (_OLD, _MIDDLE_AGED))
        return np.log(old / middle)

    excess = old_over_middle(counted)[:, None] - np.stack([old_over_middle(own) for own in expected], axis=1)
    passed = np.clip(divide(excess[:, :-1], -np.diff(excess, axis=1)), 0, 1)  # of each interval between two levels
    return levels[0] + (passed * np.diff(levels)).sum(axis=1), size_weight(
        counted[:, _OLD].sum(axis=1), HALF_WEIGHT_OLD
    )


def log_shares(persons: Array) -> Array:
    return np.log((persons + HALF_PERSON) / (persons + HALF_PERSON).sum(axis=1, keepdims=True))


def implied_migration(persons: Array, contrast: Array) -> Array:
    """The migration rates that would partly maintain a region's `contrast`: ln(its age shares / a reference's).

    Where young people leave, the contrast falls after school age, and where they arrive it rises. The first class is
    left out, since it shows fertility and undercount. The open class is left out too.
    """
    starts = WIDTH * np.arange(contrast.shape[1] - 2)
    share = np.where((starts >= YOUNG_MOVERS[0]) & (starts < YOUNG_MOVERS[1]), YOUNG_SHARE, OTHER_SHARE) * (starts > 0)
    usual_class = persons[:, :-1].mean(axis=1, keepdims=True)
    return share * np.diff(contrast[:, :-1], axis=1) * size_weight(usual_class, _HALF_WEIGHT_CLASS)


def lasting_migration(rates: Array, persons: Array) -> Array:
    """The part of the measured `rates` that is expected to continue.

    A large mean rate is seldom kept up, so it is reduced. The pattern over age is kept.
    """
    share = np.where(WIDTH * np.arange(rates.shape[1]) < OLD_AGE, 1, OLD_SHARE)
    level = mean_rate(share * rates, persons)[:, None]
    temporary = level - level / (1 + np.abs(level) / SATURATION)
    return np.clip(share * (rates - temporary), -LARGEST_RATE, LARGEST_RATE)


def mean_rate(rates: Array, persons: Array) -> Array:
    """The mean of `rates` over the classes, weighted by persons."""
    return divide((rates * persons).sum(axis=1), persons.sum(axis=1))


def by_single_year(rates: Array, classes: int) -> Array:
    """Rates for one-year steps, from rates for five-year steps.

    In a five-year step, a cohort moves from the middle of its class to the middle of the next. So those are the single
    ages that get its rate.
    """
    ages = np.arange(classes) - WIDTH // 2
    return np.where(ages >= 0, rates[:, ages // WIDTH], 0) / WIDTH
