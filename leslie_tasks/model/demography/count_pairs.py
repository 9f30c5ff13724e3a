"""Estimate a region's migration and its level of mortality from a pair of counts, in five-year classes.

The formulas are in docs/methods.md, under "Each pair of counts".
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.exposure import value_at
from leslie_tasks.model.maths import cohorts, shrinkage, standard
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths.graduation import pool, pool_oldest
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array
from leslie_tasks.model.maths.shrinkage import OLD_AGE, WIDTH

MEMORY_YEARS = 10  # a pair that ended this long before the base year weighs 1 / e
_TRIED_LIFE_EXPECTANCIES = np.array([40.0, 50, 58, 64, 70, 76, 82, 88])  # in the search for the one that fits
_USUAL_AGES = slice(10 // WIDTH, 45 // WIDTH)  # their rates show a region's usual migration


@dataclass(frozen=True)
class PairEstimate:
    """What one pair of counts shows, or the weighted mean of several pairs.

    Migration rates are per five years, with one for each class up to 100+.
    """

    weighted_rates: Array  # the measured migration rates, each times its credibility
    credibility: Array  # the weight of each measured rate, from 0 to 1
    level: Array  # the mean measured rate at ages 5-54, weighted by persons
    unreliability: Array  # the weight that the measured rates lose because they are irregular over age
    children_returned: Array  # how much more the youngest cohort gained than the adults: a sign of an undercount
    years_above_standard: Array  # the estimated life expectancy less that of the built-in standard
    departure: Array  # how far the cohorts are from the life table; see `cohorts.departure`
    roughness: Array  # how irregular the residuals are over age; see `shrinkage.roughness`

    def rates(self, implied: Array, persons: Array) -> Array:
        """The migration rates: the measured ones as far as they are credible, and otherwise the `implied` ones.

        `implied` comes from the age structure. A large difference in level counts even between unreliable counts.
        """
        unexplained = self.level - shrinkage.mean_rate(implied, persons)
        return (
            self.weighted_rates
            + (1 - self.credibility) * implied
            + (self.unreliability * shrinkage.level_beyond_coverage(unexplained))[:, None]
        )


def weight_of(first: float, second: float, base: float) -> float:
    """The weight of the counts at two dates. A longer gap weighs more, and so does one nearer the base date."""
    gap = second - first
    return float(gap * shrinkage.span_weight(gap) * np.exp((second - base) / MEMORY_YEARS))


def pairs_among(dates: Sequence[float]) -> list[tuple[float, float]]:
    """Pair each date but the last with the later date that is nearest five years after it."""
    return [
        (first, min((later for later in dates if later > first), key=lambda later: abs(later - first - WIDTH)))
        for first in sorted(dates)[:-1]
    ]


def weighted_mean(pair_estimates: Sequence[PairEstimate], weights: Sequence[float]) -> PairEstimate:
    """The weighted mean of several estimates, field by field."""
    parts = ([getattr(pair_estimate, part.name) for pair_estimate in pair_estimates] for part in fields(PairEstimate))
    return PairEstimate(*(np.average(values, axis=0, weights=weights) for values in parts))


def estimate_from_pair(data: BaseData, sex: str, first: float, second: float) -> PairEstimate:
    """Compare the counts at the dates `first` and `second` with the life table of the time between them."""
    counts, gap, middle = data.by_date[sex], second - first, (first + second) / 2
    compared = min(counts[first].shape[1], counts[second].shape[1])
    before = lt.split_open_class(counts[first], data.class_years(data.mx[sex]), WIDTH)
    counted = pool_oldest(cohorts.already_born(counts[second], WIDTH, gap), compared)

    def survivors(years: Array) -> Array:
        b = lt.survival_ratios(pool(years, data.grid.edges))
        return pool_oldest(cohorts.expected_survivors(before, years, b, WIDTH, gap), compared)

    def residuals(expected: Array) -> Array:
        return np.log((counted + HALF_PERSON) / (expected + HALF_PERSON))

    # Mortality: as given, or else the standard, moved toward the level that the old cohorts show.
    national = standard.national(sex, middle)
    is_given, years_above = bool(data.plan.of("mortality")), np.zeros(len(counted))
    mx = value_at(data.mortality[sex], middle) if is_given else standard.mortality(sex, np.array([national]))
    expected = survivors(lt.person_years(mx))
    roughness = shrinkage.roughness(residuals(expected), gap)
    reliability = shrinkage.reliability(roughness, counted, gap)
    old_ages_jump = any(first < date <= second for date in data.plan.old_age_jumps)
    if not (is_given or old_ages_jump):
        tried = [
            survivors(standard.class_years(sex, np.array([level]), 1, lt.AGES[-1]))
            for level in _TRIED_LIFE_EXPECTANCIES
        ]
        fitted_e0, size_weight = shrinkage.balancing_life_expectancy(counted, tried, _TRIED_LIFE_EXPECTANCIES)
        years_above = (fitted_e0 - national) * reliability * size_weight * shrinkage.span_weight(gap)
        expected = survivors(standard.class_years(sex, national + years_above, 1, lt.AGES[-1]))

    # Migration: the change in each cohort that this mortality does not explain.
    residual = residuals(expected)
    passages = cohorts.passage_weights(compared, len(data.grid), WIDTH, gap)
    rates = np.einsum("rj,ji->ri", residual, passages) * WIDTH / gap
    credibility = shrinkage.credibility(
        reliability, np.einsum("rj,ji->ri", np.minimum(counted, expected), passages), gap
    )
    if old_ages_jump:
        credibility[:, OLD_AGE // WIDTH :] = 0
    children = residual[:, max(round(gap / WIDTH), 1)] / shrinkage.span_weight(gap)
    usual = np.maximum(np.median(rates[:, _USUAL_AGES], axis=1), 0) * max(gap / WIDTH, 1)
    departure = cohorts.departure(residual, counted, gap)
    young = slice(1, OLD_AGE // WIDTH)  # little affected by an undercount of children or an error in the life table
    level = shrinkage.mean_rate(rates[:, young], before[:, young])
    unreliability = (1 - reliability) * shrinkage.span_weight(gap)
    return PairEstimate(
        credibility * rates,
        credibility,
        level,
        unreliability,
        np.maximum(children - usual, 0),
        years_above,
        departure,
        roughness,
    )
