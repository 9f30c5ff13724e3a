"""The counts, life tables and given fertility of a batch, in the form that every method but `classic` needs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchFinding, BySex
from leslie_tasks.model.demography.cohort_evidence import CohortComparison, compare_cohorts
from leslie_tasks.model.demography.exposure import Counts, value_at
from leslie_tasks.model.demography.fertility import birth_shares, fertility_by_date
from leslie_tasks.model.demography.mortality import lacks_oldest_deaths, mortality_by_date, national_mortality
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import WIDTH
from leslie_tasks.model.plan import OLDEST_OPEN_AGE, Plan


@dataclass(frozen=True)
class BaseData:
    """A batch's inputs, prepared for estimation. Each property is computed when it is first used.

    Arrays by class have the classes of `grid`, unless their description says otherwise.
    """

    batch: Batch

    @property
    def plan(self) -> Plan:
        return self.batch.plan

    @cached_property
    def grid(self) -> Classes:
        """Classes as wide as the step, up to 100+, whatever the open class of the counts."""
        return Classes.grid(self.plan.step_years, OLDEST_OPEN_AGE)

    @cached_property
    def published(self) -> Counts:
        """The base count and the earlier count by year and sex, each with its own open class."""
        roles = {self.plan.base_year: "base", self.plan.from_year: "earlier"}
        return {year: self.batch.counts(role) for year, role in roles.items() if year is not None}

    @cached_property
    def by_date(self) -> dict[str, dict[float, Array]]:
        """All counts by age, by sex and date, each with its own open class. All sexes of a year get one date."""
        counts: dict[str, dict[float, Array]] = {sex: {} for sex in self.plan.sexes}
        dates: dict[int, float] = {}
        for slot in self.plan.of("base", "earlier", "older"):
            counts[slot.sex][dates.setdefault(slot.series.year, slot.series.date)] = self.batch.inputs[slot]
        return counts

    @cached_property
    def in_five_years(self) -> BaseData:
        """The same figures in five-year classes."""
        if self.plan.step_years == WIDTH:
            return self
        inputs = {}
        for slot, values in self.batch.inputs.items():
            if slot.grid and slot.role != "parent":
                slot = slot._replace(grid=Classes.grid(WIDTH, slot.grid.starts[-1]))
                values = pool(values, np.array(slot.classes.starts))
            inputs[slot] = values
        plan = replace(self.plan, step_years=WIDTH, slots=tuple(inputs))
        return BaseData(replace(self.batch, plan=plan, inputs=inputs))

    @property
    def open_age(self) -> int:
        """The age at which the open class starts; the younger one if the two counts differ."""
        return min(slot.classes.starts[-1] for slot in self.plan.of("base", "earlier"))

    @cached_property
    def counts(self) -> Counts:
        """The base count and the earlier count by year and sex, with the open class split up to 100+."""
        return self._with_open_class_split(self.mx)

    @property
    def persons(self) -> BySex:
        """The base count by sex."""
        return self.counts[self.plan.base_year]

    @cached_property
    def _at_risk(self) -> Counts:
        """The counts that births and deaths are divided by; empty if the plan has neither.

        Their open class is split by the standard life table, because the region's own is computed from these counts.
        """
        if not any(slot.series.measure in ("births", "deaths") for slot in self.plan.slots):
            return {}
        return self._with_open_class_split({s: national_mortality(s, self.plan.base_year) for s in self.plan.sexes})

    def _with_open_class_split(self, mx: BySex) -> Counts:
        years, width = {sex: self.class_years(rates) for sex, rates in mx.items()}, self.plan.step_years
        return {
            year: {sex: lt.split_open_class(persons, years[sex], width) for sex, persons in by_sex.items()}
            for year, by_sex in self.published.items()
        }

    def class_years(self, mx: Array) -> Array:
        """The life table's nLx."""
        return pool(lt.person_years(mx), self.grid.edges)

    @property
    def _date(self) -> float:
        """The date that `mx` refers to: midway between the counts, or with one count the middle of the first step."""
        plan = self.plan
        return plan.base_year + plan.step_years / 2 if plan.from_year is None else (plan.from_year + plan.base_year) / 2

    @cached_property
    def mortality(self) -> dict[str, dict[float, Array]]:
        """Single-year mx by sex and date."""
        inputs, width = self.batch.inputs, self.plan.step_years
        return {sex: mortality_by_date(inputs, self._at_risk, sex, width, self._date) for sex in self.plan.sexes}

    @cached_property
    def mx(self) -> BySex:
        """Each sex's death rates by single age at the time of the counts."""
        return {sex: value_at(by_date, self._date) for sex, by_date in self.mortality.items()}

    @property
    def sex_ratio(self) -> float:
        return self.batch.settings.sex_ratio_at_birth or standard.SEX_RATIO_AT_BIRTH

    @property
    def birth_shares(self) -> dict[str, float]:
        return birth_shares(self.sex_ratio)

    @cached_property
    def given_fertility(self) -> dict[float, Array]:
        """ASFR by date; empty if the plan has no figures on fertility."""
        return fertility_by_date(self.batch.inputs, self._at_risk, self.grid, self.sex_ratio)

    @cached_property
    def cohort_comparisons(self) -> dict[str, CohortComparison]:
        """The two counts compared with the life table, for each sex that both have; empty with one count."""
        plan = self.plan
        if plan.from_year is None:
            return {}
        gap = plan.base_year - plan.from_year
        return {
            sex: compare_cohorts(
                first, self.persons[sex], lt.person_years(self.mx[sex]), plan.step_years, gap, self.open_age
            )
            for sex, first in self.counts[plan.from_year].items()
        }

    @property
    def cohort_factors(self) -> BySex:
        """Each cohort ratio over the life table's b. If the earlier count has no males, they get the females'."""
        if not self.cohort_comparisons:
            return {}
        return {
            sex: self.cohort_comparisons.get(sex, self.cohort_comparisons[self.batch.main_sex]).factors
            for sex in self.plan.sexes
        }

    def sexes_unmatched(self) -> Iterator[BatchFinding]:
        if self.cohort_comparisons and len(self.cohort_comparisons) < len(self.plan.sexes):
            yield self.batch.all_rows, finding("males-follow-females", earlier=self.plan.from_year)

    def mortality_findings(self) -> Iterator[BatchFinding]:
        for slot in self.plan.of("mortality"):
            rows = np.flatnonzero(lacks_oldest_deaths(slot, self.batch.inputs[slot]))
            if len(rows):
                yield rows, finding("open-class-mortality", ages=slot.classes.labels[-1])

    def empty_cohorts(self) -> Iterator[BatchFinding]:
        """Warn where a class has people though its cohort was empty in the earlier count, so that it has no ratio."""
        if self.cohort_comparisons:
            from_empty_cohort = np.any(
                [comparison.from_empty_cohort.any(axis=1) for comparison in self.cohort_comparisons.values()], axis=0
            )
            yield np.flatnonzero(from_empty_cohort), finding("empty-cohort", earlier=self.plan.from_year)
