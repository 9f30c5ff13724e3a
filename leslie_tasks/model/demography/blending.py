"""Combine all of a region's counts into one estimate of its migration and its level of mortality.

This is the core of the method `blended`. The formulas are in docs/methods.md, under "Combining the evidence".
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.age_structure import implied_migration
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.count_pairs import (
    PairEstimate,
    estimate_from_pair,
    pairs_among,
    weight_of,
    weighted_mean,
)
from leslie_tasks.model.demography.earlier_totals import MigrationFromTotal, migration_from_totals
from leslie_tasks.model.maths import shrinkage, standard
from leslie_tasks.model.maths.intervals import VALIDATED_YEARS
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.shrinkage import WIDTH
from leslie_tasks.model.plan import LONGEST_GAP

FIRST_YEAR_MATTERS = 0.1  # a difference in the total after VALIDATED_YEARS that is worth a warning


@dataclass(frozen=True)
class CombinedEvidence:
    """What the pairs of counts, the age structure and earlier totals show together.

    `data` must be in five-year classes.
    """

    data: BaseData

    @property
    def _main_sex(self) -> str:
        return self.data.batch.main_sex

    @cached_property
    def _weights(self) -> dict[str, dict[tuple[float, float], float]]:
        """For each sex, the weight of each pair of counts, by the pair's two dates."""
        base = self.data.plan.base_date
        pairs = {sex: pairs_among(list(counts)) for sex, counts in self.data.by_date.items()}
        return {sex: {pair: weight_of(*pair, base) for pair in own} for sex, own in pairs.items() if own}

    @cached_property
    def pair_estimates(self) -> dict[str, PairEstimate]:
        """For each sex, the weighted mean of the estimates from its pairs of counts; empty with one count.

        If the earlier counts have no males, males get the estimate for females.
        """
        own = {
            sex: weighted_mean([estimate_from_pair(self.data, sex, *pair) for pair in weights], list(weights.values()))
            for sex, weights in self._weights.items()
        }
        return {sex: own.get(sex, own[self._main_sex]) for sex in self.data.plan.sexes if own}

    @cached_property
    def life_expectancy(self) -> BySex:
        """Each sex's estimated life expectancy in the base year; empty if figures on mortality are given."""
        plan = self.data.plan
        if plan.of("mortality"):
            return {}
        years_above = {sex: pair_estimate.years_above_standard for sex, pair_estimate in self.pair_estimates.items()}
        return {sex: standard.national(sex, plan.base_year) + years_above.get(sex, np.zeros(1)) for sex in plan.sexes}

    @cached_property
    def _from_age_structure(self) -> BySex:
        return {sex: implied_migration(self.data, sex) for sex in self.data.plan.sexes}

    @cached_property
    def _from_counts_by_age(self) -> BySex:
        """Migration rates from the pairs of counts, filled in from the age structure where those are not credible."""
        return {
            sex: self.pair_estimates[sex].rates(own, self.data.persons[sex]) if self.pair_estimates else own
            for sex, own in self._from_age_structure.items()
        }

    @cached_property
    def _from_totals(self) -> list[MigrationFromTotal]:
        return list(migration_from_totals(self.data, self._from_counts_by_age))

    @cached_property
    def migration(self) -> BySex:
        """The migration rate per five years that is projected for each class; 0 if migrants are given as numbers."""
        if self.data.plan.of("migration"):
            return {sex: np.zeros(persons.shape) for sex, persons in self.data.persons.items()}
        added, weight = np.zeros(len(self.data.batch.regions)), sum(self._weights.get(self._main_sex, {}).values())
        for total in self._from_totals:
            added += total.is_plausible * total.weight * total.weighted_rate
            weight += total.is_plausible * total.weight
        return {
            sex: shrinkage.lasting_migration(rates + divide(added, weight)[:, None], self.data.persons[sex])
            for sex, rates in self._from_counts_by_age.items()
        }

    def findings(self) -> Iterator[BatchFinding]:
        for total in self._from_totals:
            yield np.flatnonzero(~total.is_plausible), finding("total-not-comparable", year=total.year)
        yield from self._first_year_matters()

    def _first_year_matters(self) -> Iterator[BatchFinding]:
        """Warn where the result depends strongly on which earlier count is used. Each recent one is tried alone."""
        data, base = self.data, self.data.plan.base_date
        years = {slot.series.date: slot.series.year for slot in data.plan.of("earlier", "older")}
        dates = [date for date in data.by_date[self._main_sex] if 0 < base - date <= LONGEST_GAP]
        if len(dates) < 2:
            return
        levels = np.stack([self._level_from(date) for date in dates], axis=1)
        difference = np.expm1(np.ptp(levels, axis=1) * VALIDATED_YEARS / WIDTH)
        for row in np.flatnonzero(difference > FIRST_YEAR_MATTERS):
            low, high = years[dates[levels[row].argmin()]], years[dates[levels[row].argmax()]]
            details = {"low": low, "high": high, "percent": round(100 * difference[row]), "years": VALIDATED_YEARS}
            yield row, finding("first-year-matters", **details)

    def _level_from(self, date: float) -> Array:
        """The mean migration rate that would be projected if the count of `date` were the only earlier one."""
        persons = self.data.persons[self._main_sex]
        rates = estimate_from_pair(self.data, self._main_sex, date, self.data.plan.base_date).rates(
            self._from_age_structure[self._main_sex], persons
        )
        return shrinkage.mean_rate(shrinkage.lasting_migration(rates, persons), persons)
