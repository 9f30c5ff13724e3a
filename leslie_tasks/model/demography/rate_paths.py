"""From a method's components to the rates of every step, under a scenario."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.components import Components, drift
from leslie_tasks.model.demography.exposure import blend
from leslie_tasks.model.demography.net_migration import add_migrants, migrants_by_date
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide, first_row
from leslie_tasks.model.plan import Inputs, Rates, Step

# The UN's low and high variants: children per woman from the medium, by years since the base year.
_VARIANT_YEARS, _VARIANT_GAPS = (0, 2.5, 7.5, 12.5), (0, 0.25, 0.4, 0.5)
_VARIANT_SIGNS = {"low": -1, "medium": 0, "high": 1}


def rates_under(scenario: Scenario, parts: Components, inputs: Inputs, steps: int) -> Rates:
    plan, lead, width = parts.plan, parts.lead, parts.plan.step_years
    regions, n = parts.persons[lead].shape
    dates = [plan.base_year + width * (step + 0.5) for step in range(max(steps, 1))]
    schedules = _fertility_path(scenario, parts, dates)
    tables = _life_table_path(scenario, parts, dates)
    weights = [_migration_weight(scenario, date - plan.base_year) for date in dates]

    def one_step(asfr: Array, years: dict[str, Array], weight: float) -> Step:
        factors = {sex: factor if weight == 1 else factor**weight for sex, factor in parts.factor.items()}
        full = {sex: lt.survival_ratios(years[sex]) * factors.get(sex, 1) for sex in plan.sexes}
        a = {sex: first_row(asfr, full[lead], years[sex][:, :1], parts.shares[sex])[:, :n] for sex in plan.sexes}
        b = {sex: np.broadcast_to(parts.as_modelled(sex, full[sex]), (regions, n)) for sex in plan.sexes}
        if plan.method == "cohort-change":  # its ratios hide mortality, and its a is not a birth rate
            return Step(a, b)
        return Step(a, b, asfr.sum(axis=1) * width, {sex: years[sex].sum(axis=1) for sex in plan.sexes})

    path = [one_step(*given) for given in zip(schedules, tables, weights, strict=True)]
    closed = one_step(schedules[0], tables[0], 0)
    if migrants := migrants_by_date(inputs, parts):
        held = [dates[0]] * len(dates) if scenario.based_on == "constant" else dates
        flows = [{s: w * blend(migrants[s], date) for s in plan.sexes} for date, w in zip(held, weights, strict=True)]
        first_years = [{sex: years[sex][:, 0] for sex in plan.sexes} for years in tables]
        add_migrants(path, parts, schedules, first_years, flows)
    working = {
        "asfr": dict.fromkeys(plan.sexes, schedules[0][:, :n]),
        "life_table_b": closed.b,
        "cohort_ratio": {sex: parts.as_modelled(sex, e.survival * e.raw) for sex, e in parts.evidence.items()},
    }
    evidence = parts.evidence.get(lead)
    return Rates(
        Classes.grid(width, width * (n - 1)),
        parts.persons,
        path,
        None if plan.method == "cohort-change" else closed,
        working,
        evidence.departure if evidence else np.zeros(regions),
        list(parts.seen),
    )


def _migration_weight(scenario: Scenario, ahead: float) -> float:
    return scenario.migration * (0.5 ** (ahead / scenario.migration_half_life) if scenario.migration_half_life else 1)


def _toward(targets: dict[int, float], base_year: int, start: Array, date: float) -> Array:
    """On the path from the region's own level through the years given."""
    points = {float(base_year): start} | {float(year): np.full(len(start), value) for year, value in targets.items()}
    return blend(points, date)


def _fertility_path(scenario: Scenario, parts: Components, dates: list[float]) -> list[Array]:
    base, width = parts.plan.base_year, parts.plan.step_years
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
    elif factors := drift(parts, tfr, len(dates)):
        return [start * factor[:, None] for factor in factors]
    else:
        return [blend(parts.fertility, date) for date in dates]
    shape = divide(start, tfr[:, None], standard.fertility(np.ones(1), parts.grid.edges))
    return [shape * level[:, None] for level in levels]


def _life_table_path(scenario: Scenario, parts: Components, dates: list[float]) -> list[dict[str, Array]]:
    """nLx on the full grid, by step and sex."""
    start = {sex: blend(by_date, dates[0]) for sex, by_date in parts.mortality.items()}
    years = {sex: parts.class_years(mx) for sex, mx in start.items()}
    level = {sex: table.sum(axis=1) for sex, table in years.items()}
    lead = parts.lead
    if scenario.life_expectancy:
        targets = [_toward(scenario.life_expectancy, parts.plan.base_year, level[lead], date) for date in dates]
        gains = [dict.fromkeys(start, target - level[lead]) for target in targets]
    elif scenario.based_on in _VARIANT_SIGNS:
        known = min(max(parts.mortality[lead]), dates[0])
        gains = [
            {sex: np.array([standard.national(sex, date) - standard.national(sex, known)]) for sex in start}
            for date in dates
        ]
    elif scenario.based_on == "constant" or len(parts.mortality[lead]) == 1:
        return [years] * len(dates)
    else:
        return [{sex: parts.class_years(blend(m, date)) for sex, m in parts.mortality.items()} for date in dates]
    return [
        {
            sex: pool(_improved(sex, mx, level[sex], level[sex] + gain[sex]), parts.grid.edges)
            for sex, mx in start.items()
        }
        for gain in gains
    ]


def _improved(sex: str, mx: Array, level: Array, target: Array) -> Array:
    """Lx with the life expectancy `target`: each age's mx changes as the standard's does, keeping its own shape."""
    shape, aim = mx / standard.mortality(sex, level), target
    for _ in range(4):
        years = lt.person_years(np.minimum(shape * standard.mortality(sex, aim), 1.9))
        miss = target - years.sum(axis=1)
        if np.abs(miss).max() < 1e-3:
            break
        aim = aim + np.where(np.abs(miss) < 1e-3, 0, miss)
    return years
