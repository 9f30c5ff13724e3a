"""How far to believe what counts say of migration, on five-year classes.

A residual is ln(counted / expected) of a cohort, and a rate of migration is such a residual per five years.
docs/accuracy.md says what the constants were chosen on.
"""

from __future__ import annotations

import math

import numpy as np

from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide

WIDTH = 5

ROUGHNESS_SCALE = 0.04  # residuals this rough are half trusted
CHANCE = 2.5  # what chance adds to the squared roughness of cohorts of one person, for each year between the counts
LEVEL_BELIEF = 0.5  # in a level of migration that no smooth age pattern bears out
HALF_BELIEVED_LEVEL = 0.15  # between rough counts, a smaller level may be a difference in whom they reach
HALF_BELIEVED_COHORT = 40  # persons
HALF_BELIEVED_OLD = 200  # persons aged 65 and over, for the level of mortality
OLD_AGE, OLD_SHARE = 55, 0.75  # from this age, only this share of a residual is taken for migration
SATURATION = 0.15  # no lasting level of migration passes this
LARGEST_RATE = 0.7  # no cohort more than doubles or halves by migration in five years
_ROUGHNESS_AGE = 70  # from here, errors in the life table would pass for roughness

# The share of a step in a region's age structure, against a reference's, that is taken for migration.
YOUNG_MOVERS, YOUNG_SHARE, OTHER_SHARE = (10, 30), 0.4, 0.1
STRUCTURE_AGE = 60  # the classes that are compared end here
_HALF_BELIEVED_CLASS = 100  # persons

# The classes that show the level of mortality.
_MIDDLE_AGED, _OLD = slice(45 // WIDTH, 60 // WIDTH), slice(65 // WIDTH, None)


def believed(persons: Array, half_believed: float) -> Array:
    return persons / (persons + half_believed)


def span_weight(years: float) -> float:
    """A span shorter than five years counts for less."""
    return min(years / WIDTH, 1)


def _smooth_classes(classes: int, gap: float) -> slice:
    return slice(math.ceil(gap / WIDTH), min(_ROUGHNESS_AGE // WIDTH, classes - 1))


def roughness(residual: Array, gap: float) -> Array:
    """The median absolute second difference over age. Migration and mortality are smooth; misreported ages are not."""
    return np.median(np.abs(np.diff(residual[:, _smooth_classes(residual.shape[1], gap)], 2, axis=1)), axis=1)


def trust(rough: Array, counted: Array, gap: float) -> Array:
    """Near 1 where chance explains the roughness, and near 0 where it is far beyond that."""
    chance = CHANCE * gap * np.mean(1 / (counted[:, _smooth_classes(counted.shape[1], gap)] + HALF_PERSON), axis=1)
    return 1 / (1 + np.maximum(rough**2 - chance, 0) / (ROUGHNESS_SCALE * span_weight(gap)) ** 2)


def standing_out(level: Array) -> Array:
    """The part of a doubtful level of migration that is too large to be a difference in coverage."""
    return LEVEL_BELIEF * level**3 / (level**2 + HALF_BELIEVED_LEVEL**2)


def belief(trusted: Array, cohorts: Array, gap: float) -> Array:
    """The weight of each measured rate of migration, against the implied one."""
    return trusted[:, None] * believed(cohorts, HALF_BELIEVED_COHORT) * span_weight(gap)


def balancing_life_expectancy(counted: Array, expected: list[Array], levels: Array) -> tuple[Array, Array]:
    """The e0 at which counted / expected is the same for 65+ as for 45-59, and how far numbers let it be believed.

    `expected` has the survivors at each of `levels`, in rising order. The answer lies within them.
    """

    def old_over_middle(persons: Array) -> Array:
        old, middle = (persons[:, ages].sum(axis=1) + HALF_PERSON for ages in (_OLD, _MIDDLE_AGED))
        return np.log(old / middle)

    excess = old_over_middle(counted)[:, None] - np.stack([old_over_middle(own) for own in expected], axis=1)
    passed = np.clip(divide(excess[:, :-1], -np.diff(excess, axis=1)), 0, 1)  # of each interval between two levels
    return levels[0] + (passed * np.diff(levels)).sum(axis=1), believed(counted[:, _OLD].sum(axis=1), HALF_BELIEVED_OLD)


def log_shares(persons: Array) -> Array:
    return np.log((persons + HALF_PERSON) / (persons + HALF_PERSON).sum(axis=1, keepdims=True))


def implied_migration(persons: Array, contrast: Array) -> Array:
    """The rates that would partly keep up a region's `contrast`: its log age shares less a reference's.

    Where the young leave, the structure steps down after school age, and it steps up where they arrive. The first
    class is left out, since it shows fertility and undercount, and so is the open one.
    """
    starts = WIDTH * np.arange(contrast.shape[1] - 2)
    share = np.where((starts >= YOUNG_MOVERS[0]) & (starts < YOUNG_MOVERS[1]), YOUNG_SHARE, OTHER_SHARE) * (starts > 0)
    usual_class = persons[:, :-1].mean(axis=1, keepdims=True)
    return share * np.diff(contrast[:, :-1], axis=1) * believed(usual_class, _HALF_BELIEVED_CLASS)


def lasting(rates: Array, persons: Array) -> Array:
    """The part of measured `rates` that goes on: a large level saturates, while the shape over age is kept."""
    share = np.where(WIDTH * np.arange(rates.shape[1]) < OLD_AGE, 1, OLD_SHARE)
    level = mean_rate(share * rates, persons)[:, None]
    passing = level - level / (1 + np.abs(level) / SATURATION)
    return np.clip(share * (rates - passing), -LARGEST_RATE, LARGEST_RATE)


def mean_rate(rates: Array, persons: Array) -> Array:
    return divide((rates * persons).sum(axis=1), persons.sum(axis=1))


def by_single_year(rates: Array, classes: int) -> Array:
    """Rates for one-year steps. A five-year step takes its class from the middle of it to the middle of the next."""
    ages = np.arange(classes) - WIDTH // 2
    return np.where(ages >= 0, rates[:, ages // WIDTH], 0) / WIDTH
