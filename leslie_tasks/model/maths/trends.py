"""How fertility and mortality usually change over time. docs/accuracy.md says how the constants were chosen."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from leslie_tasks.model.maths.leslie import Array

PERIOD = 5  # years; changes in fertility are stated for this span
_RECENT_YEARS = 2

# Fertility, in logarithms.
FERTILITY_FLOOR = 1.8  # where the UN's medium variant for Indonesia levels off
TRANSITION = 0.15  # the share of the gap to the floor that closes in one period
FASTEST_FALL = 0.08  # in one period
OWN_TREND = 0.1  # the share of a region's last unusual change that recurs
TREND_FADE = 0.7  # the share of the region's own trend that is left after each period
_LARGEST_TREND = 0.2  # a larger change is more likely an error of counting
_LEAST_TFR = 1e-9  # keeps its logarithm finite

# Life expectancy.
LONGEST_LIFE = {"female": 90, "male": 84, "total": 87}  # years
YEARLY_GAIN = 0.015  # the share of the gap to LONGEST_LIFE that closes in one year


def held_until(date: float, base_year: int) -> float:
    """The date until which a figure of `date` stays constant. A recent one is kept for the first five years."""
    return max(date, base_year + PERIOD / 2) if date >= base_year - _RECENT_YEARS else date


def usual_fertility_change(tfr: Array) -> Array:
    """The usual change in ln TFR over five years, at this TFR."""
    above_floor = np.log(np.maximum(tfr, _LEAST_TFR) / FERTILITY_FLOOR)
    return -np.clip(TRANSITION * above_floor, 0, FASTEST_FALL)


def fertility_factors(tfr: Array, last_change: Array | None, years_on: Sequence[float]) -> list[Array]:
    """The factor by which fertility has changed after each of `years_on`.

    `last_change` is the region's own latest change in ln TFR per five years, if it is known.
    """
    unusual = 0 * tfr if last_change is None else last_change - usual_fertility_change(tfr)
    own = OWN_TREND * np.clip(unusual, -_LARGEST_TREND, _LARGEST_TREND)
    logs = [0 * own]
    for period in range(math.floor(max(years_on) / PERIOD) + 1):
        logs.append(logs[-1] + usual_fertility_change(tfr * np.exp(logs[-1])) + own * TREND_FADE**period)
    periods = (divmod(years / PERIOD, 1) for years in years_on)
    return [np.exp((1 - part) * logs[int(whole)] + part * logs[int(whole) + 1]) for whole, part in periods]


def life_expectancy_after(sex: str, years: float, life_expectancy: Array) -> Array:
    """The life expectancy `years` later. It rises more slowly as it nears LONGEST_LIFE."""
    gap = np.maximum(LONGEST_LIFE[sex] - life_expectancy, 0)
    return life_expectancy + gap * (1 - (1 - YEARLY_GAIN) ** years)
