"""From a method's components to the rates of every step, under the batch's scenario."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.exposure import blend, toward
from leslie_tasks.model.demography.life_table_paths import UN_VARIANTS, Table, life_table_path
from leslie_tasks.model.demography.net_migration import migrants_by_date, with_migrants
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard, trends
from leslie_tasks.model.maths.intervals import Uncertainty
from leslie_tasks.model.maths.leslie import Array, divide, first_row
from leslie_tasks.model.rates import Rates, Step, Vital

# The UN's low and high variants: children per woman from the medium, by years since the base year.
_VARIANT_YEARS, _VARIANT_GAPS = (0, 2.5, 7.5, 12.5), (0, 0.25, 0.4, 0.5)
_VARIANT_SIGNS = dict(zip(UN_VARIANTS, (-1, 0, 1), strict=True))


def rates_of(parts: Components, uncertainty: Uncertainty) -> Rates:
    ground = parts.ground
    batch, plan, scenario, width = ground.batch, ground.plan, ground.batch.scenario, ground.plan.step_years
    n = parts.persons[batch.lead].shape[1]
    dates = [plan.base_year + width * (step + 0.5) for step in range(max(batch.steps, 1))]
    schedules = _fertility_path(scenario, parts, dates)
    tables = life_table_path(scenario, parts, dates)
    weights = [_migration_weight(scenario, date - plan.base_year) for date in dates]
    steps = [_one_step(parts, *given) for given in zip(schedules, tables, weights, strict=True)]
    closed = _one_step(parts, schedules[0], tables[0], 0)
    about_migrants: list[BatchFinding] = []
    if migrants := migrants_by_date(ground):
        flow_dates = [dates[0]] * len(dates) if scenario.based_on == "constant" else dates
        flows = [
            {sex: weight * blend(migrants[sex], date) for sex in plan.sexes}
            for date, weight in zip(flow_dates, weights, strict=True)
        ]
        steps, about_migrants = with_migrants(steps, parts, schedules, flows)
    working = {
        "asfr": dict.fromkeys(plan.sexes, schedules[0][:, :n]),
        "life_table_b": closed.b,
        "cohort_ratio": {sex: parts.in_own_classes(sex, e.survival * e.raw) for sex, e in ground.evidence.items()},
    }
    findings = (*ground.sexes_unmatched(), *ground.mortality_findings(), *parts.findings, *about_migrants)
    classes = Classes.grid(width, width * (n - 1))
    return Rates(classes, parts.persons, tuple(steps), closed, working, uncertainty, findings, parts.children_counted)


def _one_step(parts: Components, asfr: Array, tables: dict[str, Table], weight: float) -> Step:
    """`weight` scales migration, in logarithms."""
    sexes, lead, width = parts.ground.plan.sexes, parts.ground.batch.lead, parts.ground.plan.step_years
    shape = parts.persons[lead].shape
    survival = {sex: lt.survival_ratios(tables[sex].years) for sex in sexes}
    b = {sex: survival[sex] * parts.factors.get(sex, 1) ** weight for sex in sexes}
    born = first_row(asfr, b[lead], np.full((1, 1), width), 1.0)[:, : shape[1]]  # of both sexes, as if none died
    vital = Vital(
        {sex: born * parts.birth_share(sex) for sex in sexes},
        {sex: parts.in_own_classes(sex, survival[sex]) for sex in sexes},
        {sex: tables[sex].years[:, :1] / width for sex in sexes},
        {sex: tables[sex].infant_mortality for sex in sexes},
    )
    counted = parts.children_counted**weight
    return Step(
        {sex: vital.births[sex] * (vital.newborn_survival[sex] * counted) for sex in sexes},
        {sex: np.broadcast_to(parts.in_own_classes(sex, b[sex]), shape) for sex in sexes},
        asfr.sum(axis=1) * width,
        {sex: tables[sex].years.sum(axis=1) for sex in sexes},
        vital,
    )


def _migration_weight(scenario: Scenario, ahead: float) -> float:
    return scenario.migration * (0.5 ** (ahead / scenario.migration_half_life) if scenario.migration_half_life else 1)


def _fertility_path(scenario: Scenario, parts: Components, dates: list[float]) -> list[Array]:
    base, width = parts.ground.plan.base_year, parts.ground.plan.step_years
    start = blend(parts.fertility, dates[0])
    tfr = start.sum(axis=1) * width
    if scenario.tfr:
        levels = [toward(scenario.tfr, base, tfr, date) for date in dates]
    elif scenario.based_on in _VARIANT_SIGNS:
        known = min(max(parts.fertility), dates[0])
        gaps = _VARIANT_SIGNS[scenario.based_on] * np.interp(np.subtract(dates, base), _VARIANT_YEARS, _VARIANT_GAPS)
        changes = [standard.national("tfr", date) / standard.national("tfr", known) for date in dates]
        levels = [np.maximum(tfr * change + gap, 0) for change, gap in zip(changes, gaps, strict=True)]
    elif scenario.based_on == "constant":
        return _usual_fertility(parts, dates[:1]) * len(dates)
    else:
        return _usual_fertility(parts, dates)
    shape = divide(start, tfr[:, None], standard.fertility(np.ones(1), parts.ground.grid.edges))
    return [shape * level[:, None] for level in levels]


def _usual_fertility(parts: Components, dates: list[float]) -> list[Array]:
    """Through the dates that are known. After the last, fertility stays, or moves on if the method has a trend."""
    schedules, plan = [blend(parts.fertility, date) for date in dates], parts.ground.plan
    if parts.trend is None:
        return schedules
    last = max(parts.fertility)
    held = trends.held_until(last, plan.base_year) if plan.of("fertility") else last
    tfr = parts.fertility[last].sum(axis=1) * plan.step_years
    factors = trends.fertility_factors(tfr, parts.trend.last_change, [max(date - held, 0) for date in dates])
    return [asfr * factor[:, None] for asfr, factor in zip(schedules, factors, strict=True)]
