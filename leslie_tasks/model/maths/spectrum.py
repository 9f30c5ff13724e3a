"""The characteristic polynomial of a Leslie matrix, and all its roots."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from leslie_tasks.model.maths.leslie import Array, leslie_matrix

STATIONARY = 1e-9  # a lambda1 this near 1 differs from it only by rounding error
_TIE = 1e-12  # a q this near 1 marks a second eigenvalue, not a smaller one


def net_maternity(a: Array, b: Array) -> Array:
    """a_i l_i: the daughters that a newborn can expect to bear in class i."""
    maternity = a.copy()
    maternity[:, 1:] *= np.cumprod(b[:, :-1], axis=1)
    return maternity


def q(a: Array, b: Array, x: Array) -> Array:
    """q(x) at each of `x`, shape (regions, len(x)); it is 1 at a non-zero eigenvalue."""
    terms = net_maternity(a, b)[:, None, :] / x[:, None] ** np.arange(1, a.shape[1] + 1)
    terms[:, :, -1] /= np.where(a[:, -1:] > 0, 1 - b[:, -1:] / x, 1)
    return terms.sum(axis=2)


def characteristic_polynomial(a: Array, b: Array) -> Array:
    """Coefficients of det(xI - L), from x^n down; shape (regions, n + 1)."""
    coefficients = np.concatenate([np.ones((len(a), 1)), -net_maternity(a, b)], axis=1)
    coefficients[:, 1:] -= b[:, -1:] * coefficients[:, :-1]
    return coefficients


def eigenvalues(a: Array, b: Array, lambda1: Array) -> NDArray[np.complex128]:
    """All n by falling modulus, lambda1 first, the positive imaginary part before its conjugate.

    Classes past the last fertile one only add zeros and the last b, exactly; LAPACK gets the block before them.
    """
    regions, n = a.shape
    fertile = net_maternity(a, b) > 0
    last_fertile = np.where(fertile.any(axis=1), n - np.argmax(fertile[:, ::-1], axis=1), 0)  # counted from 1
    roots = np.zeros((regions, n), dtype=np.complex128)
    roots[:, -1] = b[:, -1]
    for k in set(last_fertile.tolist()) - {0}:
        rows = last_fertile == k
        block = b[rows, :k].copy()
        if k < n:
            block[:, -1] = 0  # this b leads out of the block; it is not a share that stays
        roots[rows, :k] = np.linalg.eigvals(leslie_matrix(a[rows, :k], block))
    modulus = np.abs(roots)
    dominant = np.argmin(np.abs(roots - lambda1[:, None]), axis=1)
    roots[np.arange(regions), dominant] = lambda1
    modulus[np.arange(regions), dominant] = np.inf  # first, even among roots of equal modulus
    return np.take_along_axis(roots, np.lexsort((-roots.imag, -modulus), axis=1), axis=1)


def is_dominant(a: Array, b: Array, lambda1: Array) -> NDArray[np.bool_]:
    """Whether no other eigenvalue has lambda1's modulus: in general, when the fertile classes' numbers have gcd 1."""
    maternity, stays = net_maternity(a, b), b[:, -1]
    period = np.gcd.reduce(np.where(maternity > 0, np.arange(1, a.shape[1] + 1), 0), axis=1)
    dominant = (period == 1) | ((maternity[:, -1] > 0) & (stays > 0))
    for row in np.flatnonzero((lambda1 == stays) & (stays > 0)):  # lambda1 is the last class's own b
        dominant[row] = _q_before_the_last_class(maternity[row], stays[row]) < 1 - _TIE
    return dominant & (lambda1 > 0)


def is_repeated(a: Array, b: Array, lambda1: Array) -> NDArray[np.bool_]:
    """Whether lambda1 is a repeated eigenvalue, so that the population grows faster than lambda1^p.

    This happens when the last class and the younger classes grow at the same rate, and one of the two feeds the other.
    """
    maternity = net_maternity(a, b)
    is_reached, is_fertile = (b > 0).all(axis=1), a[:, -1] > 0
    repeated = (is_reached != is_fertile) & (lambda1 > 0) & np.isclose(lambda1, b[:, -1], rtol=_TIE, atol=0)
    for row in np.flatnonzero(repeated):
        repeated[row] = _q_before_the_last_class(maternity[row], lambda1[row]) > 1 - _TIE
    return repeated


def _q_before_the_last_class(maternity: Array, x: float) -> float:
    return float((maternity[:-1] / x ** np.arange(1, len(maternity))).sum())
