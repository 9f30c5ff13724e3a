"""What two counts say about each cohort, and how far to believe it."""

from __future__ import annotations

import math

import numpy as np

from leslie_tasks.model.maths.graduation import graduate, pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide, survivors

# Chosen on back-tests with targets before 2020: see docs/accuracy.md.
ROUGHNESS_SCALE = 0.05  # ratios this rough are half trusted
LEAST_WEIGHT = 0.25  # the roughest ratios still carry some lasting migration
OWN_TREND = 0.25  # share of the region's last change in fertility that recurs in the next step
TRANSITION = 0.16  # share of the way, in logarithms, that fertility falls toward its floor in five years
# Set beforehand.
FERTILITY_FLOOR = 1.8  # where the UN's medium variant for Indonesia levels off
TREND_FADE = 0.7  # per five years
HALF_TRUSTED_COHORT = 25  # persons
LARGEST_CHANGE = 0.7  # no cohort more than doubles or halves by migration in five years
_LARGEST_TREND = 0.2  # in log TFR per five years; a larger change is more likely an error of counting
_ROUGHNESS_AGE = 65  # above it, errors in the life table would pass for roughness
_USUAL_RESIDUAL_AGE = 50  # the cohorts between childhood and this age show the region's usual migration
_UNDERCOUNTED_YEARS = 5  # counts miss children under this age
_LEAST_TFR = 1e-9  # keeps its logarithm finite
_PERIOD = 5  # years; what the constants "per five years" are scaled by


def expected_survivors(first: Array, years: Array, b: Array, width: int, gap: int) -> Array:
    """The first count `gap` years on, by the life table alone (Lx `years`, ratios `b`); nobody is born."""
    if gap % width == 0:
        for _ in range(gap // width):
            first = survivors(b, first)
        return first
    starts = width * np.arange(first.shape[1])
    singles = np.concatenate([graduate(first[:, :-1], starts)[0], first[:, -1:]], axis=1)
    years = np.pad(years, ((0, 0), (0, gap)))
    aged = singles * divide(years[:, gap : gap + singles.shape[1]], years[:, : singles.shape[1]])
    return pool(np.pad(aged, ((0, 0), (gap, 0))), starts)


def already_born(second: Array, width: int, gap: int) -> Array:
    """The second count without those born since the first."""
    older = second.copy()
    whole = gap // width
    older[:, :whole] = 0
    if gap % width:
        singles = graduate(second[:, :-1], width * np.arange(second.shape[1]))[0]
        older[:, whole] = singles[:, gap : (whole + 1) * width].sum(axis=1)
    return older


def passage_weights(compared: int, classes: int, width: int, gap: int) -> Array:
    """How much each compared class of the second count says about each b; shape (compared, classes).

    Class j has just lived through the ages from j w - gap to j w, and b_i is the passage from i w to (i + 1) w.
    The open class, and the passage into it, speak for all older ones.
    """
    arrived = width * np.arange(compared)[:, None]
    passage = width * np.minimum(np.arange(classes), compared - 2)
    overlap = np.clip(np.minimum(arrived, passage + width) - np.maximum(arrived - gap, passage), 0, None)
    overlap = overlap * np.clip(arrived + width - gap, 0, width)  # a class partly born in the gap says less
    return overlap / overlap.sum(axis=0)


def roughness(residual: Array, width: int, gap: int) -> Array:
    """Median absolute second difference, over ages up to 65, of log(counted / expected).

    Migration and mortality change smoothly with age; misreported ages and chance do not.
    """
    born_in_gap = max(1, math.ceil(gap / width))
    open_class = residual.shape[1] - 1
    inner = residual[:, born_in_gap : min(_ROUGHNESS_AGE // width + 1, open_class)]
    return np.median(np.abs(np.diff(inner, 2, axis=1)), axis=1) * max(1, width / gap)


def trust(rough: Array) -> Array:
    """Near 1 for smooth ratios, near 0 for rough ones."""
    return 1 / (1 + (rough / ROUGHNESS_SCALE) ** 2)


def shrink(residual: Array, cohort_size: Array, trusted: Array, shortfall: Array, width: int, gap: int) -> Array:
    """Residuals pulled toward 0, which is the life table: the more, the rougher they are and the smaller the cohort.

    Young children are undercounted and turn up later. Fertility is scaled to that same short count, so dropping their
    return would lose them in every generation. It is kept as far as the second count shows the same `shortfall`.
    """
    weight = LEAST_WEIGHT + (1 - LEAST_WEIGHT) * trusted[:, None]
    shrunk = weight * residual
    # The classes that hold the first count's young children; after less than a step, the second class.
    children = slice(gap // width, (gap + _UNDERCOUNTED_YEARS) // width) if gap >= width else slice(1, 2)
    usual = np.maximum(np.median(residual[:, children.stop : _USUAL_RESIDUAL_AGE // width], axis=1, keepdims=True), 0)
    returned = np.maximum(residual[:, children] - usual, 0)
    still_missed = np.maximum(shortfall[:, None] * min(gap / _UNDERCOUNTED_YEARS, 1), 0)
    shrunk[:, children] += (1 - weight) * np.minimum(returned, still_missed)
    limit = LARGEST_CHANGE * gap / _PERIOD
    return np.clip(shrunk * cohort_size / (cohort_size + HALF_TRUSTED_COHORT), -limit, limit)


def child_shortfall(count: Array, width: int) -> Array:
    """log of those aged 5-9 over those aged 0-4."""
    young, older = pool(count, np.array([0, 5 // width, 10 // width]))[:, :2].T
    return np.log((older + HALF_PERSON) / (young + HALF_PERSON))


def fertility_drift(tfr: Array, own_change: Array, trusted: Array, width: int, steps: int) -> list[Array]:
    """The factor on fertility in each step. `own_change` is the region's last change in log TFR, per five years.

    Trusted counts carry on a little of their own trend; the others follow a typical transition.
    """
    factors, log_factor = [], np.zeros(len(tfr))
    excess = np.log(np.maximum(tfr, _LEAST_TFR) / FERTILITY_FLOOR)
    trend = np.clip(own_change, -_LARGEST_TREND, _LARGEST_TREND)
    for step in range(steps):
        own = OWN_TREND * trend * TREND_FADE ** (step * width / _PERIOD)
        typical = -TRANSITION * np.maximum(excess + log_factor, 0)
        log_factor = log_factor + (trusted * own + (1 - trusted) * typical) * width / _PERIOD
        factors.append(np.exp(log_factor))
    return factors
