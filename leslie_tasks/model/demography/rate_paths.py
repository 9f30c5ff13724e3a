"""From a method's components to the rates of every step, under the batch's scenario."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import BySex
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.exposure import blend
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.demography.net_migration import migrants_by_date, with_migrants
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.intervals import ErrorModel
from leslie_tasks.model.maths.leslie import Array, divide, first_row
from leslie_tasks.model.rates import Rates, Step, Vital

# The UN's low and high variants: children per woman from the medium, by years since the base year.
_VARIANT_YEARS, _VARIANT_GAPS = (0, 2.5, 7.5, 12.5), (0, 0.25, 0.4, 0.5)
_VARIANT_SIGNS = {"low": -1, "medium": 0, "high": 1}
# In the search for a life table with a given life expectancy.
_MOST_ROUNDS, _CLOSE_ENOUGH_YEARS = 4, 1e-3


def rates_of(parts: Components, errors: Sequence[ErrorModel]) -> Rates:
    ground = parts.ground
    batch, plan = ground.batch, ground.plan
    scenario, lead, width = batch.scenario, batch.lead, plan.step_years
    regions, n = parts.persons[lead].shape
    dates = [plan.base_year + width * (step + 0.5) for step in range(max(batch.steps, 1))]
    schedules = _fertility_path(scenario, parts, dates)
    tables = _life_table_path(scenario, ground, dates)
    weights = [_migration_weight(scenario, date - plan.base_year) for date in dates]

    def one_step(asfr: Array, years: BySex, weight: float) -> Step:
        factors = {sex: factor if weight == 1 else factor**weight for sex, factor in parts.factors.items()}
        full = {sex: lt.survival_ratios(years[sex]) * factors.get(sex, 1) for sex in plan.sexes}
        a = {sex: first_row(asfr, full[lead], years[sex][:, :1], parts.birth_share(sex))[:, :n] for sex in plan.sexes}
        b = {sex: np.broadcast_to(parts.in_own_classes(sex, full[sex]), (regions, n)) for sex in plan.sexes}
        newborn = {sex: years[sex][:, :1] / width for sex in plan.sexes}
        expectancy = {sex: years[sex].sum(axis=1) for sex in plan.sexes}
        vital = Vital(
            {sex: a[sex] / newborn[sex] for sex in plan.sexes},
            {sex: parts.in_own_classes(sex, lt.survival_ratios(years[sex])) for sex in plan.sexes},
            newborn,
            {sex: lt.infant_mortality(standard.mortality(sex, expectancy[sex])) for sex in plan.sexes},
        )
        return Step(a, b, asfr.sum(axis=1) * width, expectancy, vital)

    steps = [one_step(*given) for given in zip(schedules, tables, weights, strict=True)]
    closed = one_step(schedules[0], tables[0], 0)
    if migrants := migrants_by_date(ground):
        flow_dates = [dates[0]] * len(dates) if scenario.based_on == "constant" else dates
        flows = [
            {sex: weight * blend(migrants[sex], date) for sex in plan.sexes}
            for date, weight in zip(flow_dates, weights, strict=True)
        ]
        steps = list(with_migrants(steps, parts, schedules, tables, flows))
    working = {
        "asfr": dict.fromkeys(plan.sexes, schedules[0][:, :n]),
        "life_table_b": closed.b,
        "cohort_ratio": {sex: parts.in_own_classes(sex, e.survival * e.raw) for sex, e in ground.evidence.items()},
    }
    departure = ground.evidence[lead].departure if ground.evidence else np.zeros(regions)
    return Rates(
        Classes.grid(width, width * (n - 1)),
        parts.persons,
        tuple(steps),
        closed,
        working,
        np.stack([model.at(departure) for model in errors], axis=1),
        (*ground.sexes_unmatched(), *parts.findings),
    )


def _migration_weight(scenario: Scenario, ahead: float) -> float:
    return scenario.migration * (0.5 ** (ahead / scenario.migration_half_life) if scenario.migration_half_life else 1)


def _toward(targets: dict[int, float], base_year: int, start: Array, date: float) -> Array:
    """On the path from the region's own level through the years given."""
    points = {float(base_year): start} | {float(year): np.full(len(start), value) for year, value in targets.items()}
    return blend(points, date)


def _fertility_path(scenario: Scenario, parts: Components, dates: list[float]) -> list[Array]:
    base, width = parts.ground.plan.base_year, parts.ground.plan.step_years
    start = blend(parts.fertility, dates[0])
    tfr = start.sum(axis=1) * width
    if scenario.tfr:
        levels = [_toward(scenario.tfr, base, tfr, date) for date in dates]
    elif scenario.based_on in _VARIANT_SIGNS:
        known = min(max(parts.fertility), dates[0])
        gaps = _VARIANT_SIGNS[scenario.based_on] * np.interp(np.subtract(dates, base), _VARIANT_YEARS, _VARIANT_GAPS)
        changes = [standard.national("tfr", date) / standard.national("tfr", known) for date in dates]
        levels = [np.maximum(tfr * change + gap, 0) for change, gap in zip(changes, gaps, strict=True)]
    elif scenario.based_on == "constant":
        return [start] * len(dates)
    elif parts.drift:
        return [start * factor[:, None] for factor in parts.drift(tfr, len(dates))]
    else:
        return [blend(parts.fertility, date) for date in dates]
    shape = divide(start, tfr[:, None], standard.fertility(np.ones(1), parts.ground.grid.edges))
    return [shape * level[:, None] for level in levels]


def _life_table_path(scenario: Scenario, ground: Groundwork, dates: list[float]) -> list[BySex]:
    """nLx on the full grid, by step and sex."""
    start = {sex: blend(by_date, dates[0]) for sex, by_date in ground.mortality.items()}
    years = {sex: ground.class_years(mx) for sex, mx in start.items()}
    level = {sex: table.sum(axis=1) for sex, table in years.items()}
    lead = ground.batch.lead
    if scenario.life_expectancy:
        targets = [_toward(scenario.life_expectancy, ground.plan.base_year, level[lead], date) for date in dates]
        gains = [dict.fromkeys(start, target - level[lead]) for target in targets]
    elif scenario.based_on in _VARIANT_SIGNS:
        known = min(max(ground.mortality[lead]), dates[0])
        gains = [
            {sex: np.array([standard.national(sex, date) - standard.national(sex, known)]) for sex in start}
            for date in dates
        ]
    elif scenario.based_on == "constant" or len(ground.mortality[lead]) == 1:
        return [years] * len(dates)
    else:
        return [{sex: ground.class_years(blend(m, date)) for sex, m in ground.mortality.items()} for date in dates]
    return [
        {
            sex: pool(_improved(sex, mx, level[sex], level[sex] + gain[sex]), ground.grid.edges)
            for sex, mx in start.items()
        }
        for gain in gains
    ]


def _improved(sex: str, mx: Array, level: Array, target: Array) -> Array:
    """Lx with the life expectancy `target`: each age's mx changes as the standard's does, keeping its own shape."""
    shape, aim = mx / standard.mortality(sex, level), target
    for _ in range(_MOST_ROUNDS):
        years = lt.person_years(np.minimum(shape * standard.mortality(sex, aim), lt.HIGHEST_MX))
        miss = target - years.sum(axis=1)
        if np.abs(miss).max() < _CLOSE_ENOUGH_YEARS:
            break
        aim = aim + np.where(np.abs(miss) < _CLOSE_ENOUGH_YEARS, 0, miss)
    return years
