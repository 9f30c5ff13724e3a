"""Net migrants that are given as numbers of persons, and how they are included in each step's a and b."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.maths import migration
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.life_table import AGES
from leslie_tasks.model.plan import Slot
from leslie_tasks.model.rates import Step

# Rogers and Castro's (1981) basic standard schedule of migration rates, for a figure without ages.
_BY_AGE = 0.02 * np.exp(-0.1 * AGES) + 0.06 * np.exp(-0.1 * (AGES - 20) - np.exp(-0.4 * (AGES - 20))) + 0.003
_NEARLY_NOBODY = 1e-9  # lets migrants be spread over a class that is empty


def migrants_by_date(data: BaseData) -> dict[str, dict[float, Array]]:
    """Net migrants per step on the model's grid, by sex and date; empty if the plan has none."""
    dated: dict[float, dict[str, Array]] = {}
    for slot, values in data.batch.inputs.items():
        if slot.role == "migration":
            per_step = _on_grid(slot, values, data) * data.plan.step_years / slot.series.span
            dated.setdefault(slot.series.middle, {})[slot.sex] = per_step
    return {sex: {date: _of_sex(given, sex) for date, given in dated.items()} for sex in data.plan.sexes if dated}


def _of_sex(given: dict[str, Array], sex: str) -> Array:
    """The migrants of one sex.

    A sex without a figure gets what the total leaves, in equal shares if neither sex has a figure. Without a total it
    has no migrants.
    """
    if sex in given:
        return given[sex]
    others = np.sum([values for other, values in given.items() if other != "total"], axis=0)
    if sex == "total":
        return others
    if "total" not in given:
        return 0 * others
    return (given["total"] - others) / len({"female", "male"} - given.keys())


def _on_grid(slot: Slot, values: Array, data: BaseData) -> Array:
    """The migrants in the model's classes.

    Within a given class, they are spread over the ages in proportion to the population. A figure without ages is also
    weighted by the standard schedule of migration.
    """
    classes, persons = slot.series.classes or Classes((0,)), data.persons[data.batch.main_sex]
    weights = np.repeat(persons + _NEARLY_NOBODY, np.diff([*data.grid.starts, len(AGES)]), axis=1)
    if not slot.series.classes:
        weights = weights * _BY_AGE
    singles = np.zeros_like(weights)
    for column, (start, end) in enumerate(zip(classes.starts, classes.ends, strict=True)):
        ages = slice(min(start, AGES[-1]), None if end == OPEN else end)
        singles[:, ages] += values[:, column, None] * divide(weights[:, ages], weights[:, ages].sum(1, keepdims=True))
    return pool(singles, data.grid.edges)


def with_migrants(
    steps: list[Step], components: Components, schedules: list[Array], flows: list[dict[str, Array]]
) -> tuple[list[Step], list[BatchFinding]]:
    """Change each step's a and b, so that the matrix alone gives the population that includes the migrants.

    `steps` are the rates without migration, `schedules` each step's ASFR, and `flows` each step's net migrants. The
    findings name the regions in which more people are to leave a class than it has.
    """
    plan, persons, main_sex = components.data.plan, components.persons, components.data.batch.main_sex
    new_steps, findings = [], dict[int, Finding]()
    for number, (step, asfr, migrants) in enumerate(zip(steps, schedules, flows, strict=True)):
        assert step.vital is not None
        after = {sex: migration.survivors_with_migrants(step.b[sex], persons[sex], migrants[sex]) for sex in persons}
        births = migration.births_with_migrants(
            asfr, persons[main_sex], migrants[main_sex], after[main_sex], plan.step_years
        )
        a, b, born = {}, {}, {}
        for sex in persons:
            own_births = births.sum(axis=1, keepdims=True) * components.birth_share(sex)
            after[sex][:, :1] += own_births * step.vital.newborn_survival[sex] * components.children_counted
            lacking = np.maximum(-after[sex], 0) + np.maximum(-persons[sex] - migrants[sex] / 2, 0)
            for row, item in _emigration_findings(lacking, migrants[sex], components.data, sex, number):
                findings.setdefault(row, item)
            after[sex] = np.maximum(after[sex], 0)
            a[sex], b[sex] = migration.equivalent_rates(
                step.a[sex], step.b[sex], persons[sex], persons[main_sex], after[sex]
            )
            closed_births = (step.vital.births[sex] * persons[main_sex]).sum(axis=1, keepdims=True)
            born[sex] = step.vital.births[sex] * divide(own_births, closed_births, 1)
        new_steps.append(replace(step, a=a, b=b, vital=replace(step.vital, births=born)))
        persons = after
    return new_steps, list(findings.items())


def _emigration_findings(
    lacking: Array, migrants: Array, data: BaseData, sex: str, step: int
) -> Iterator[tuple[int, Finding]]:
    """A finding for each region that has too few people for its emigrants, about the class that lacks most."""
    for row in np.flatnonzero(lacking.max(axis=1) >= 1).tolist():
        worst = lacking[row].argmax()
        numbers = {"leaving": -float(migrants[row, worst]), "short": float(lacking[row, worst])}
        year = data.plan.base_year + step * data.plan.step_years
        yield row, finding("emigration-exceeds-cohort", ages=data.grid.labels[worst], sex=sex, year=year, **numbers)
