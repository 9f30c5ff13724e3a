"""80% intervals, from the size of past errors. Nothing is drawn at random, so a run repeats exactly.

Each method's constants are fitted by `python -m benchmarks.accuracy --calibrate`; docs/accuracy.md says on what.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths.leslie import Array

VALIDATED_YEARS = 20
_OLD = 60  # classes from this age have an error model of their own
_Z = 1.2816  # the normal distribution's 90th percentile, which leaves 80% between -z and z
_LARGEST_DEPARTURE = 0.2  # per five years; a greater one widens the interval no further
_REFERENCE_YEARS = 10  # the horizon for which an ErrorModel is stated
_LONGEST_GROWTH = 150  # years; then the spread stops growing, so that e^spread stays finite
_TURNOVER = 0.1  # variance per person and year from births, deaths and moves by chance, in the fit and after it


@dataclass(frozen=True)
class ErrorModel:
    """An 80% half-width ten years ahead, in logarithms: least + slope x departure.

    A method has four: for the total; for classes born after the base year; for the others under 60; and for those
    aged 60 and over.

    `departure` is how far the cohorts strayed from the life table between the counts, by migration or by error.
    """

    least: float
    slope: float

    def at(self, departure: Array) -> Array:
        return self.least + self.slope * np.minimum(departure, _LARGEST_DEPARTURE)


def growth(ahead: np.ndarray) -> Array:
    """A rate that is wrong stays wrong, so errors grow in step with time."""
    return np.minimum(ahead, _LONGEST_GROWTH) / _REFERENCE_YEARS


def part_of(starts: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """Each class's place among a method's error models, in each year; shape (years, classes)."""
    unborn, young, old = 1, 2, 3  # place 0 is the total's
    return np.where(starts < ahead[:, None], unborn, np.where(starts < _OLD, young, old))


def spreads(half_widths: Array, ahead: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Half-widths for totals (regions, years) and classes (regions, years, classes), `ahead` years on."""
    parts = half_widths.astype(np.float32)
    factor = growth(ahead).astype(np.float32)
    return parts[:, :1] * factor, parts[:, part_of(starts, ahead)] * factor[:, None]


def noise(ahead: np.ndarray) -> Array:
    """What chance adds to the squared half-width, per person."""
    return _Z**2 * _TURNOVER * ahead


def bounds(persons: Array, spread: Array, chance: Array) -> tuple[Array, Array]:
    """The interval's ends. The views do the same arithmetic, so that only `spread` and `noise` need be stored."""
    below = np.sqrt((persons * (1 - np.exp(-spread))) ** 2 + chance * persons)
    above = np.sqrt((persons * (np.exp(spread) - 1)) ** 2 + chance * (persons + 1))
    return np.maximum(persons - below, 0), persons + above
