"""Planning indicators from persons by class. Classes are on the last axis; NaN marks what they cannot tell."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.graduation import graduate
from leslie_tasks.model.maths.leslie import Array, divide


def aged(persons: Array, edges: np.ndarray, *spans: tuple[int, int | None]) -> list[Array]:
    """Persons in each span of ages. Classes are graduated only if a span cuts one."""
    cuts = [age for span in spans for age in span if age is not None and age < edges[-1] and age not in edges]
    if cuts:
        split = min(int(np.searchsorted(edges, max(cuts))) + 4, len(edges) - 1)  # with the neighbours that count
        singles = graduate(persons[..., :split].reshape(-1, split), edges[: split + 1])[0]
        parts, edges = (
            [singles.reshape(*persons.shape[:-1], -1), persons[..., split:]],
            np.r_[: edges[split], edges[split:]],
        )
        persons = np.concatenate(parts, axis=-1)
    starts = edges[: persons.shape[-1]]
    return [
        np.einsum("...i,i->...", persons, 1.0 * ((starts >= start) & (starts < (end or np.inf))))
        if max(start, end or 0) <= edges[-1]
        else np.full(persons.shape[:-1], np.nan)
        for start, end in spans
    ]


def median_age(persons: Array, edges: np.ndarray) -> Array:
    """By straight-line interpolation within the class that holds the middle person."""
    running = np.cumsum(persons, axis=-1)
    half = running[..., -1:] / 2
    index = (running < half).sum(axis=-1, keepdims=True)
    inside = np.take_along_axis(persons, index, axis=-1)
    beyond = divide(np.take_along_axis(running, index, axis=-1) - half, inside, np.nan)
    widths = np.append(np.diff(edges), np.nan)
    return (edges[index] + widths[index] * (1 - beyond))[..., 0]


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
