"""Harvests that hold a growing population steady. NaN marks a harvest that does not exist.

After each step's growth, the share h_i of class i is taken. With H = diag(h), the harvest is sustainable where
(I - H) L has the dominant eigenvalue 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.spectrum import STATIONARY, net_maternity


@dataclass(frozen=True)
class Harvest:
    """Shares from 0 to 1. A shrinking population has none, and a stationary one has 0."""

    uniform: Array  # per region: the share to take of every class
    of_class: Array  # per class: the share to take of it alone; NaN where even all of it is too little
    class_yield: Array  # per class: what that harvest comes to, as a share of the steady population just before it


def harvest(a: Array, b: Array, lambda1: Array) -> Harvest:
    growing = lambda1 > 1 + STATIONARY
    otherwise = np.where(lambda1 < 1 - STATIONARY, np.nan, 0.0)
    taken = _share_of_one_class(a, b)
    taken = np.where(growing[:, None], taken, otherwise[:, None])
    return Harvest(
        uniform=np.where(growing, 1 - divide(1, lambda1), otherwise),
        of_class=taken,
        class_yield=np.where(growing[:, None], _yield(b, taken), otherwise[:, None]),
    )


def _share_of_one_class(a: Array, b: Array) -> Array:
    """For each class, the share to harvest of it alone.

    For R0 to be 1, those who are left must bear the offspring that are still needed after the younger classes.
    """
    maternity, stays = net_maternity(a, b), b[:, -1]
    still_needed = 1 - (np.cumsum(maternity, axis=1) - maternity)
    in_last_class = maternity[:, -1] * _steps_in_last_class(stays)
    from_here_on = np.cumsum(np.c_[maternity[:, :-1], in_last_class][:, ::-1], axis=1)[:, ::-1]
    # The last class is harvested again at every step that its members stay.
    from_here_on[:, -1] = maternity[:, -1] + stays * still_needed[:, -1]
    spared = divide(still_needed, from_here_on, np.nan)
    return np.where(still_needed > -STATIONARY, 1 - np.clip(spared, 0, 1), np.nan)


def _yield(b: Array, taken: Array) -> Array:
    """The harvest over the whole population before it, both per newborn of the steady state."""
    alive, stays = np.cumprod(np.c_[np.ones(len(b)), b[:, :-1]], axis=1), b[:, -1]
    up_to_here = np.cumsum(alive, axis=1)
    everybody = up_to_here[:, -1] + alive[:, -1] * (_steps_in_last_class(stays) - 1)
    population = up_to_here + (1 - taken) * (everybody[:, None] - up_to_here)
    # A harvested last class has alive / leaving members. Harvest and population are both multiplied by `leaving`.
    leaving = 1 - stays * (1 - taken[:, -1])
    population[:, -1] = alive[:, -1] + leaving * (up_to_here[:, -1] - alive[:, -1])
    return np.where(alive > 0, divide(taken * alive, population, np.nan), np.nan)


def _steps_in_last_class(stays: Array) -> Array:
    """The mean number of steps spent in the last class.

    It is NaN if nobody ever leaves that class. No harvest of a younger class can then hold the population steady.
    """
    return np.where(stays < 1, divide(1, 1 - stays), np.nan)
