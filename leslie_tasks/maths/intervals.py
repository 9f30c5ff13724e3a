"""80% intervals, from the size of past errors. Nothing is drawn at random, so a run repeats exactly.

The constants are fitted by `python -m benchmarks.accuracy --calibrate`; docs/accuracy.md says on what.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.maths.leslie import Array

VALIDATED_YEARS = 20
_Z = 1.2816
_TURNOVER = 0.1  # variance per person and year from births, deaths and moves by chance, in the fit and after it


@dataclass(frozen=True)
class ErrorModel:
    """An 80% half-width ten years ahead, in logarithms: least + rough x roughness + moving x migration."""

    least: float
    rough: float
    moving: float

    def at(self, roughness: Array, migration: Array) -> Array:
        return self.least + self.rough * np.minimum(roughness, 0.15) + self.moving * np.minimum(migration, 0.3)


# For the total, for classes born after the base year, and for classes alive in it.
FITTED = {
    "blended": (ErrorModel(0.03, 0.2, 0.6), ErrorModel(0.1, 0.2, 0.6), ErrorModel(0.03, 0.6, 0.6)),
    "cohort-change": (ErrorModel(0.03, 0.2, 0.6), ErrorModel(0.1, 0.2, 0.6), ErrorModel(0.03, 0.6, 0.6)),
    "cohort-component": (ErrorModel(0.1, 0, 0), ErrorModel(0.2, 0, 0), ErrorModel(0.15, 0, 0)),
}


def spreads(method: str, roughness: Array, migration: Array, ahead: Array, starts: np.ndarray) -> tuple[Array, Array]:
    """Half-widths for totals (regions, years) and classes (regions, years, classes), `ahead` years on."""
    total, unborn, alive = (model.at(roughness, migration).astype(np.float32)[:, None] for model in FITTED[method])
    decades = (np.minimum(ahead, 150) / 10).astype(np.float32)
    by_class = np.where(starts < ahead[:, None], (unborn * decades**0.8)[..., None], (alive * decades**0.8)[..., None])
    return total * decades, by_class


def noise(ahead: Array) -> Array:
    """What chance adds to the squared half-width, per person."""
    return _Z**2 * _TURNOVER * ahead


def bounds(persons: Array, spread: Array, chance: Array) -> tuple[Array, Array]:
    """The interval's ends. The views do the same arithmetic, so that only `spread` and `noise` need be stored."""
    below = np.sqrt((persons * (1 - np.exp(-spread))) ** 2 + chance * persons)
    above = np.sqrt((persons * (np.exp(spread) - 1)) ** 2 + chance * (persons + 1))
    return np.maximum(persons - below, 0), persons + above
