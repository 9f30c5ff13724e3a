"""Age classes as they are published: labelled, pooled at the open class, and in whole persons that add up."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.ages import age_label, pooled_spans
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.present.queries.models import Model, Row

_EXACT_PLACES = 6  # Rounding to these places first keeps 4.9999999 persons from being rounded down to 4.


def labels_of(rows: list[Row]) -> list[str]:
    return [age_label(row["age_start"], row["age_end"]) for row in rows]


def published_classes(model: Model) -> list[tuple[int, int | None]]:
    """The model's classes, with all those from the published open class on as one."""
    return pooled_spans([(row["age_start"], row["age_end"]) for row in model.stable], model["open_age"])


def _largest(scores: Array, how_many: float) -> Array:
    """Return 1 at the `how_many` largest scores, and 0 elsewhere."""
    return (np.argsort(np.argsort(-scores, kind="stable")) < how_many).astype(float)


def whole(values: Array) -> Array:
    """Round the values so that they add up to their rounded sum. Those with the largest remainders are rounded up."""
    floor = np.floor(values.round(_EXACT_PLACES))
    return floor + _largest(values - floor, np.round(values.sum()) - floor.sum())


def whole_by_sex(male: Array, female: Array) -> dict[str, Array]:
    """Whole persons that add up both over ages and over sexes, each less than one from its exact value."""
    total = whole(male + female)
    male, female = male.round(_EXACT_PLACES), female.round(_EXACT_PLACES)
    least = np.maximum(np.floor(female), total - np.ceil(male))
    free = np.minimum(np.ceil(female), total - np.floor(male)) > least
    claim = np.where(free, female % 1 - male % 1, -np.inf)
    females = least + np.where(free, _largest(claim, np.round(female.sum()) - least.sum()), 0)
    return {"male": total - females, "female": females, "total": total}


def by_age_and_year(model: Model, years: list[int]) -> dict[str, Array]:
    """For each sex, whole persons with the published classes down and `years` across."""
    classes = len(published_classes(model))
    columns = []
    for year in years:
        exact = {sex: pool_oldest(by_year[year], classes) for sex, by_year in model.persons.items()}
        both = "male" in exact
        columns.append(whole_by_sex(exact["male"], exact["female"]) if both else {s: whole(exact[s]) for s in exact})
    return {sex: np.stack([column[sex] for column in columns], axis=1) for sex in model.persons}
