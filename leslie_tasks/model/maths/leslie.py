"""The Leslie matrix and projection with it.

`a` is the first row. `b[i]` takes class i to class i + 1, and the last b is the share that stays in the last class.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

HALF_PERSON = 0.5  # added to both counts of a ratio, so that its logarithm is finite where a class is empty


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Array:
    """top / bottom, and `otherwise` where bottom is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(np.asarray(bottom) != 0, np.divide(top, bottom), otherwise)


def of_next_class(values: Array) -> Array:
    """For each class, the value of the class that its b leads to: the next one, and for the last class itself."""
    return np.concatenate([values[..., 1:], values[..., -1:]], axis=-1)


def _checked(name: str, values: ArrayLike) -> Array:
    array = np.asarray(values, dtype=np.float64)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must have shape (classes,) or (regions, classes), not {array.shape}")
    if array.size and not (array.min() >= 0 and np.isfinite(array.max())):
        index = [int(i) for i in np.argwhere(~(np.isfinite(array) & (array >= 0)))[0]]
        raise ValueError(f"{name}{index} is {array[tuple(index)]}; it must be finite and not negative")
    return np.atleast_2d(array)


def as_rates(a: ArrayLike, b: ArrayLike) -> tuple[Array, Array]:
    """Both as (regions, n). A `b` of n - 1 entries means that nobody stays in the last class."""
    a, b = _checked("a", a), _checked("b", b)
    if b.shape[1] == a.shape[1] - 1:
        b = np.pad(b, ((0, 0), (0, 1)))
    classes_match = a.shape[1] > 0 and b.shape[1] == a.shape[1]
    regions_match = len(a) == len(b) or 1 in (len(a), len(b))  # one row stands for every region
    if not (classes_match and regions_match):
        raise ValueError(f"a has shape {a.shape}, so b needs as many regions and n or n - 1 classes, not {b.shape}")
    a, b = np.broadcast_arrays(a, b)
    return a, b


def leslie_matrix(a: Array, b: Array) -> Array:
    """Shape (regions, n, n)."""
    regions, n = a.shape
    matrix = np.zeros((regions, n, n))
    matrix[:, 0] = a
    matrix[:, np.arange(1, n), np.arange(n - 1)] = b[:, :-1]
    matrix[:, -1, -1] += b[:, -1]
    return matrix


def survivors(b: Array, persons: Array) -> Array:
    """Everybody one class older; the first class is left for the newborn."""
    moved = b * persons
    aged = np.empty_like(moved)
    aged[:, 0] = 0
    aged[:, 1:] = moved[:, :-1]
    aged[:, -1] += moved[:, -1]
    return aged


def advance(a: Array, b: Array, persons: Array, mothers: Array | None = None) -> Array:
    """The population one step later: L times `persons`. To project males, pass the women as `mothers`."""
    aged = survivors(b, persons)
    aged[:, 0] += np.einsum("...i,...i->...", a, persons if mothers is None else mothers)
    return aged


def project(a: ArrayLike, b: ArrayLike, persons: ArrayLike, steps: int) -> Array:
    """L^p times `persons` for p = 0 .. steps; shape (regions, steps + 1, n), also for one region."""
    a, b = as_rates(a, b)
    start = _checked("persons", persons)
    if start.shape[1] != a.shape[1] or steps < 0:
        raise ValueError(f"persons needs {a.shape[1]} classes, like a, and steps must not be negative")
    path = [np.broadcast_to(start, np.broadcast_shapes(a.shape, start.shape))]
    for _ in range(steps):
        path.append(advance(a, b, path[-1]))
    return np.stack(path, axis=1)


def first_row(asfr: Array, b: Array, first_class_years: Array, share: float | Array) -> Array:
    """a from births per woman-year: a woman spends half the step at her own class's rate, half at the next one's.

    `first_class_years` is the life table's wL0 for radix 1, and `share` the sex's share of births.
    Preston, Heuveline and Guillot (2001), chapter 6.
    """
    return first_class_years / 2 * share * (asfr + of_next_class(asfr) * b)
