"""One step of the cohort-component method with net migrants given as numbers."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.leslie import Array, divide, of_next_class, survivors


def survivors_with_migrants(b: Array, persons: Array, migrants: Array) -> Array:
    """Half the migrants come before survival and half after; the first class holds only that second half.

    Preston, Heuveline and Guillot (2001), box 6.2.
    """
    return survivors(b, np.maximum(persons + migrants / 2, 0)) + migrants / 2


def births_with_migrants(asfr: Array, women: Array, migrants: Array, women_after: Array, width: int) -> Array:
    """Births in the step by mother's class, from the mean of the women at its start and at its end."""
    return width * asfr * (np.maximum(women + migrants / 2, 0) + np.maximum(women_after, 0)) / 2


def equivalent_rates(a: Array, b: Array, persons: Array, mothers: Array, after: Array) -> tuple[Array, Array]:
    """The a and b that give `after` with no separate migrants. Nobody can arrive by way of an empty class."""
    survivor_factor = divide(after, survivors(b, persons), 1)
    newborn_factor = divide(after[:, :1], (a * mothers).sum(axis=1, keepdims=True), 1)
    return a * newborn_factor, b * of_next_class(survivor_factor)
