"""The level of fertility that the children in a count imply."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.exposure import blend
from leslie_tasks.model.demography.fertility import PRIOR_BIRTHS
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.leslie import Array, divide, first_row

UNDERCOUNT_YEARS = 5  # counts miss children under this age
_MISMATCH = 1.5  # between the fertility that was given and that which the children imply


class ChildrenFit:
    """Fits a fertility schedule to the step before the base year.

    `factors` are the method's own on survival, and `prior` is the births that are added at the schedule's own level.
    `tables` are each sex's nLx, if they are not the groundwork's.
    """

    def __init__(
        self, ground: Groundwork, factors: BySex, prior: float = PRIOR_BIRTHS, tables: BySex | None = None
    ) -> None:
        self.ground, self.prior, self.lead = ground, prior, ground.batch.lead
        self.date = ground.plan.base_year - ground.plan.step_years / 2
        self.years = tables or {sex: ground.class_years(mx) for sex, mx in ground.mx.items()}
        self.b = lt.survival_ratios(self.years[self.lead]) * factors.get(self.lead, 1)

    def one_step_back(self, persons: Array) -> Array:
        """Each class a step earlier, by undoing b. Only the young ages, where mothers are, come out right."""
        return divide(np.roll(persons, -1, axis=1), self.b)

    def level(self, asfr: Array, persons: Array, mothers: Array, sex: str | None = None) -> Array:
        """The factor on `asfr` with which `mothers` bear the first class of `persons`; shape (regions, 1)."""
        sex = sex or self.lead
        a = first_row(asfr, self.b, self.years[sex][:, :1], self.ground.birth_shares[sex])
        return divide(persons[:, 0] + self.prior, (a * mothers).sum(axis=1) + self.prior, 1)[:, None]

    def schedule(self, persons: Array, mothers: Array) -> Array:
        """The ASFR given; else the standard's, in the shape that goes with the level that the children imply."""
        if self.ground.given_fertility:
            return blend(self.ground.given_fertility, self.date)
        edges, width = self.ground.grid.edges, self.ground.plan.step_years
        national = standard.fertility(np.array([standard.national("tfr", self.date)]), edges)
        return standard.fertility((national * self.level(national, persons, mothers)).sum(axis=1) * width, edges)

    def fitted(self, persons: Array) -> tuple[Array, Array]:
        """The schedule, and the factor on it that gives the first class of `persons`."""
        mothers = self.one_step_back(persons)
        schedule = self.schedule(persons, mothers)
        return schedule, self.level(schedule, persons, mothers)

    def five_years_before(self, schedule: Array, persons: Array) -> tuple[Array, Array]:
        """The factor on `schedule` that the children five years older imply, and how many they were."""
        for _ in range(UNDERCOUNT_YEARS // self.ground.plan.step_years):
            persons = self.one_step_back(persons)
        return self.level(schedule, persons, self.one_step_back(persons)), persons[:, :1]

    def shortfall(self, persons: Array) -> Array:
        """The log of that factor over the youngest class's."""
        schedule, level = self.fitted(persons)
        return np.log(self.five_years_before(schedule, persons)[0] / level)[:, 0]

    def mismatches(self, level: Array) -> Iterator[BatchFinding]:
        if self.ground.given_fertility:
            yield np.flatnonzero(level > _MISMATCH), finding("fertility-below-children")
            yield np.flatnonzero(level < 1 / _MISMATCH), finding("fertility-above-children")
