"""The person-years at risk of births and deaths, and the interpolation between dates that they need."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.graduation import graduate
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.life_table import AGES
from leslie_tasks.model.plan import SeriesKind

Counts = dict[int, dict[str, Array]]  # by year and sex, on the model's full grid


def value_at(points: dict[float, Array], at: float) -> Array:
    """The value at the date `at`, by linear interpolation. Before the first date and after the last it is constant."""
    before, after = [t for t in points if t <= at], [t for t in points if t >= at]
    left, right = max(before, default=min(points)), min(after, default=max(points))
    if left == right:
        return points[left]
    return points[left] + (points[right] - points[left]) * (at - left) / (right - left)


def value_on_path(targets: dict[int, float], base_year: int, start: Array, date: float) -> Array:
    """The value at `date` on a scenario's path, which runs from `start` in the base year through `targets`."""
    points = {float(base_year): start} | {float(year): np.full(len(start), value) for year, value in targets.items()}
    return value_at(points, date)


def _of_sex(by_sex: dict[str, Array], sex: str) -> Array:
    """The persons of one sex. If the count lacks that sex, the sexes are assumed to be equally many."""
    if sex in by_sex:
        return by_sex[sex]
    mean = np.mean(list(by_sex.values()), axis=0)
    if sex == "total":
        return mean * 2
    return mean / 2 if "total" in by_sex else mean


def person_years_lived(counts: Counts, events: SeriesKind, sex: str, width: int) -> Array:
    """The person-years lived at each single age during the period of `events`."""
    persons = value_at({year: _of_sex(by_sex, sex) for year, by_sex in counts.items()}, events.middle)
    singles = np.concatenate([graduate(persons[:, :-1], width * np.arange(persons.shape[1]))[0], persons[:, -1:]], 1)
    return np.pad(singles, ((0, 0), (0, len(AGES) - singles.shape[1]))) * events.span
