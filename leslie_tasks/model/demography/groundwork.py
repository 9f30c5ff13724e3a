"""What a method can learn from a batch's figures before it makes any choice of its own."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchFinding, BySex
from leslie_tasks.model.demography.cohort_evidence import Evidence, weigh
from leslie_tasks.model.demography.exposure import Counts, blend
from leslie_tasks.model.demography.fertility import birth_shares, fertility_by_date
from leslie_tasks.model.demography.mortality import lacks_oldest_deaths, mortality_by_date, national_mortality
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import WIDTH
from leslie_tasks.model.plan import OLDEST_OPEN_AGE, Plan


@dataclass(frozen=True)
class Groundwork:
    """Arrays by class are on `grid`, which runs to 100+ whatever the counts' open class."""

    batch: Batch

    @property
    def plan(self) -> Plan:
        return self.batch.plan

    @cached_property
    def grid(self) -> Classes:
        return Classes.grid(self.plan.step_years, OLDEST_OPEN_AGE)

    @cached_property
    def published(self) -> Counts:
        """The counts as harmonised, with their own open class."""
        roles = {self.plan.base_year: "base", self.plan.from_year: "earlier"}
        return {year: self.batch.counts(role) for year, role in roles.items() if year is not None}

    @cached_property
    def by_date(self) -> dict[str, dict[float, Array]]:
        """Every count by age as harmonised, by sex and date. The sexes of one year share its first sex's date."""
        counts: dict[str, dict[float, Array]] = {sex: {} for sex in self.plan.sexes}
        dates: dict[int, float] = {}
        for slot in self.plan.of("base", "earlier", "older"):
            counts[slot.sex][dates.setdefault(slot.series.year, slot.series.date)] = self.batch.inputs[slot]
        return counts

    @cached_property
    def in_five_years(self) -> Groundwork:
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
        return Groundwork(replace(self.batch, plan=plan, inputs=inputs))

    @property
    def open_age(self) -> int:
        """The youngest among the counts."""
        return min(slot.classes.starts[-1] for slot in self.plan.of("base", "earlier"))

    @cached_property
    def counts(self) -> Counts:
        return self._with_open_class_split(self.mx)

    @property
    def persons(self) -> BySex:
        return self.counts[self.plan.base_year]

    @cached_property
    def _at_risk(self) -> Counts:
        """Deaths need people at risk before there is a life table, so the standard splits the open class for them."""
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
        """Midway between the counts; with one count, through the first step."""
        plan = self.plan
        return plan.base_year + plan.step_years / 2 if plan.from_year is None else (plan.from_year + plan.base_year) / 2

    @cached_property
    def mortality(self) -> dict[str, dict[float, Array]]:
        """Single-year mx by sex and date."""
        inputs, width = self.batch.inputs, self.plan.step_years
        return {sex: mortality_by_date(inputs, self._at_risk, sex, width, self._date) for sex in self.plan.sexes}

    @cached_property
    def mx(self) -> BySex:
        """Mortality at the time of the counts."""
        return {sex: blend(by_date, self._date) for sex, by_date in self.mortality.items()}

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
    def evidence(self) -> dict[str, Evidence]:
        """For each sex that both counts have; empty with one count."""
        plan = self.plan
        if plan.from_year is None:
            return {}
        gap = plan.base_year - plan.from_year
        return {
            sex: weigh(first, self.persons[sex], lt.person_years(self.mx[sex]), plan.step_years, gap, self.open_age)
            for sex, first in self.counts[plan.from_year].items()
        }

    @property
    def cohort_factors(self) -> BySex:
        """Factors on the life table's b, as counted. Males that the earlier count lacks take the females'."""
        if not self.evidence:
            return {}
        return {sex: self.evidence.get(sex, self.evidence[self.batch.lead]).raw for sex in self.plan.sexes}

    def sexes_unmatched(self) -> Iterator[BatchFinding]:
        if self.evidence and len(self.evidence) < len(self.plan.sexes):
            yield self.batch.everyone, finding("males-follow-females", earlier=self.plan.from_year)

    def mortality_findings(self) -> Iterator[BatchFinding]:
        for slot in self.plan.of("mortality"):
            rows = np.flatnonzero(lacks_oldest_deaths(slot, self.batch.inputs[slot]))
            if len(rows):
                yield rows, finding("open-class-mortality", ages=slot.classes.labels[-1])

    def empty_cohorts(self) -> Iterator[BatchFinding]:
        """For a method that takes the cohort ratios as they are."""
        if self.evidence:
            unseen = np.any([evidence.unseen.any(axis=1) for evidence in self.evidence.values()], axis=0)
            yield np.flatnonzero(unseen), finding("empty-cohort", earlier=self.plan.from_year)
