"""Age-specific fertility rates (ASFR) in the model's classes, from births, ASFR or a TFR."""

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

PRIOR_BIRTHS = 10  # added at the standard's rates, so that a few births do not give an extreme rate
_FIRST_MOTHERS, _END_OF_CHILDBEARING = 15, 50
_TOO_YOUNG = 10  # a class of mothers that starts below this age is one like "under 20"
_USUAL_WIDTH = 5


def birth_shares(sex_ratio: float) -> dict[str, float]:
    """Each sex's share of births. A count without sexes gets 0.5, because half of each class are women."""
    return {"female": 1 / (1 + sex_ratio), "male": sex_ratio / (1 + sex_ratio), "total": 0.5}


def fertility_by_date(inputs: Inputs, counts: Counts, grid: Classes, sex_ratio: float) -> dict[float, Array]:
    """The ASFR, counting sons and daughters, at each date that has figures on fertility; empty if none has."""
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
            if slot.sex != "total":  # estimate all births from those of the sexes that are given
                values = np.sum([inputs[s] for s in alike], axis=0) / sum(birth_shares(sex_ratio)[s.sex] for s in alike)
            singles = _from_births(shape, series.classes, values, person_years_lived(counts, series, "female", width))
        schedules[date] = pool(singles, grid.edges) / width
    return schedules


def _mothers_ages(classes: Classes) -> list[slice]:
    """The single ages of each class of mothers. `Under 20` means 15-19, and `45 and over` means 45-49."""
    ages = []
    for start, end in zip(classes.starts, classes.ends, strict=True):
        first = _FIRST_MOTHERS if start < _TOO_YOUNG and end > _FIRST_MOTHERS else start
        ages.append(slice(first, max(_END_OF_CHILDBEARING, start + _USUAL_WIDTH) if end == OPEN else end))
    return ages


def _within_classes(shape: Array, classes: Classes, rates: Array) -> Array:
    """Rates by single age that follow `shape` within each class, and have the class's rate as their mean."""
    singles = np.zeros((len(rates), shape.shape[1]))
    for column, ages in enumerate(_mothers_ages(classes)):
        if (part := shape[:, ages]).size:
            singles[:, ages] = rates[:, column, None] * divide(part, part.mean(), 1)
    return singles


def _from_births(shape: Array, classes: Classes, births: Array, women: Array) -> Array:
    """Rates by single age from births and woman-years. The fewer the births, the more the standard `shape` weighs."""
    expected = (women * shape).sum(axis=1, keepdims=True)
    counted = births.sum(axis=1, keepdims=True)
    scaled_standard = shape * (counted + PRIOR_BIRTHS) / (expected + PRIOR_BIRTHS)
    if not classes:
        return scaled_standard
    exposure = np.stack([women[:, ages].sum(axis=1) for ages in _mothers_ages(classes)], axis=1)
    weight = expected / (expected + PRIOR_BIRTHS)
    return weight * _within_classes(shape, classes, divide(births, exposure)) + (1 - weight) * scaled_standard
