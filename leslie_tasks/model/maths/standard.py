"""The built-in Indonesian standard, for what the user's data lacks. Figures and citation: standard.toml."""

from __future__ import annotations

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths.graduation import graduate_monotone, pool
from leslie_tasks.model.maths.leslie import Array

SEX_RATIO_AT_BIRTH = 1.05  # boys per girl
_ABRIDGED = np.array([0, 1, *range(5, 101, 5)])  # where the tables' classes start
_OPEN_CLASS_MIDDLE = 102  # about the mean age of those aged 100 and over
_LEVELS = np.linspace(-3.5, 2.6, 611)  # -1, 0 and 1 are the three tables
_HIGHEST_STANDARD_MX = 1.5  # bounds the oldest ages at levels far beyond the tables


@cache
def _figures() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("standard.toml").read_text(encoding="utf-8"))


def national(what: str, year: float) -> float:
    """Indonesia's TFR (`tfr`) or life expectancy (`female`, `male`, `total`) in a year."""
    if what == "total":
        return (national("female", year) + national("male", year)) / 2
    trend = _figures()["trend"]
    return float(np.interp(year, trend["year"], trend[what]))


@cache
def _log_rates(sex: str) -> Array:
    """log mx by single year of age, for the three tables."""
    if sex == "total":
        return (_log_rates("female") + _log_rates("male")) / 2
    abridged = np.array([_figures()["mortality"][sex][table] for table in ("high", "middle", "low")])
    middles = np.append((_ABRIDGED[:-1] + _ABRIDGED[1:]) / 2, _OPEN_CLASS_MIDDLE)
    smooth = np.exp([np.interp(lt.AGES + 0.5, middles, np.log(row)) for row in abridged])
    return np.log(lt.fit_to_rates(smooth, _ABRIDGED, None, abridged))


def _at_level(sex: str, level: Array) -> Array:
    """mx by single age at each `level`. The levels -1, 0 and 1 are the tables of high, middle and low mortality."""
    high, middle, low = _log_rates(sex)
    level = level[:, None]
    per_level = np.where(level < 0, middle - high, low - middle)
    return np.minimum(np.exp(middle + level * per_level), _HIGHEST_STANDARD_MX)


@cache
def _expectancies(sex: str) -> Array:
    return lt.person_years(_at_level(sex, _LEVELS)).sum(axis=1)


def mortality(sex: str, life_expectancy: Array) -> Array:
    """mx by single age for each life expectancy, by a log-linear relational model.

    log mx moves along the line from one standard table to the next, as in Lee and Carter (1992), until e0 is met. A
    life expectancy beyond the range of _LEVELS gets the table at the end of that range: about 87 years for females.
    """
    return _at_level(sex, np.interp(life_expectancy, _expectancies(sex), _LEVELS))


@cache
def _tables(sex: str, width: int, open_age: int) -> Array:
    """nLx at each of the levels."""
    return pool(lt.person_years(_at_level(sex, _LEVELS)), np.arange(0, open_age + 1, width))


def class_years(sex: str, life_expectancy: Array, width: int, open_age: int = 100) -> Array:
    """The nLx for each life expectancy. For speed, it is interpolated between tables that are computed once."""
    tables = _tables(sex, width, int(open_age))
    position = np.interp(life_expectancy, _expectancies(sex), np.arange(len(tables)))
    below = np.minimum(np.nan_to_num(position).astype(int), len(tables) - 2)
    return tables[below] + (position - below)[:, None] * (tables[below + 1] - tables[below])


@cache
def _infant_mortalities(sex: str) -> Array:
    return lt.infant_mortality(_at_level(sex, _LEVELS))


def infant_mortality(sex: str, life_expectancy: Array) -> Array:
    return np.interp(life_expectancy, _expectancies(sex), _infant_mortalities(sex))


def age_shares(year: float) -> Array:
    """Indonesia's age shares in a year, in five-year classes up to 60+."""
    ages = _figures()["ages"]
    persons = np.array([np.interp(year, ages["year"], column) for column in zip(*ages["per_thousand"], strict=True)])
    return persons / persons.sum()


@cache
def _fertility_shapes() -> Array:
    """Each single age's share of births, at low and at high fertility."""
    # Empty classes at 10-14 and 50-54 bring the curve down to 0 at ages 15 and 50.
    percent = np.array([[0, *_figures()["fertility"][table], 0] for table in ("low", "high")])
    shapes = np.zeros((2, len(lt.AGES)))
    from_age_10 = graduate_monotone(percent, np.arange(10, 56, 5))
    shapes[:, 15:50] = from_age_10[:, 5:-5]
    return shapes / shapes.sum(axis=1, keepdims=True)


def fertility(tfr: Array, starts: np.ndarray = lt.AGES) -> Array:
    """Births per woman-year in classes of equal width, for each TFR. Higher fertility starts earlier and ends later."""
    low, high = pool(_fertility_shapes(), starts) / starts[1]
    toward_high = np.interp(tfr, _figures()["fertility"]["tfr"], [0, 1])[:, None]
    return tfr[:, None] * (low + toward_high * (high - low))
