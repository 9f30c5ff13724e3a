"""Estimate the level of fertility from the children in a count, by reverse survival."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.exposure import value_at
from leslie_tasks.model.demography.fertility import PRIOR_BIRTHS
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.leslie import Array, divide, first_row

UNDERCOUNT_YEARS = 5  # counts miss children under this age
_MISMATCH = 1.5  # between the fertility that was given and that which the children imply


class ChildrenFit:
    """Fits a fertility schedule to the step before the base year, so that it gives the children counted.

    `factors` multiply the life table's survival ratios, and stand for migration. `prior` is a number of births that is
    added to both the counted and the expected children, which steadies the result for a small place. `tables` has each
    sex's nLx, for a method that does not use the life tables of `data`.
    """

    def __init__(
        self, data: BaseData, factors: BySex, prior: float = PRIOR_BIRTHS, tables: BySex | None = None
    ) -> None:
        self.data, self.prior, self.main_sex = data, prior, data.batch.main_sex
        self.date = data.plan.base_year - data.plan.step_years / 2
        self.class_years = tables or {sex: data.class_years(mx) for sex, mx in data.mx.items()}
        self.b = lt.survival_ratios(self.class_years[self.main_sex]) * factors.get(self.main_sex, 1)

    def one_step_back(self, persons: Array) -> Array:
        """The population one step earlier, found by dividing by b.

        The oldest classes come out wrong. That does no harm, since only the ages of mothers and children are used.
        """
        return divide(np.roll(persons, -1, axis=1), self.b)

    def level(self, asfr: Array, persons: Array, mothers: Array, sex: str | None = None) -> Array:
        """The factor by which `asfr` must be multiplied for `mothers` to bear the first class of `persons`.

        Its shape is (regions, 1).
        """
        sex = sex or self.main_sex
        a = first_row(asfr, self.b, self.class_years[sex][:, :1], self.data.birth_shares[sex])
        return divide(persons[:, 0] + self.prior, (a * mothers).sum(axis=1) + self.prior, 1)[:, None]

    def schedule(self, persons: Array, mothers: Array) -> Array:
        """The ASFR to be scaled: the given one, or else the standard's for the TFR that the children imply."""
        if self.data.given_fertility:
            return value_at(self.data.given_fertility, self.date)
        edges, width = self.data.grid.edges, self.data.plan.step_years
        national = standard.fertility(np.array([standard.national("tfr", self.date)]), edges)
        return standard.fertility((national * self.level(national, persons, mothers)).sum(axis=1) * width, edges)

    def fitted(self, persons: Array) -> tuple[Array, Array]:
        """The ASFR, and the factor by which it must be multiplied to give the first class of `persons`."""
        mothers = self.one_step_back(persons)
        schedule = self.schedule(persons, mothers)
        return schedule, self.level(schedule, persons, mothers)

    def five_years_before(self, schedule: Array, persons: Array) -> tuple[Array, Array]:
        """The factor on `schedule` that the children five years older imply, and their number five years ago."""
        for _ in range(UNDERCOUNT_YEARS // self.data.plan.step_years):
            persons = self.one_step_back(persons)
        return self.level(schedule, persons, self.one_step_back(persons)), persons[:, :1]

    def shortfall(self, persons: Array) -> Array:
        """ln(the fertility that the children five years older imply / the fertility that the youngest imply).

        A large value suggests that the youngest children were undercounted.
        """
        schedule, level = self.fitted(persons)
        return np.log(self.five_years_before(schedule, persons)[0] / level)[:, 0]

    def mismatches(self, level: Array) -> Iterator[BatchFinding]:
        """Warn where the given fertility and the children counted differ by a factor of more than 1.5."""
        if self.data.given_fertility:
            yield np.flatnonzero(level > _MISMATCH), finding("fertility-below-children")
            yield np.flatnonzero(level < 1 / _MISMATCH), finding("fertility-above-children")
