"""Compute the rates of every step from a method's components, under the batch's scenario."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.settings import Scenario
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.exposure import value_at, value_on_path
from leslie_tasks.model.demography.life_table_paths import UN_VARIANTS, StepLifeTable, life_table_path
from leslie_tasks.model.demography.net_migration import migrants_by_date, with_migrants
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard, trends
from leslie_tasks.model.maths.intervals import Uncertainty
from leslie_tasks.model.maths.leslie import Array, divide, first_row
from leslie_tasks.model.rates import Rates, Step, VitalRates

# How far the TFR of the UN's low and high variants is from the medium one, by years since the base year.
_VARIANT_YEARS, _VARIANT_GAPS = (0, 2.5, 7.5, 12.5), (0, 0.25, 0.4, 0.5)
_VARIANT_SIGNS = dict(zip(UN_VARIANTS, (-1, 0, 1), strict=True))


def rates_of(components: Components, uncertainty: Uncertainty) -> Rates:
    """The a and b of every step. Each step takes the fertility, mortality and migration at its middle."""
    data = components.data
    batch, plan, scenario, width = data.batch, data.plan, data.batch.scenario, data.plan.step_years
    n = components.persons[batch.main_sex].shape[1]
    dates = [plan.base_year + width * (step + 0.5) for step in range(max(batch.steps, 1))]
    schedules = _fertility_path(scenario, components, dates)
    tables = life_table_path(scenario, components, dates)
    weights = [_migration_weight(scenario, date - plan.base_year) for date in dates]
    steps = [_one_step(components, *given) for given in zip(schedules, tables, weights, strict=True)]
    closed = _one_step(components, schedules[0], tables[0], 0)
    migrant_findings: list[BatchFinding] = []
    if migrants := migrants_by_date(data):
        flow_dates = [dates[0]] * len(dates) if scenario.based_on == "constant" else dates
        flows = [
            {sex: weight * value_at(migrants[sex], date) for sex in plan.sexes}
            for date, weight in zip(flow_dates, weights, strict=True)
        ]
        steps, migrant_findings = with_migrants(steps, components, schedules, flows)
    working = {
        "asfr": dict.fromkeys(plan.sexes, schedules[0][:, :n]),
        "life_table_b": closed.b,
        "cohort_ratio": {
            sex: components.in_model_classes(sex, comparison.survival * comparison.factors)
            for sex, comparison in data.cohort_comparisons.items()
        },
    }
    findings = (*data.sexes_unmatched(), *data.mortality_findings(), *components.findings, *migrant_findings)
    classes = Classes.grid(width, width * (n - 1))
    return Rates(
        classes, components.persons, tuple(steps), closed, working, uncertainty, findings, components.children_counted
    )


def _one_step(components: Components, asfr: Array, tables: dict[str, StepLifeTable], weight: float) -> Step:
    """The rates of one step. `weight` multiplies the migration rates: 0 gives no migration, and 1 all of it."""
    sexes, main_sex, width = components.data.plan.sexes, components.data.batch.main_sex, components.data.plan.step_years
    shape = components.persons[main_sex].shape
    survival = {sex: lt.survival_ratios(tables[sex].years) for sex in sexes}
    b = {sex: survival[sex] * components.factors.get(sex, 1) ** weight for sex in sexes}
    # The births of both sexes per woman: the first row of L if no newborn child died.
    born = first_row(asfr, b[main_sex], np.full((1, 1), width), 1.0)[:, : shape[1]]
    vital = VitalRates(
        {sex: born * components.birth_share(sex) for sex in sexes},
        {sex: components.in_model_classes(sex, survival[sex]) for sex in sexes},
        {sex: tables[sex].years[:, :1] / width for sex in sexes},
        {sex: tables[sex].infant_mortality for sex in sexes},
    )
    counted = components.children_counted**weight
    return Step(
        {sex: vital.births[sex] * (vital.newborn_survival[sex] * counted) for sex in sexes},
        {sex: np.broadcast_to(components.in_model_classes(sex, b[sex]), shape) for sex in sexes},
        asfr.sum(axis=1) * width,
        {sex: tables[sex].years.sum(axis=1) for sex in sexes},
        vital,
    )


def _migration_weight(scenario: Scenario, ahead: float) -> float:
    """The share of the estimated migration that the scenario keeps, `ahead` years after the base year."""
    return scenario.migration * (0.5 ** (ahead / scenario.migration_half_life) if scenario.migration_half_life else 1)


def _fertility_path(scenario: Scenario, components: Components, dates: list[float]) -> list[Array]:
    """The ASFR at each of `dates`, under the scenario."""
    base, width = components.data.plan.base_year, components.data.plan.step_years
    start = value_at(components.fertility, dates[0])
    tfr = start.sum(axis=1) * width
    if scenario.tfr:
        levels = [value_on_path(scenario.tfr, base, tfr, date) for date in dates]
    elif scenario.based_on in _VARIANT_SIGNS:
        known = min(max(components.fertility), dates[0])
        gaps = _VARIANT_SIGNS[scenario.based_on] * np.interp(np.subtract(dates, base), _VARIANT_YEARS, _VARIANT_GAPS)
        changes = [standard.national("tfr", date) / standard.national("tfr", known) for date in dates]
        levels = [np.maximum(tfr * change + gap, 0) for change, gap in zip(changes, gaps, strict=True)]
    elif scenario.based_on == "constant":
        return _baseline_fertility(components, dates[:1]) * len(dates)
    else:
        return _baseline_fertility(components, dates)
    shape = divide(start, tfr[:, None], standard.fertility(np.ones(1), components.data.grid.edges))
    return [shape * level[:, None] for level in levels]


def _baseline_fertility(components: Components, dates: list[float]) -> list[Array]:
    """The ASFR at each of `dates`, interpolated between the known schedules.

    After the last of those, fertility stays constant, or keeps changing if the method has a trend.
    """
    schedules, plan = [value_at(components.fertility, date) for date in dates], components.data.plan
    if components.trend is None:
        return schedules
    last = max(components.fertility)
    constant_until = trends.held_until(last, plan.base_year) if plan.of("fertility") else last
    tfr = components.fertility[last].sum(axis=1) * plan.step_years
    factors = trends.fertility_factors(
        tfr, components.trend.last_change, [max(date - constant_until, 0) for date in dates]
    )
    return [asfr * factor[:, None] for asfr, factor in zip(schedules, factors, strict=True)]
