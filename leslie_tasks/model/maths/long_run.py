"""What the eigen-analysis says about a population's long run. NaN marks a quantity that does not exist."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.analysis import Analysis, analyse
from leslie_tasks.model.maths.leslie import Array, advance, divide
from leslie_tasks.model.maths.spectrum import net_maternity

SHARE_TOLERANCE = 1e-4  # a share this near its stable value has settled
MOST_STEPS = 2000  # a region that has not settled by then gets NaN
_SETTLED_FOR_GOOD = SHARE_TOLERANCE / 10  # no later wave is expected to climb from here back over the tolerance
_NEARLY_STATIONARY = 1e-7  # with lambda1 this near 1, ln R0 / ln lambda1 is spoilt by rounding


def net_reproduction(a: Array, b: Array) -> Array:
    """R0, counting every step spent in a fertile last class."""
    maternity = net_maternity(a, b)
    last = maternity[:, -1]
    leaving = np.maximum(1 - b[:, -1], 0)  # a woman spends 1 / leaving steps in the last class
    return maternity[:, :-1].sum(axis=1) + np.where(last > 0, divide(last, leaving, np.nan), 0)


def generation_steps(analysis: Analysis, r0: Array) -> Array:
    """ln R0 / ln lambda1; at lambda1 = 1 its limit, the mean age of mothers in the stable population."""
    with np.errstate(all="ignore"):
        mean_age = 1 / analysis.elasticity_a.sum(axis=1)
        steps = np.where(
            np.abs(analysis.lambda1 - 1) < _NEARLY_STATIONARY, mean_age, np.log(r0) / np.log(analysis.lambda1)
        )
    return np.where((r0 > 0) & (analysis.lambda1 > analysis.b[:, -1]), steps, np.nan)


def stable_equivalent(analysis: Analysis, persons: Array) -> Array:
    """The size of a stable population that would end up as large as `persons`."""
    value = analysis.reproductive_value
    return divide((value * persons).sum(axis=1), (value * analysis.stable_share).sum(axis=1), np.nan)


def limit_constant(analysis: Analysis, persons: Array) -> Array:
    """c in n(p) -> c lambda1^p x, for the eigenvector x whose first entry is 1."""
    newborn = analysis.stable_share[:, 0]
    return np.where(newborn > 0, stable_equivalent(analysis, persons) * newborn, np.nan)


def momentum(a: Array, b: Array, r0: Array, persons: Array) -> Array:
    """Final over present size, if every a were divided by R0 from now on."""
    possible = (r0 > 0) & (b[:, -1] < 1)
    stationary = analyse(a / np.where(possible, r0, 1)[:, None], b)
    return np.where(possible, divide(stable_equivalent(stationary, persons), persons.sum(axis=1), np.nan), np.nan)


def stable_from_step(analysis: Analysis, persons: Array, converges: np.ndarray) -> Array:
    """The first step from which every share stays within SHARE_TOLERANCE of its stable value.

    Shares approach in waves, so each region is followed until its gap is a tenth of the tolerance.
    """
    answer = np.full(len(persons), np.nan)
    rows = np.flatnonzero(converges & (stable_equivalent(analysis, persons) > 0))
    # Column-major, so that sums and maxima over classes run along whole rows of regions.
    a, b, target, shares = (
        np.asfortranarray(x[rows]) for x in (analysis.a, analysis.b, analysis.stable_share, persons)
    )
    since, done = np.zeros(len(rows)), np.zeros(len(rows), dtype=bool)
    for step in range(MOST_STEPS):
        shares /= shares.sum(axis=1, keepdims=True)
        gap = np.abs(shares - target).max(axis=1)
        since[(gap > SHARE_TOLERANCE) & ~done] = step + 1
        done |= gap < _SETTLED_FOR_GOOD
        # Dropping the finished regions copies the rest, so it waits until half are finished.
        if 2 * done.sum() >= len(done) or step == MOST_STEPS - 1:
            answer[rows[done]] = since[done]
            a, b, target, shares = (np.asfortranarray(x[~done]) for x in (a, b, target, shares))
            rows, since, done = rows[~done], since[~done], done[~done]
        if not len(rows):
            break
        shares = advance(a, b, shares)
    return answer
