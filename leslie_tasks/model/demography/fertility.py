"""Births per woman-year on the model's grid, from whichever figures a plan holds."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Inputs
from leslie_tasks.model.demography.exposure import Counts, person_years_lived
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.plan import Slot

PRIOR_BIRTHS = 10  # a few births say little, so this many are added at the standard's rates
_FIRST_MOTHERS, _END_OF_CHILDBEARING = 15, 50
_TOO_YOUNG = 10  # a class of mothers that starts below this only means "under"
_USUAL_WIDTH = 5


def birth_shares(sex_ratio: float) -> dict[str, float]:
    """Each sex's share of births. Without sexes, every birth counts but half the class are women."""
    return {"female": 1 / (1 + sex_ratio), "male": sex_ratio / (1 + sex_ratio), "total": 0.5}


def fertility_by_date(inputs: Inputs, counts: Counts, grid: Classes, sex_ratio: float) -> dict[float, Array]:
    """ASFR, both sexes of child, for each date that the figures speak of; empty if there are none."""
    dated: dict[float, dict[str, Slot]] = {}
    for slot in inputs:
        if slot.role == "fertility":
            dated.setdefault(slot.series.middle, {})[slot.sex] = slot
    width, schedules = int(grid.widths[0]), {}
    for date, by_sex in dated.items():
        slot = by_sex.get("total") or next(iter(by_sex.values()))
        series, values = slot.series, inputs[slot]
        if series.measure == "tfr":
            schedules[date] = standard.fertility(values[:, 0], grid.edges)
            continue
        shape = standard.fertility(np.array([standard.national("tfr", date)]))
        if series.measure == "asfr":
            singles = _within_classes(shape, series.classes, values)
        else:
            alike = [s for s in by_sex.values() if s.series.classes == series.classes]
            if slot.sex != "total":  # daughters, sons or both, made up to all births
                values = np.sum([inputs[s] for s in alike], axis=0) / sum(birth_shares(sex_ratio)[s.sex] for s in alike)
            singles = _from_births(shape, series.classes, values, person_years_lived(counts, series, "female", width))
        schedules[date] = pool(singles, grid.edges) / width
    return schedules


def _mothers_ages(classes: Classes) -> list[slice]:
    """`Under 20` means 15-19, and `45 and over` means 45-49."""
    ages = []
    for start, end in zip(classes.starts, classes.ends, strict=True):
        first = _FIRST_MOTHERS if start < _TOO_YOUNG and end > _FIRST_MOTHERS else start
        ages.append(slice(first, max(_END_OF_CHILDBEARING, start + _USUAL_WIDTH) if end == OPEN else end))
    return ages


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
