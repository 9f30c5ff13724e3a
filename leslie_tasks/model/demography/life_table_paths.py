"""The life table of every step, under a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.exposure import value_at, value_on_path
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard, trends
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array

UN_VARIANTS = ("low", "medium", "high")
# Limits of the search for a life table with a given life expectancy.
_MOST_ROUNDS, _CLOSE_ENOUGH_YEARS = 4, 1e-3


class StepLifeTable(NamedTuple):
    """The parts of one sex's life table that a step needs."""

    years: Array  # nLx on the full grid
    infant_mortality: Array


@dataclass(frozen=True)
class _StartingMortality:
    """One sex's mortality at one date. Life tables for other life expectancies are derived from it."""

    data: BaseData
    sex: str
    date: float
    assumed: Array | None = None  # a life expectancy to use in place of the mortality in `data`

    @cached_property
    def mx(self) -> Array:
        return value_at(self.data.mortality[self.sex], self.date)

    @cached_property
    def life_expectancy(self) -> Array:
        return self.table.years.sum(axis=1) if self.assumed is None else self.assumed

    @cached_property
    def table(self) -> StepLifeTable:
        if self.assumed is not None:
            return self.table_for(self.assumed)
        return StepLifeTable(self.data.class_years(self.mx), lt.infant_mortality(self.mx))

    def table_for(self, target: Array) -> StepLifeTable:
        """A life table with the life expectancy `target`.

        The death rate of each age changes in the same proportion as the standard's does, so that the region keeps its
        own age pattern. If it has no pattern of its own, the standard's table is used.
        """
        plan, sex = self.data.plan, self.sex
        if all(slot.series.measure == "life_expectancy" for slot in plan.of("mortality")):
            return StepLifeTable(
                standard.class_years(sex, target, plan.step_years), standard.infant_mortality(sex, target)
            )
        shape, aim = self.mx / standard.mortality(sex, self.life_expectancy), target
        for _ in range(_MOST_ROUNDS):
            mx = np.minimum(shape * standard.mortality(sex, aim), lt.HIGHEST_MX)
            years = lt.person_years(mx)
            error = target - years.sum(axis=1)
            if np.abs(error).max() < _CLOSE_ENOUGH_YEARS:
                break
            aim = aim + np.where(np.abs(error) < _CLOSE_ENOUGH_YEARS, 0, error)
        return StepLifeTable(pool(years, self.data.grid.edges), lt.infant_mortality(mx))


def life_table_path(scenario: Scenario, components: Components, dates: list[float]) -> list[dict[str, StepLifeTable]]:
    """The life tables for the steps whose middles are `dates`: one dictionary by sex for each step."""
    data, base = components.data, components.data.plan.base_year
    assumed = components.trend.life_expectancy if components.trend else {}
    starts = {sex: _StartingMortality(data, sex, dates[0], assumed.get(sex)) for sex in data.plan.sexes}
    of_main_sex = starts[data.batch.main_sex]
    if scenario.life_expectancy:
        gains = [
            value_on_path(scenario.life_expectancy, base, of_main_sex.life_expectancy, date)
            - of_main_sex.life_expectancy
            for date in dates
        ]
        paths = {
            sex: [start.table_for(start.life_expectancy + gain) for gain in gains] for sex, start in starts.items()
        }
    elif scenario.based_on in UN_VARIANTS:
        known = base if assumed else min(max(data.mortality[of_main_sex.sex]), dates[0])
        paths = {sex: _with_national_gains(start, known, dates) for sex, start in starts.items()}
    elif scenario.based_on == "constant":
        paths = {sex: _baseline_path(components, sex, dates[:1]) * len(dates) for sex in starts}
    else:
        paths = {sex: _baseline_path(components, sex, dates) for sex in starts}
    return [{sex: path[step] for sex, path in paths.items()} for step in range(len(dates))]


def _with_national_gains(start: _StartingMortality, known: float, dates: list[float]) -> list[StepLifeTable]:
    """Life tables whose life expectancy gains as many years as Indonesia's does after the date `known`."""
    gains = (standard.national(start.sex, date) - standard.national(start.sex, known) for date in dates)
    return [start.table_for(start.life_expectancy + gain) for gain in gains]


def _baseline_path(components: Components, sex: str, dates: list[float]) -> list[StepLifeTable]:
    """Life tables that follow the given figures.

    After the last figure, mortality stays constant, or improves if the method has a trend.
    """
    data, trend = components.data, components.trend
    if trend and trend.life_expectancy:
        last = _StartingMortality(data, sex, data.plan.base_year, trend.life_expectancy[sex])
        constant_until = last.date
    else:
        last = _StartingMortality(data, sex, max(data.mortality[sex]))
        constant_until = trends.held_until(last.date, data.plan.base_year) if trend else np.inf
    tables = []
    for date in dates:
        if date > constant_until:
            tables.append(
                last.table_for(trends.life_expectancy_after(sex, date - constant_until, last.life_expectancy))
            )
        elif date >= last.date or len(data.mortality[sex]) == 1:
            tables.append(last.table)
        else:
            tables.append(_StartingMortality(data, sex, date).table)
    return tables
