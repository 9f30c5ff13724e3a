"""lambda1 and its eigenvectors for many Leslie matrices at once, without forming a matrix.

With l_1 = 1 and l_i = b_1 ... b_(i-1), lambda1 solves q(x) = sum(a_i l_i / x^i) = 1, and both eigenvectors follow
by recursion. Caswell (2001), Matrix Population Models, chapters 4 and 9.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from leslie_tasks.model.maths import spectrum
from leslie_tasks.model.maths.harvest import Harvest, harvest
from leslie_tasks.model.maths.leslie import Array, as_rates, divide, leslie_matrix, project
from leslie_tasks.model.maths.transients import Transients, transients

_Results = TypeVar("_Results", Transients, Harvest)

_BLOCK = 2048  # regions at a time, so that the working rows stay in the processor's cache
_NEWTON_ROUNDS = 40  # about four are needed; a region still moving after this many is bisected
_NEWTON_TOLERANCE = 1e-9  # of a step in log x; the error left is about its square
_TINY, _LOG_HUGE = 1e-300, 690.0  # near the ends of float64; e^690 is about 1e300
_BISECTIONS = 80  # enough to narrow that whole range of log x to rounding error
_ROUNDING_NOISE = 1e-14  # a smaller entry of a unit vector is taken as 0


@dataclass(frozen=True)
class Analysis:
    """The eigen-analysis of one or many Leslie matrices.

    Each array has the shape of `a`, or one value for each region. Where lambda1 is 0 the population dies out, and all
    results are 0.
    """

    a: Array
    b: Array
    lambda1: Array
    stable_share: Array  # sums to 1
    reproductive_value: Array  # 1 in the first class
    sensitivity_a: Array
    sensitivity_b: Array
    elasticity_a: Array
    elasticity_b: Array
    persons: Array  # all 0 if none were given

    @cached_property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """All n, by falling modulus. Computed when first asked for."""
        found = spectrum.eigenvalues(np.atleast_2d(self.a), np.atleast_2d(self.b), np.atleast_1d(self.lambda1))
        return found.reshape(self.a.shape)

    @cached_property
    def transients(self) -> Transients:
        """Keyfitz's distance, reactivity, amplification, attenuation and inertia. Computed when first asked for."""
        a, b, *vectors = np.atleast_2d(self.a, self.b, self.stable_share, self.reproductive_value, self.persons)
        return self._shaped(transients(a, b, np.atleast_1d(self.lambda1), *vectors))

    @cached_property
    def harvest(self) -> Harvest:
        """The sustainable harvests. Computed when first asked for."""
        return self._shaped(harvest(np.atleast_2d(self.a), np.atleast_2d(self.b), np.atleast_1d(self.lambda1)))

    def _shaped(self, results: _Results) -> _Results:
        """The results without their axis of regions, if `a` has no such axis."""
        if self.a.ndim > 1:
            return results
        return type(results)(**{name: values[0] for name, values in vars(results).items()})


def analyse(a: ArrayLike, b: ArrayLike, persons: ArrayLike | None = None) -> Analysis:
    """The eigen-analysis of rates shaped (regions, n) or (n,). `b` may leave out its last entry, which is then 0.

    `persons`, shaped like `a`, is the population whose transients are wanted.
    """
    single = np.ndim(a) == 1 and np.ndim(b) == 1 and np.ndim(persons) < 2  # type: ignore[arg-type]
    a, b = as_rates(a, b)
    counted = np.zeros(a.shape[1]) if persons is None else project(a, b, persons, steps=0)[:, 0]
    a, b, counted = np.broadcast_arrays(a, b, counted)
    lambda1, parts = np.empty(len(a)), np.empty((6, *a.shape))
    with np.errstate(all="ignore"):
        for start in range(0, len(a), _BLOCK):
            rows = slice(start, start + _BLOCK)
            lambda1[rows] = _analyse_block(a[rows], b[rows], parts[:, rows])
    if single:
        return Analysis(a[0], b[0], lambda1[0], *parts[:, 0], persons=counted[0])  # type: ignore[misc]
    return Analysis(a, b, lambda1, *parts, persons=counted)  # type: ignore[misc]


def dominant_root(a: Array, b: Array) -> Array:
    """The dominant eigenvalue lambda1, without the eigenvectors."""
    with np.errstate(all="ignore"):
        return np.maximum(_root(np.ascontiguousarray(a.T), np.ascontiguousarray(b.T)), b[:, -1])


def _analyse_block(a_rows: Array, b_rows: Array, out: Array) -> Array:
    """Returns lambda1, and fills `out` with the six arrays that follow it in Analysis."""
    stable_share, reproductive_value, sensitivity_a, sensitivity_b, elasticity_a, elasticity_b = out
    a, b = np.ascontiguousarray(a_rows.T), np.ascontiguousarray(b_rows.T)  # classes first: each is one long row
    root, stays = _root(a, b), b[-1]
    lambda1, inverse = np.maximum(root, stays), 1 / root
    onward = b * inverse
    right, left = np.empty_like(a), a * inverse
    # u_(i+1) = u_i b_i / lambda1 and v_i = (a_i + b_i v_(i+1)) / lambda1; the last class also feeds itself.
    right[0] = 1
    for i in range(1, len(a)):
        np.multiply(right[i - 1], onward[i - 1], out=right[i])
    right[-1] /= 1 - onward[-1]
    left[-1] /= 1 - onward[-1]
    for i in range(len(a) - 2, -1, -1):
        left[i] += onward[i] * left[i + 1]
    left[0] = 1
    right *= 1 / right.sum(axis=0)
    overlap = np.einsum("ir,ir->r", left, right)
    needs_lapack = ~((root > stays) & np.isfinite(overlap))
    if needs_lapack.any():
        right[:, needs_lapack], left[:, needs_lapack] = _vectors_by_lapack(
            a_rows[needs_lapack], b_rows[needs_lapack], lambda1[needs_lapack]
        )
        overlap, inverse = np.einsum("ir,ir->r", left, right), divide(1, lambda1)
    weighted = right * divide(1, overlap)
    stable_share[:], reproductive_value[:] = right.T, left.T
    np.multiply(weighted.T, left[0][:, None], out=sensitivity_a)
    weighted[:-1] *= left[1:]
    weighted[-1] *= left[-1]
    sensitivity_b[:] = weighted.T
    np.multiply(sensitivity_a, a_rows, out=elasticity_a)
    np.multiply(sensitivity_b, b_rows, out=elasticity_b)
    elasticity_a *= inverse[:, None]
    elasticity_b *= inverse[:, None]
    return lambda1


def _root(a: Array, b: Array) -> Array:
    """The positive root of q(x) = 1, or 0 where no fertile class is reached. Classes are on the first axis.

    log q is convex and nearly straight in log x, so Newton's method needs about four rounds.
    """
    fertile = np.flatnonzero(a.any(axis=1))
    if not len(fertile):
        return np.zeros(a.shape[1])
    maternity = a[: fertile[-1] + 1].copy()
    reached = np.ones(a.shape[1])
    for i in range(1, len(maternity)):
        reached *= b[i - 1]
        maternity[i] *= reached
    r0 = maternity.sum(axis=0)
    first_moment = np.einsum("i,ir->r", np.arange(1.0, len(maternity) + 1), maternity)
    y = r0 ** (-r0 / first_moment)  # y is 1 / x; the first guess has every birth at the mothers' mean class
    moving = np.ones(len(y), dtype=bool)
    for _ in range(_NEWTON_ROUNDS):
        value, slope = maternity[-1].copy(), np.zeros_like(y)
        for term in maternity[-2::-1]:  # Horner's rule for q / y and its derivative
            slope *= y
            slope += value
            value *= y
            value += term
        change = np.log(value * y) / (1 + y * slope / value)
        y = np.where(moving, y * np.exp(-change), y)  # a region's result must not depend on its neighbours
        moving &= np.abs(change) > _NEWTON_TOLERANCE
        if not moving.any():
            break
    root = np.where(r0 > 0, 1 / y, 0.0)
    needs_bisection = ~np.isfinite(root) | moving
    last_is_fertile = len(maternity) == len(a)
    if last_is_fertile:
        needs_bisection |= (maternity[-1] > 0) & (b[-1] > 0)
    if needs_bisection.any():
        stays = b[-1, needs_bisection] if last_is_fertile else np.zeros(needs_bisection.sum())
        root[needs_bisection] = _bisect(maternity[:, needs_bisection], stays)
    return root


def _bisect(maternity: Array, stays: Array) -> Array:
    """The root of q(x) = 1 by bisection, where Newton's method fails or does not apply.

    That is so for extreme rates, and for a fertile last class in which the share `stays` remains. The term of such a
    class is divided by 1 - stays / x.
    """
    stays = np.where(maternity[-1] > 0, stays, 0)
    powers = np.arange(1, len(maternity) + 1)[:, None]
    low, high = np.log(np.maximum(stays, _TINY)), np.full(len(stays), _LOG_HUGE)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        terms = np.exp(np.log(maternity) - powers * middle)
        terms[-1] /= np.maximum(1 - stays / np.exp(middle), _TINY)
        too_small = terms.sum(axis=0) > 1
        low, high = np.where(too_small, middle, low), np.where(too_small, high, middle)
    return np.exp(high)


def _vectors_by_lapack(a: Array, b: Array, lambda1: Array) -> tuple[Array, Array]:
    """The right and left eigenvectors, as the null vectors of L - lambda1 I.

    This is needed where lambda1 is the last b, because the recursions then divide by zero.
    """
    u, _, vt = np.linalg.svd(leslie_matrix(a, b) - lambda1[:, None, None] * np.eye(a.shape[1]))
    right, left = np.abs(vt[:, -1]).T, np.abs(u[:, :, -1]).T  # those of the smallest singular value
    right, left = (np.where((vector > _ROUNDING_NOISE) & (lambda1 > 0), vector, 0) for vector in (right, left))
    # If the newborn never reach the class that lasts, their value is 0, and the largest value is made 1.
    return divide(right, right.sum(axis=0)), divide(left, np.where(left[0] > 0, left[0], left.max(axis=0)))
