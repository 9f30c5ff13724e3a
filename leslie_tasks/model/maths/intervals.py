"""80% intervals, from the size of past errors. Nothing is drawn at random, so a run repeats exactly."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from leslie_tasks.model.maths.cohorts import TURNOVER
from leslie_tasks.model.maths.leslie import Array

VALIDATED_YEARS = 20
# Each part has its own half-widths: the total, classes born after the base year, other classes under 60, and the rest.
PARTS = ("total", "unborn", "young", "old")
FEATURES = ("two counts", "departure", "unreliability", "short span", "one count", "distance", "no reference")
COEFFICIENTS = Path(__file__).with_name("intervals.toml")
_OLD = 60
_Z = 1.2816  # the normal distribution's 90th percentile, which leaves 80% between -z and z
_LARGEST_DEPARTURE, _LARGEST_DISTANCE = 0.2, 0.5  # greater ones widen the interval no further
_FULL_SPAN = 5  # years
_REFERENCE_YEARS = 10  # the horizon for which half-widths are stated
_LONGEST_GROWTH = 150  # years; then the spread stops growing, so that e^spread stays finite


@dataclass(frozen=True)
class Uncertainty:
    """The measures of each region's evidence that the width of its intervals depends on."""

    projected: np.ndarray  # True where a count is itself a projection, so that smooth cohorts prove nothing
    distance: Array | None  # of the age structure from its reference's, if there is one
    departure: Array | None = None  # of the cohorts from the life table, if there are two counts
    span: float = 0  # years between the first count and the last
    unreliability: Array | float = 0  # of the counts, from 0 to 1, for a method that measures it

    def with_one_count(self) -> Array:
        """The values that FEATURES would have if the base count were the only one."""
        features = np.zeros((len(self.projected), len(FEATURES)))
        features[:, FEATURES.index("one count")] = 1
        if self.distance is None:
            features[:, FEATURES.index("no reference")] = 1
        else:
            features[:, FEATURES.index("distance")] = np.minimum(self.distance, _LARGEST_DISTANCE)
        return features

    def features(self) -> Array:
        """The values of FEATURES; shape (regions, features). A half-width is a linear function of them."""
        if self.departure is None:
            return self.with_one_count()
        features, spanned = np.zeros((len(self.projected), len(FEATURES))), min(self.span / _FULL_SPAN, 1)
        features[:, FEATURES.index("two counts")] = 1
        features[:, FEATURES.index("departure")] = np.minimum(self.departure, _LARGEST_DEPARTURE) * spanned
        features[:, FEATURES.index("unreliability")] = self.unreliability
        features[:, FEATURES.index("short span")] = 1 - spanned
        return features


@cache
def _coefficients() -> dict[str, Array]:
    methods = tomllib.loads(COEFFICIENTS.read_text(encoding="utf-8"))
    return {method: np.array([parts[part] for part in PARTS]).T for method, parts in methods.items()}


def half_widths(method: str, uncertainty: Uncertainty) -> Array | None:
    """The half-widths ten years ahead, in logarithms; shape (regions, PARTS).

    The result is None for a method that has no fitted coefficients.
    """
    if (coefficients := _coefficients().get(method)) is None:
        return None
    widths, with_one_count = (
        np.einsum("rf,fp->rp", own, coefficients) for own in (uncertainty.features(), uncertainty.with_one_count())
    )
    return np.where(uncertainty.projected[:, None], np.maximum(widths, with_one_count), widths)


def growth(ahead: np.ndarray) -> Array:
    """The factor on a half-width, `ahead` years on. It is linear in time, because an error in a rate persists."""
    return np.minimum(ahead, _LONGEST_GROWTH) / _REFERENCE_YEARS


def part_of(starts: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The index in PARTS of each class in each year; shape (years, classes)."""
    unborn, young, old = 1, 2, 3  # index 0 is the total's
    return np.where(starts < ahead[:, None], unborn, np.where(starts < _OLD, young, old))


def spreads(half_widths: Array, ahead: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Half-widths for totals (regions, years) and classes (regions, years, classes), `ahead` years on."""
    parts = half_widths.astype(np.float32)
    factor = growth(ahead).astype(np.float32)
    return parts[:, :1] * factor, parts[:, part_of(starts, ahead)] * factor[:, None]


def noise(ahead: np.ndarray) -> Array:
    """What chance adds to the squared half-width, per person."""
    return _Z**2 * TURNOVER * ahead


def bounds(persons: Array, spread: Array, chance: Array) -> tuple[Array, Array]:
    """The interval's ends. The views do the same arithmetic, so that only `spread` and `noise` need be stored."""
    below = np.sqrt((persons * (1 - np.exp(-spread))) ** 2 + chance * persons)
    above = np.sqrt((persons * (np.exp(spread) - 1)) ** 2 + chance * (persons + 1))
    return np.maximum(persons - below, 0), persons + above
