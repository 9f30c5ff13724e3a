"""Planning indicators from persons by class. Classes are on the last axis; NaN marks what they cannot tell."""

from __future__ import annotations

import numpy as np

from leslie_tasks.maths.graduation import graduate_osculatory
from leslie_tasks.maths.leslie import Array, divide


def aged(persons: Array, edges: np.ndarray, start: int, end: int | None) -> Array:
    """Persons from age `start` to `end`. A class that is cut is split by Sprague's multipliers, or else evenly."""
    if max(start, end or 0) > edges[-1]:
        return np.full(persons.shape[:-1], np.nan)
    widths = np.diff(edges)
    if len(widths) >= 5 and (widths == 5).all():
        singles = graduate_osculatory(np.eye(len(widths)))
    else:
        singles = np.repeat(np.diag(1 / widths), widths, axis=1)
    weights = np.append(singles[:, start:end].sum(axis=1).round(12), float(end is None))[: persons.shape[-1]]
    return np.maximum(np.einsum("...i,i->...", persons, weights), 0)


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
