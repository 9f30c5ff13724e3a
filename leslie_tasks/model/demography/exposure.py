"""Persons at risk of the births and deaths in a region's figures."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.graduation import graduate
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.life_table import AGES
from leslie_tasks.model.plan import SeriesKind

Counts = dict[int, dict[str, Array]]  # by year and sex, on the model's full grid


def blend(points: dict[float, Array], at: float) -> Array:
    """The value at a date: on the line between the two points around it, or that of the nearest."""
    before, after = [t for t in points if t <= at], [t for t in points if t >= at]
    left, right = max(before, default=min(points)), min(after, default=max(points))
    if left == right:
        return points[left]
    return points[left] + (points[right] - points[left]) * (at - left) / (right - left)


def toward(targets: dict[int, float], base_year: int, start: Array, date: float) -> Array:
    """On the path from the region's own level through the years given."""
    points = {float(base_year): start} | {float(year): np.full(len(start), value) for year, value in targets.items()}
    return blend(points, date)


def _of_sex(by_sex: dict[str, Array], sex: str) -> Array:
    """Where the count lacks a sex, the sexes are taken as equally many."""
    if sex in by_sex:
        return by_sex[sex]
    mean = np.mean(list(by_sex.values()), axis=0)
    if sex == "total":
        return mean * 2
    return mean / 2 if "total" in by_sex else mean


def person_years_lived(counts: Counts, events: SeriesKind, sex: str, width: int) -> Array:
    """By single year of age, over the period of `events`."""
    persons = blend({year: _of_sex(by_sex, sex) for year, by_sex in counts.items()}, events.middle)
    singles = np.concatenate([graduate(persons[:, :-1], width * np.arange(persons.shape[1]))[0], persons[:, -1:]], 1)
    return np.pad(singles, ((0, 0), (0, len(AGES) - singles.shape[1]))) * events.span
