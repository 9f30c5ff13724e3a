"""What pairs of a region's counts say of its migration and its level of mortality, on five-year classes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from leslie_tasks.model.demography.exposure import blend
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import cohorts, shrinkage, standard
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths.graduation import pool, pool_oldest
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array
from leslie_tasks.model.maths.shrinkage import OLD_AGE, WIDTH

MEMORY_YEARS = 10  # a pair that ended this long before the base year weighs 1 / e
_LEVELS = np.array([40.0, 50, 58, 64, 70, 76, 82, 88])  # the life expectancies that the old cohorts are tried against
_USUAL_AGES = slice(10 // WIDTH, 45 // WIDTH)  # their rates show a region's usual migration


@dataclass(frozen=True)
class Reading:
    """Of one pair of counts, or the mean of several. Rates are per five years, for each b of the full grid."""

    measured: Array  # rates of migration, times the belief in them
    belief: Array  # from 0 to 1, for each rate
    level: Array  # the mean of the rates as measured, over persons
    doubted: Array  # the share of that level that roughness alone keeps from being believed
    children_returned: Array  # how far the youngest cohort gained more than the adults
    life_expectancy_lead: Array  # years above the built-in standard
    departure: Array  # from the life table
    roughness: Array

    def rates(self, implied: Array, persons: Array) -> Array:
        unexplained = self.level - shrinkage.mean_rate(implied, persons)
        return (
            self.measured + (1 - self.belief) * implied + (self.doubted * shrinkage.standing_out(unexplained))[:, None]
        )


def weight_of(first: float, second: float, base: float) -> float:
    """Of the evidence between two dates: the more, the longer and the later."""
    gap = second - first
    return float(gap * shrinkage.span_weight(gap) * np.exp((second - base) / MEMORY_YEARS))


def pairs_among(dates: Sequence[float]) -> list[tuple[float, float]]:
    """Each count but the last, with the one nearest five years after it."""
    return [
        (first, min((later for later in dates if later > first), key=lambda later: abs(later - first - WIDTH)))
        for first in sorted(dates)[:-1]
    ]


def pooled(readings: Sequence[Reading], weights: Sequence[float]) -> Reading:
    parts = ([getattr(reading, part.name) for reading in readings] for part in fields(Reading))
    return Reading(*(np.average(values, axis=0, weights=weights) for values in parts))


def read_pair(ground: Groundwork, sex: str, first: float, second: float) -> Reading:
    """The counts of two dates, set against the life table of the time between them."""
    counts, gap, middle = ground.by_date[sex], second - first, (first + second) / 2
    compared = min(counts[first].shape[1], counts[second].shape[1])
    before = lt.split_open_class(counts[first], ground.class_years(ground.mx[sex]), WIDTH)
    counted = pool_oldest(cohorts.already_born(counts[second], WIDTH, gap), compared)

    def survivors(years: Array) -> Array:
        b = lt.survival_ratios(pool(years, ground.grid.edges))
        return pool_oldest(cohorts.expected_survivors(before, years, b, WIDTH, gap), compared)

    def residuals(expected: Array) -> Array:
        return np.log((counted + HALF_PERSON) / (expected + HALF_PERSON))

    national = standard.national(sex, middle)
    is_given, lead = bool(ground.plan.of("mortality")), np.zeros(len(counted))
    mx = blend(ground.mortality[sex], middle) if is_given else standard.mortality(sex, np.array([national]))
    expected = survivors(lt.person_years(mx))
    rough = shrinkage.roughness(residuals(expected), gap)
    trusted = shrinkage.trust(rough, counted, gap)
    old_ages_jump = any(first < date <= second for date in ground.plan.old_age_jumps)
    if not (is_given or old_ages_jump):
        tried = [survivors(standard.class_years(sex, np.array([level]), 1, lt.AGES[-1])) for level in _LEVELS]
        balanced, sure = shrinkage.balancing_life_expectancy(counted, tried, _LEVELS)
        lead = (balanced - national) * trusted * sure * shrinkage.span_weight(gap)
        expected = survivors(standard.class_years(sex, national + lead, 1, lt.AGES[-1]))

    residual = residuals(expected)
    passages = cohorts.passage_weights(compared, len(ground.grid), WIDTH, gap)
    rates = np.einsum("rj,ji->ri", residual, passages) * WIDTH / gap
    belief = shrinkage.belief(trusted, np.einsum("rj,ji->ri", np.minimum(counted, expected), passages), gap)
    if old_ages_jump:
        belief[:, OLD_AGE // WIDTH :] = 0
    children = residual[:, max(round(gap / WIDTH), 1)] / shrinkage.span_weight(gap)
    usual = np.maximum(np.median(rates[:, _USUAL_AGES], axis=1), 0) * max(gap / WIDTH, 1)
    departure = cohorts.departure(residual, counted, gap)
    young = slice(1, OLD_AGE // WIDTH)  # neither the undercount of children nor the life table blurs their rates
    level = shrinkage.mean_rate(rates[:, young], before[:, young])
    doubted = (1 - trusted) * shrinkage.span_weight(gap)
    return Reading(belief * rates, belief, level, doubted, np.maximum(children - usual, 0), lead, departure, rough)
