"""Planning indicators from persons by class. Classes are on the last axis; NaN marks what they cannot tell."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.graduation import graduate
from leslie_tasks.model.maths.leslie import Array, divide

_NEIGHBOURS = 4  # classes graduated beyond the oldest cut, so that it gets the same multipliers as in the whole table


def aged(persons: Array, edges: np.ndarray, *spans: tuple[int, int | None]) -> list[Array]:
    """Persons in each span of ages. Classes are graduated only if a span cuts one."""
    cuts = [age for span in spans for age in span if age is not None and age < edges[-1] and age not in edges]
    if cuts:
        persons, edges = _in_single_years(persons, edges, max(cuts))
    starts = edges[: persons.shape[-1]]
    totals = []
    for start, end in spans:
        if max(start, end or 0) > edges[-1]:  # it cuts the open class
            totals.append(np.full(persons.shape[:-1], np.nan))
        else:
            inside = (starts >= start) & (starts < (end or np.inf))
            totals.append(np.einsum("...i,i->...", persons, inside.astype(float)))
    return totals


def _in_single_years(persons: Array, edges: np.ndarray, age: int) -> tuple[Array, np.ndarray]:
    """Persons and edges with single years to somewhat past `age`, and the older classes as they were."""
    split = min(int(np.searchsorted(edges, age)) + _NEIGHBOURS, len(edges) - 1)
    singles = graduate(persons[..., :split].reshape(-1, split), edges[: split + 1])[0]
    persons = np.concatenate([singles.reshape(*persons.shape[:-1], -1), persons[..., split:]], axis=-1)
    return persons, np.concatenate([np.arange(edges[split]), edges[split:]])


def median_age(persons: Array, edges: np.ndarray) -> Array:
    """By straight-line interpolation within the class that holds the middle person."""
    running = np.cumsum(persons, axis=-1)
    half = running[..., -1:] / 2
    index = (running < half).sum(axis=-1, keepdims=True)
    inside = np.take_along_axis(persons, index, axis=-1)
    share_older = divide(np.take_along_axis(running, index, axis=-1) - half, inside, np.nan)
    widths = np.append(np.diff(edges), np.nan)  # the open class has none
    return (edges[index] + widths[index] * (1 - share_older))[..., 0]


def annual_growth(totals: Array, years: np.ndarray) -> Array:
    """Compound growth per year since the year before; shape (regions, years)."""
    growth = np.full(totals.shape, np.nan)
    growth[:, 1:] = divide(totals[:, 1:], totals[:, :-1], np.nan) ** (1 / np.diff(years)) - 1
    return growth


def every_year(path: Array, step_years: int) -> Array:
    """A path (regions, steps + 1, n) with the years between steps filled in along straight lines."""
    position = np.arange((path.shape[1] - 1) * step_years + 1) / step_years
    before, after = np.floor(position).astype(int), np.ceil(position).astype(int)
    share = (position - before)[:, None]
    return path[:, before] * (1 - share) + path[:, after] * share
