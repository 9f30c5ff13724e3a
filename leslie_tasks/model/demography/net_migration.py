"""Net migrants given as numbers, folded into each step's a and b."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.maths import migration
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.life_table import AGES
from leslie_tasks.model.plan import Inputs, Slot, Step

# Rogers and Castro's (1981) basic standard schedule of migration rates, for a figure without ages.
_BY_AGE = 0.02 * np.exp(-0.1 * AGES) + 0.06 * np.exp(-0.1 * (AGES - 20) - np.exp(-0.4 * (AGES - 20))) + 0.003


def migrants_by_date(inputs: Inputs, parts: Components) -> dict[str, dict[float, Array]]:
    """Net migrants per step on the model's grid, by sex and date; empty if the plan has none."""
    dated: dict[float, dict[str, Array]] = {}
    for slot, values in inputs.items():
        if slot.role == "migration":
            per_step = _on_grid(slot, values, parts) * parts.plan.step_years / slot.held.span
            dated.setdefault(slot.held.middle, {})[slot.sex] = per_step
    return {sex: {date: _of_sex(given, sex) for date, given in dated.items()} for sex in parts.plan.sexes if dated}


def _of_sex(given: dict[str, Array], sex: str) -> Array:
    """A total is shared equally; a sex with no figure has no migrants."""
    if sex in given:
        return given[sex]
    others = np.sum([values for other, values in given.items() if other != "total"], axis=0)
    if sex == "total":
        return others
    return (given["total"] - others) / (3 - len(given)) if "total" in given else 0 * others


def _on_grid(slot: Slot, values: Array, parts: Components) -> Array:
    """Each class's migrants are spread over its ages like the people there, and like the standard if it has no ages."""
    classes, persons = slot.held.classes or Classes((0,)), parts.persons[parts.lead]
    weights = np.repeat(persons + 1e-9, np.diff([*parts.grid.starts, len(AGES)]), axis=1)
    if not slot.held.classes:
        weights = weights * _BY_AGE
    singles = np.zeros_like(weights)
    for column, (start, end) in enumerate(zip(classes.starts, classes.ends, strict=True)):
        ages = slice(min(start, AGES[-1]), None if end == OPEN else end)
        singles[:, ages] += values[:, column, None] * divide(weights[:, ages], weights[:, ages].sum(1, keepdims=True))
    return pool(singles, parts.grid.edges)


def add_migrants(
    path: list[Step],
    parts: Components,
    schedules: list[Array],
    first_years: list[dict[str, Array]],
    flows: list[dict[str, Array]],
) -> None:
    """Change each step's rates so that they give what the closed rates and that step's migrants give together."""
    persons, lead, width = parts.persons, parts.lead, parts.plan.step_years
    for step, asfr, years, migrants in zip(path, schedules, first_years, flows, strict=True):
        after = {sex: migration.survivors_with_migrants(step.b[sex], persons[sex], migrants[sex]) for sex in persons}
        births = migration.births_with_migrants(asfr, persons[lead], migrants[lead], after[lead], width).sum(axis=1)
        for sex in persons:
            after[sex][:, 0] += births * parts.shares[sex] * years[sex] / width
            after[sex] = np.maximum(after[sex], 0)
            step.a[sex], step.b[sex] = migration.equivalent_rates(
                step.a[sex], step.b[sex], persons[sex], persons[lead], after[sex]
            )
        persons = after
