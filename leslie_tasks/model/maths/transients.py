"""How far a population strays from steady growth before its age structure settles.

Sizes are standardised as in the R package popdemo: the population starts at 1 and L is divided by lambda1, so a
stable population stays at 1 for ever. NaN marks a quantity that does not exist.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.spectrum import is_dominant, is_repeated

OF_THE_POPULATION = ("keyfitz_delta", "reactivity", "max_amplification", "max_attenuation", "inertia")
MOST_STEPS = 2000  # waves that have not died down by then, as a periodic matrix's never do, are followed no further
_STEPS_BETWEEN_CHECKS = 20
_SETTLED = 1e-9  # of the largest limit
_BLOCK = 1024  # regions at a time, so that the working rows stay in the processor's cache


@dataclass(frozen=True)
class Transients:
    """One value per region. The first five are the given population's; the bounds hold for every population."""

    keyfitz_delta: Array  # the share who would have to change class to make the population stable
    reactivity: Array  # its size after one step
    max_amplification: Array  # its greatest size ever; 1 if it never rises
    max_attenuation: Array  # its least size ever; 1 if it never falls
    inertia: Array  # the size at which it settles; only where lambda1 is dominant
    reactivity_upper: Array
    reactivity_lower: Array  # also called first-step attenuation
    max_amplification_upper: Array
    max_attenuation_lower: Array
    inertia_upper: Array
    inertia_lower: Array


def transients(a: Array, b: Array, lambda1: Array, stable: Array, value: Array, persons: Array) -> Transients:
    """`stable` and `value` are the right and left eigenvectors. Where nobody is counted, there are only bounds.

    Size is linear in the population, so each bound is reached by a population that is all in one class.
    """
    shares = divide(persons, persons.sum(axis=1, keepdims=True), np.nan)
    per_step = divide(1, lambda1, np.nan)[:, None]
    after_one_step = (a + b) * per_step
    unbounded = is_repeated(a, b, lambda1)
    converges = is_dominant(a, b, lambda1) & ~unbounded
    limits = np.where(converges[:, None], divide(value, (value * stable).sum(axis=1, keepdims=True), np.nan), np.nan)
    extremes = np.full((4, len(a)), np.nan)
    surviving = np.flatnonzero(lambda1 > 0)
    for start in range(0, len(surviving), _BLOCK):
        rows = surviving[start : start + _BLOCK]
        by_class = (a[rows] * per_step[rows], b[rows] * per_step[rows], shares[rows], limits[rows])
        extremes[:, rows] = _extremes(*(np.ascontiguousarray(array.T) for array in by_class))
    greatest, least, upper, lower = extremes
    inertia = (limits * shares).sum(axis=1)
    return Transients(
        keyfitz_delta=np.where(lambda1 > 0, np.abs(shares - stable).sum(axis=1) / 2, np.nan),
        reactivity=(after_one_step * shares).sum(axis=1),
        max_amplification=np.where(unbounded, np.nan, np.fmax(greatest, inertia)),
        max_attenuation=np.fmin(least, inertia),
        inertia=inertia,
        reactivity_upper=after_one_step.max(axis=1),
        reactivity_lower=after_one_step.min(axis=1),
        max_amplification_upper=np.where(unbounded, np.nan, np.fmax(upper, limits.max(axis=1))),
        max_attenuation_lower=np.fmin(lower, limits.min(axis=1)),
        inertia_upper=limits.max(axis=1),
        inertia_lower=limits.min(axis=1),
    )


def _extremes(a: Array, b: Array, shares: Array, limits: Array) -> Array:
    """The greatest and least size of the given population, then of any. Classes are on the first axis.

    No power of L is formed. `sizes` holds its column sums: what one member of each class has become.
    """
    extremes = np.ones((4, a.shape[1]))
    sizes, unsettled = np.ones_like(a), np.arange(a.shape[1])
    for _ in range(MOST_STEPS // _STEPS_BETWEEN_CHECKS):
        greatest, least, upper, lower = extremes[:, unsettled]
        for _ in range(_STEPS_BETWEEN_CHECKS):
            earlier, sizes = sizes, a * sizes[0]
            sizes[:-1] += b[:-1] * earlier[1:]
            sizes[-1] += b[-1] * earlier[-1]
            size = np.einsum("ir,ir->r", sizes, shares)
            greatest, least = np.maximum(greatest, size), np.minimum(least, size)
            upper, lower = np.maximum(upper, sizes.max(axis=0)), np.minimum(lower, sizes.min(axis=0))
        extremes[:, unsettled] = greatest, least, upper, lower
        settled = np.abs(sizes - limits).max(axis=0) < _SETTLED * limits.max(axis=0)
        if settled.all():
            break
        if settled.any():
            a, b, shares, limits, sizes = (x.compress(~settled, axis=1) for x in (a, b, shares, limits, sizes))
            unsettled = unsettled[~settled]
    return extremes
