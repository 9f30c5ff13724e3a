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
    """The median age, by linear interpolation within its class. It is NaN if that class is the open one."""
    running = np.cumsum(persons, axis=-1)
    half = running[..., -1:] / 2
    index = (running < half).sum(axis=-1, keepdims=True)
    inside = np.take_along_axis(persons, index, axis=-1)
    share_older = divide(np.take_along_axis(running, index, axis=-1) - half, inside, np.nan)
    widths = np.append(np.diff(edges), np.nan)  # the open class has none
    return (edges[index] + widths[index] * (1 - share_older))[..., 0]


def annual_growth(totals: Array, years: np.ndarray, since: np.ndarray | None = None) -> Array:
    """Compound growth per year; shape (regions, years).

    `since` has, for each year but the first, the index of the year to compare it with: by default the one before.
    """
    since = np.arange(len(years) - 1) if since is None else since
    growth = np.full(totals.shape, np.nan)
    growth[:, 1:] = divide(totals[:, 1:], totals[:, since], np.nan) ** (1 / (years[1:] - years[since])) - 1
    return growth


def interpolated(path: Array, known: np.ndarray, wanted: np.ndarray) -> Array:
    """A projection (regions, known years, n) in the years `wanted`: linear between years, and constant beyond."""
    if np.array_equal(known, wanted):
        return path
    position = np.interp(wanted, known, np.arange(len(known)))
    before, after = np.floor(position).astype(int), np.ceil(position).astype(int)
    share = (position - before)[:, None]
    return path[:, before] * (1 - share) + path[:, after] * share
