"""Births per woman-year on the model's grid, from whichever figures a plan holds."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.exposure import Counts, person_years_lived
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide, first_row
from leslie_tasks.model.plan import Inputs, Slot

PRIOR_BIRTHS = 10  # a few births say little, so this many are added at the standard's rates


def birth_shares(sex_ratio: float) -> dict[str, float]:
    """Each sex's share of births. Without sexes, every birth counts but half the class are women."""
    return {"female": 1 / (1 + sex_ratio), "male": sex_ratio / (1 + sex_ratio), "total": 0.5}


def fertility_by_date(inputs: Inputs, counts: Counts, grid: Classes, sex_ratio: float) -> dict[float, Array]:
    """ASFR, both sexes of child, for each date that the figures speak of; empty if there are none."""
    dated: dict[float, dict[str, Slot]] = {}
    for slot in inputs:
        if slot.role == "fertility":
            dated.setdefault(slot.held.middle, {})[slot.sex] = slot
    width, schedules = int(grid.widths[0]), {}
    for date, by_sex in dated.items():
        slot = by_sex.get("total") or next(iter(by_sex.values()))
        held, values = slot.held, inputs[slot]
        if held.measure == "tfr":
            schedules[date] = standard.fertility(values[:, 0], grid.edges)
            continue
        shape = standard.fertility(np.array([standard.national("tfr", date)]))
        if held.measure == "asfr":
            singles = _within_classes(shape, held.classes, values)
        else:
            alike = [s for s in by_sex.values() if s.held.classes == held.classes]
            if slot.sex != "total":  # daughters, sons or both, made up to all births
                values = np.sum([inputs[s] for s in alike], axis=0) / sum(birth_shares(sex_ratio)[s.sex] for s in alike)
            singles = _from_births(shape, held.classes, values, person_years_lived(counts, held, "female", width))
        schedules[date] = pool(singles, grid.edges) / width
    return schedules


def _mothers_ages(classes: Classes) -> list[slice]:
    """`Under 20` means 15-19, and `45 and over` means 45-49."""
    return [
        slice(15 if start < 10 and end > 15 else start, max(50, start + 5) if end == OPEN else end)
        for start, end in zip(classes.starts, classes.ends, strict=True)
    ]


def _within_classes(shape: Array, classes: Classes, rates: Array) -> Array:
    singles = np.zeros((len(rates), shape.shape[1]))
    for column, ages in enumerate(_mothers_ages(classes)):
        if (part := shape[:, ages]).size:
            singles[:, ages] = rates[:, column, None] * divide(part, part.mean(), 1)
    return singles


def _from_births(shape: Array, classes: Classes, births: Array, women: Array) -> Array:
    expected = (women * shape).sum(axis=1, keepdims=True)
    counted = births.sum(axis=1, keepdims=True)
    usual = shape * (counted + PRIOR_BIRTHS) / (expected + PRIOR_BIRTHS)
    if not classes:
        return usual
    exposure = np.stack([women[:, ages].sum(axis=1) for ages in _mothers_ages(classes)], axis=1)
    weight = expected / (expected + PRIOR_BIRTHS)
    return weight * _within_classes(shape, classes, divide(births, exposure)) + (1 - weight) * usual


def one_step_back(persons: Array, b: Array) -> Array:
    """Each class a step earlier, by undoing b. Only the young ages, where mothers are, come out right."""
    return divide(np.roll(persons, -1, axis=1), b)


def children_expected(asfr: Array, b: Array, first_class_years: Array, share: float, mothers: Array) -> Array:
    return (first_row(asfr, b, first_class_years, share) * mothers).sum(axis=1)
