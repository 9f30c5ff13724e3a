"""The life table of every step, under a scenario."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.exposure import blend, toward
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard, trends
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array

UN_VARIANTS = ("low", "medium", "high")
# In the search for a life table with a given life expectancy.
_MOST_ROUNDS, _CLOSE_ENOUGH_YEARS = 4, 1e-3


class Table(NamedTuple):
    years: Array  # nLx on the full grid
    infant_mortality: Array


@dataclass(frozen=True)
class _Start:
    """One sex's mortality at one date, from which other levels are reached."""

    ground: Groundwork
    sex: str
    date: float
    assumed: Array | None = None  # a life expectancy that stands in for the groundwork's

    @cached_property
    def mx(self) -> Array:
        return blend(self.ground.mortality[self.sex], self.date)

    @cached_property
    def level(self) -> Array:
        return self.table.years.sum(axis=1) if self.assumed is None else self.assumed

    @cached_property
    def table(self) -> Table:
        if self.assumed is not None:
            return self.at_level(self.assumed)
        return Table(self.ground.class_years(self.mx), lt.infant_mortality(self.mx))

    def at_level(self, target: Array) -> Table:
        """Each age's mx changes as the standard's does, keeping its own shape."""
        plan, sex = self.ground.plan, self.sex
        if all(slot.series.measure == "life_expectancy" for slot in plan.of("mortality")):
            return Table(standard.class_years(sex, target, plan.step_years), standard.infant_mortality(sex, target))
        shape, aim = self.mx / standard.mortality(sex, self.level), target
        for _ in range(_MOST_ROUNDS):
            mx = np.minimum(shape * standard.mortality(sex, aim), lt.HIGHEST_MX)
            years = lt.person_years(mx)
            miss = target - years.sum(axis=1)
            if np.abs(miss).max() < _CLOSE_ENOUGH_YEARS:
                break
            aim = aim + np.where(np.abs(miss) < _CLOSE_ENOUGH_YEARS, 0, miss)
        return Table(pool(years, self.ground.grid.edges), lt.infant_mortality(mx))


def life_table_path(scenario: Scenario, parts: Components, dates: list[float]) -> list[dict[str, Table]]:
    """By step and sex."""
    ground, base = parts.ground, parts.ground.plan.base_year
    assumed = parts.trend.life_expectancy if parts.trend else {}
    starts = {sex: _Start(ground, sex, dates[0], assumed.get(sex)) for sex in ground.plan.sexes}
    lead = starts[ground.batch.lead]
    if scenario.life_expectancy:
        gains = [toward(scenario.life_expectancy, base, lead.level, date) - lead.level for date in dates]
        paths = {sex: [start.at_level(start.level + gain) for gain in gains] for sex, start in starts.items()}
    elif scenario.based_on in UN_VARIANTS:
        known = base if assumed else min(max(ground.mortality[lead.sex]), dates[0])
        paths = {sex: _as_the_nation(start, known, dates) for sex, start in starts.items()}
    elif scenario.based_on == "constant":
        paths = {sex: _usual_path(parts, sex, dates[:1]) * len(dates) for sex in starts}
    else:
        paths = {sex: _usual_path(parts, sex, dates) for sex in starts}
    return [{sex: path[step] for sex, path in paths.items()} for step in range(len(dates))]


def _as_the_nation(start: _Start, known: float, dates: list[float]) -> list[Table]:
    gains = (standard.national(start.sex, date) - standard.national(start.sex, known) for date in dates)
    return [start.at_level(start.level + gain) for gain in gains]


def _usual_path(parts: Components, sex: str, dates: list[float]) -> list[Table]:
    """Through the figures given. After the last, mortality stays, or improves if the method has a trend."""
    ground, trend = parts.ground, parts.trend
    if trend and trend.life_expectancy:
        last = _Start(ground, sex, ground.plan.base_year, trend.life_expectancy[sex])
        held = last.date
    else:
        last = _Start(ground, sex, max(ground.mortality[sex]))
        held = trends.held_until(last.date, ground.plan.base_year) if trend else np.inf
    tables = []
    for date in dates:
        if date > held:
            tables.append(last.at_level(trends.life_expectancy_after(sex, date - held, last.level)))
        elif date >= last.date or len(ground.mortality[sex]) == 1:
            tables.append(last.table)
        else:
            tables.append(_Start(ground, sex, date).table)
    return tables
