"""Net migrants given as numbers, folded into each step's a and b."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import BySex
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import migration
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.life_table import AGES
from leslie_tasks.model.plan import Slot
from leslie_tasks.model.rates import Step

# Rogers and Castro's (1981) basic standard schedule of migration rates, for a figure without ages.
_BY_AGE = 0.02 * np.exp(-0.1 * AGES) + 0.06 * np.exp(-0.1 * (AGES - 20) - np.exp(-0.4 * (AGES - 20))) + 0.003
_NEARLY_NOBODY = 1e-9  # lets migrants be spread over a class that is empty


def migrants_by_date(ground: Groundwork) -> dict[str, dict[float, Array]]:
    """Net migrants per step on the model's grid, by sex and date; empty if the plan has none."""
    dated: dict[float, dict[str, Array]] = {}
    for slot, values in ground.batch.inputs.items():
        if slot.role == "migration":
            per_step = _on_grid(slot, values, ground) * ground.plan.step_years / slot.series.span
            dated.setdefault(slot.series.middle, {})[slot.sex] = per_step
    return {sex: {date: _of_sex(given, sex) for date, given in dated.items()} for sex in ground.plan.sexes if dated}


def _of_sex(given: dict[str, Array], sex: str) -> Array:
    """A total is shared equally; a sex with no figure has no migrants."""
    if sex in given:
        return given[sex]
    others = np.sum([values for other, values in given.items() if other != "total"], axis=0)
    if sex == "total":
        return others
    if "total" not in given:
        return 0 * others
    return (given["total"] - others) / len({"female", "male"} - given.keys())


def _on_grid(slot: Slot, values: Array, ground: Groundwork) -> Array:
    """Each class's migrants are spread over its ages like the people there, and like the standard if it has no ages."""
    classes, persons = slot.series.classes or Classes((0,)), ground.persons[ground.batch.lead]
    weights = np.repeat(persons + _NEARLY_NOBODY, np.diff([*ground.grid.starts, len(AGES)]), axis=1)
    if not slot.series.classes:
        weights = weights * _BY_AGE
    singles = np.zeros_like(weights)
    for column, (start, end) in enumerate(zip(classes.starts, classes.ends, strict=True)):
        ages = slice(min(start, AGES[-1]), None if end == OPEN else end)
        singles[:, ages] += values[:, column, None] * divide(weights[:, ages], weights[:, ages].sum(1, keepdims=True))
    return pool(singles, ground.grid.edges)


def with_migrants(
    steps: list[Step], parts: Components, schedules: list[Array], tables: list[BySex], flows: list[dict[str, Array]]
) -> Iterator[Step]:
    """Rates that give what each step's closed rates and its migrants give together. `tables` are their nLx."""
    persons, lead, width = parts.persons, parts.ground.batch.lead, parts.ground.plan.step_years
    for step, asfr, years, migrants in zip(steps, schedules, tables, flows, strict=True):
        after = {sex: migration.survivors_with_migrants(step.b[sex], persons[sex], migrants[sex]) for sex in persons}
        births = migration.births_with_migrants(asfr, persons[lead], migrants[lead], after[lead], width).sum(axis=1)
        a, b = {}, {}
        for sex in persons:
            after[sex][:, 0] += births * parts.birth_share(sex) * years[sex][:, 0] / width
            after[sex] = np.maximum(after[sex], 0)
            a[sex], b[sex] = migration.equivalent_rates(
                step.a[sex], step.b[sex], persons[sex], persons[lead], after[sex]
            )
        yield replace(step, a=a, b=b)
        persons = after
