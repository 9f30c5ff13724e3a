"""All of a region's counts, weighed into its lasting migration and its level of mortality, on five-year classes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.age_structure import implied_migration
from leslie_tasks.model.demography.count_pairs import Reading, pairs_among, pooled, read_pair, weight_of
from leslie_tasks.model.demography.earlier_totals import Level, levels_from_totals
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import shrinkage, standard
from leslie_tasks.model.maths.intervals import VALIDATED_YEARS
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.shrinkage import WIDTH
from leslie_tasks.model.plan import LONGEST_GAP

FIRST_YEAR_MATTERS = 0.1  # a difference in the total after VALIDATED_YEARS that is worth a warning


@dataclass(frozen=True)
class Blend:
    """`ground` has five-year classes."""

    ground: Groundwork

    @property
    def _lead(self) -> str:
        return self.ground.batch.lead

    @cached_property
    def _weights(self) -> dict[str, dict[tuple[float, float], float]]:
        """Of each sex's pairs of dates."""
        base = self.ground.plan.base_date
        pairs = {sex: pairs_among(list(counts)) for sex, counts in self.ground.by_date.items()}
        return {sex: {pair: weight_of(*pair, base) for pair in own} for sex, own in pairs.items() if own}

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """Empty with one count. Males that the earlier counts lack take the females'."""
        own = {
            sex: pooled([read_pair(self.ground, sex, *pair) for pair in weights], list(weights.values()))
            for sex, weights in self._weights.items()
        }
        return {sex: own.get(sex, own[self._lead]) for sex in self.ground.plan.sexes if own}

    @cached_property
    def life_expectancy(self) -> BySex:
        """In the base year; empty where mortality is given."""
        plan = self.ground.plan
        if plan.of("mortality"):
            return {}
        leads = {sex: reading.life_expectancy_lead for sex, reading in self.readings.items()}
        return {sex: standard.national(sex, plan.base_year) + leads.get(sex, np.zeros(1)) for sex in plan.sexes}

    @cached_property
    def _implied(self) -> BySex:
        return {sex: implied_migration(self.ground, sex) for sex in self.ground.plan.sexes}

    @cached_property
    def _from_ages(self) -> BySex:
        return {
            sex: self.readings[sex].rates(own, self.ground.persons[sex]) if self.readings else own
            for sex, own in self._implied.items()
        }

    @cached_property
    def _levels(self) -> list[Level]:
        return list(levels_from_totals(self.ground, self._from_ages))

    @cached_property
    def migration(self) -> BySex:
        """Rates per five years, for each b; 0 where migrants are given as numbers."""
        if self.ground.plan.of("migration"):
            return {sex: np.zeros(persons.shape) for sex, persons in self.ground.persons.items()}
        added, weight = np.zeros(len(self.ground.batch.regions)), sum(self._weights.get(self._lead, {}).values())
        for level in self._levels:
            added += level.is_plausible * level.weight * level.believed
            weight += level.is_plausible * level.weight
        return {
            sex: shrinkage.lasting(rates + divide(added, weight)[:, None], self.ground.persons[sex])
            for sex, rates in self._from_ages.items()
        }

    def findings(self) -> Iterator[BatchFinding]:
        for level in self._levels:
            yield np.flatnonzero(~level.is_plausible), finding("total-not-comparable", year=level.year)
        yield from self._first_year_matters()

    def _first_year_matters(self) -> Iterator[BatchFinding]:
        """Each recent count is tried as the only earlier one."""
        ground, base = self.ground, self.ground.plan.base_date
        years = {slot.series.date: slot.series.year for slot in ground.plan.of("earlier", "older")}
        dates = [date for date in ground.by_date[self._lead] if 0 < base - date <= LONGEST_GAP]
        if len(dates) < 2:
            return
        levels = np.stack([self._level_from(date) for date in dates], axis=1)
        apart = np.expm1(np.ptp(levels, axis=1) * VALIDATED_YEARS / WIDTH)
        for row in np.flatnonzero(apart > FIRST_YEAR_MATTERS):
            low, high = years[dates[levels[row].argmin()]], years[dates[levels[row].argmax()]]
            details = {"low": low, "high": high, "percent": round(100 * apart[row]), "years": VALIDATED_YEARS}
            yield row, finding("first-year-matters", **details)

    def _level_from(self, date: float) -> Array:
        persons = self.ground.persons[self._lead]
        rates = read_pair(self.ground, self._lead, date, self.ground.plan.base_date).rates(
            self._implied[self._lead], persons
        )
        return shrinkage.mean_rate(shrinkage.lasting(rates, persons), persons)
