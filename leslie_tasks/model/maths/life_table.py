"""Life tables. Whatever the input's classes, mortality is carried as mx by single year of age, 0 to 110+.

Formulas: Preston, Heuveline and Guillot (2001), Demography, chapters 3 and 6.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide

AGES = np.arange(111)
HIGHEST_MX = 1.9  # a single year's qx reaches 1 at mx = 2, and nobody would be left for the older ages
_LOWEST_MX = 1e-9  # a rate of 0 could never be rescaled
_HIGHEST_QX = 0.999999  # keeps the hazard, -log(1 - qx), finite
# The years lived by an infant who dies are linear in mx, up to a limit: Coale and Demeny, the mean of the sexes.
_A0_INTERCEPT, _A0_SLOPE, _A0_LIMIT = 0.049, 2.742, 0.34
# Rounds are fixed in number, so that a region's result does not depend on the others in its batch.
_RATE_ROUNDS, _PROBABILITY_ROUNDS, _GROWTH_ROUNDS = 12, 8, 6
# Splitting the open class.
_LINKED_YEARS = 10  # the closed years of age that its total is set against
_FIRST_GROWTH, _LEAST_GROWTH, _MOST_GROWTH = 0.02, -0.02, 0.08  # a year: the first guess at r, and its limits
_TINY = 1e-300  # keeps the sums above 0 where the life table has nobody left


@dataclass(frozen=True)
class LifeTable:
    """The columns of a life table with radix 1, each shaped (regions, classes)."""

    qx: Array
    lx: Array
    years: Array  # nLx

    @property
    def ex(self) -> Array:
        return divide(np.cumsum(self.years[:, ::-1], axis=1)[:, ::-1], self.lx)


def life_table(starts: np.ndarray, mx: Array, nax: Array) -> LifeTable:
    """A life table from the death rates `mx`. The last class is open.

    `nax` is the mean number of years that those who die in a closed class live in it.
    """
    widths = np.diff(starts)
    qx = np.ones_like(mx)
    qx[:, :-1] = np.minimum(widths * mx[:, :-1] / (1 + (widths - nax) * mx[:, :-1]), 1)
    lx = np.ones_like(mx)
    np.cumprod(1 - qx[:, :-1], axis=1, out=lx[:, 1:])
    years = np.empty_like(mx)
    years[:, :-1] = widths * lx[:, 1:] + nax * (lx[:, :-1] - lx[:, 1:])
    years[:, -1] = divide(lx[:, -1], mx[:, -1])
    return LifeTable(qx, lx, years)


def _lived_by_infants(mx: Array) -> Array:
    return np.minimum(_A0_INTERCEPT + _A0_SLOPE * mx[:, 0], _A0_LIMIT)


def _single_years(mx: Array) -> LifeTable:
    nax = np.full((len(mx), len(AGES) - 1), 0.5)  # deaths fall evenly over the year
    nax[:, 0] = _lived_by_infants(mx)
    return life_table(AGES, mx, nax)


def person_years(mx: Array) -> Array:
    """Lx by single year; its sum is the life expectancy at birth."""
    return _single_years(mx).years


def infant_mortality(mx: Array) -> Array:
    """The probability of dying before age 1."""
    return mx[:, 0] / (1 + (1 - _lived_by_infants(mx)) * mx[:, 0])


def _class_of_each_age(starts: np.ndarray) -> np.ndarray:
    """For each single age, its class; ages outside the classes go with the nearest."""
    return np.clip(np.searchsorted(starts, AGES, side="right") - 1, 0, None)


def _rescaled(mx: Array, factors: Array, starts: np.ndarray) -> Array:
    return np.clip(mx * factors[:, _class_of_each_age(starts)], _LOWEST_MX, HIGHEST_MX)


def fit_to_rates(shape: Array, starts: np.ndarray, end: int | None, rates: Array) -> Array:
    """Single-year mx that follow `shape` within each class and give the classes' death rates `rates`."""
    mx = np.broadcast_to(shape, (len(rates), len(AGES)))
    for _ in range(_RATE_ROUNDS):
        years = person_years(mx)[:, :end]
        wanted_deaths, deaths = rates * pool(years, starts), pool(years * mx[:, :end], starts)
        mx = _rescaled(mx, divide(wanted_deaths, deaths, 1), starts)
    return mx


def _hazard(qx: Array) -> Array:
    """-log(1 - qx), which adds up over ages."""
    return -np.log1p(-np.minimum(qx, _HIGHEST_QX))


def fit_to_probabilities(shape: Array, starts: np.ndarray, end: int, qx: Array) -> Array:
    """Single-year mx that follow `shape` within each closed class and give the probabilities of dying `qx`."""
    mx = np.broadcast_to(shape, (len(qx), len(AGES)))
    wanted = _hazard(qx)
    for _ in range(_PROBABILITY_ROUNDS):
        hazard = _hazard(_single_years(mx).qx[:, :end])
        mx = _rescaled(mx, divide(wanted, pool(hazard, starts), 1), starts)
    return mx


def survival_ratios(class_years: Array) -> Array:
    """b from nLx: L(i+1) / L(i), with the last two classes pooled."""
    b = np.empty_like(class_years)
    b[:, :-1] = divide(class_years[:, 1:], class_years[:, :-1])
    b[:, -2:] = divide(class_years[:, -1], class_years[:, -2:].sum(axis=1))[:, None]
    return b


def split_open_class(counts: Array, class_years: Array, width: int) -> Array:
    """Spread the last class of `counts` over the older classes of the life table `class_years`.

    They get the shape of a stable population, L(x) exp(-r x), with the r that carries the last closed classes
    on to the open class's own total. A young open class is thus put near its lower edge, where its members are.
    """
    first = counts.shape[1] - 1
    if first == class_years.shape[1] - 1:
        return counts
    before = max(1, _LINKED_YEARS // width)
    ages = width * (np.arange(first - before, class_years.shape[1]) - first)
    years = class_years[:, first - before :]
    wanted = np.log((counts[:, -1] + HALF_PERSON) / (counts[:, first - before : first].sum(axis=1) + HALF_PERSON))
    growth = np.full(len(counts), _FIRST_GROWTH)
    for _ in range(_GROWTH_ROUNDS):  # Newton's method on log(old / young), whose slope in r is -mean_age_gap
        shape = years * np.exp(-growth[:, None] * ages) + _TINY
        young, old = shape[:, :before].sum(axis=1), shape[:, before:].sum(axis=1)
        mean_age_gap = shape[:, before:] @ ages[before:] / old - shape[:, :before] @ ages[:before] / young
        growth = np.clip(growth + (np.log(old / young) - wanted) / mean_age_gap, _LEAST_GROWTH, _MOST_GROWTH)
    return np.concatenate([counts[:, :-1], counts[:, -1:] * shape[:, before:] / old[:, None]], axis=1)
