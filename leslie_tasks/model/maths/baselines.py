"""Growth curves that a method must beat. Each gives the factor by which the base count grows in `ahead` years."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.leslie import Array, divide

_SLOWEST_RATE, _FASTEST_RATE = 1e-9, 1.0  # a year: the range in which the logistic's r is sought
_BISECTIONS = 60  # enough to narrow that range to rounding error


def arithmetic(first: Array, second: Array, gap: int, ahead: int) -> Array:
    """The same number of persons is added each year. A decline stops at 0."""
    return np.maximum(divide(second + (second - first) * ahead / gap, second, np.nan), 0)


def geometric(first: Array, second: Array, gap: int, ahead: int) -> Array:
    """(1 + r)^t with r compounded yearly."""
    return divide(second, first, np.nan) ** (ahead / gap)


def exponential(first: Array, second: Array, gap: int, ahead: int) -> Array:
    """e^(r t) with r continuous. Fitted on the same two counts, it is the geometric curve by another name."""
    with np.errstate(divide="ignore"):
        return np.exp(np.log(divide(second, first, np.nan)) / gap * ahead)


def logistic(totals: Array, years: np.ndarray, ahead: int) -> Array:
    """The logistic curve through three counts, 1 / P = 1 / K + c e^(-r t). NaN where growth is not levelling off."""
    with np.errstate(all="ignore"):
        inverse, (earlier, later) = 1 / totals, np.diff(years)
        # K and c cancel in the ratio of the two falls in 1 / P, which leaves an equation in r alone.
        wanted = (inverse[:, 1] - inverse[:, 2]) / (inverse[:, 0] - inverse[:, 1])
        low, high = np.full(len(totals), _SLOWEST_RATE), np.full(len(totals), _FASTEST_RATE)
        for _ in range(_BISECTIONS):
            rate = (low + high) / 2
            too_slow = -np.expm1(-rate * later) / np.expm1(rate * earlier) > wanted
            low, high = np.where(too_slow, rate, low), np.where(too_slow, high, rate)
        excess = (inverse[:, 1] - inverse[:, 2]) / np.expm1(rate * later)  # c e^(-r t) at the last count
        limit = inverse[:, 2] - excess  # 1 / K
        fits = (wanted > 0) & (wanted < later / earlier) & (limit > 0)
        return np.where(fits, inverse[:, 2] / (limit + excess * np.exp(-rate * ahead)), np.nan)
