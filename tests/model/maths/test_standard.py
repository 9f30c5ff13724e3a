"""The standard against the UN figures that it is built from."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from tests.model.textbook import years_lived

UN = tomllib.loads(Path(standard.__file__).with_suffix(".toml").read_text(encoding="utf-8"))
ABRIDGED = [0, 1, *range(5, 101, 5)]


def abridged_rates(mx):
    years = years_lived(mx)
    return np.add.reduceat(years * mx, ABRIDGED) / np.add.reduceat(years, ABRIDGED)


def test_national_levels_lie_on_straight_lines_and_stay_after_the_last():
    trend = UN["trend"]
    year, tfr = (0.8 * trend[what][3] + 0.2 * trend[what][4] for what in ("year", "tfr"))
    assert standard.national("tfr", year) == pytest.approx(tfr)
    assert standard.national("total", 2300) == pytest.approx((trend["female"][-1] + trend["male"][-1]) / 2)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("table", ["high", "middle", "low"])
def test_each_un_table_comes_back_whole_where_its_infant_mortality_is_met(sex, table):
    rates = UN["mortality"][sex][table]
    levels = np.arange(82, 50, -0.05)
    expectancy = np.interp(rates[0], standard.mortality(sex, levels)[:, 0], levels)
    mx = standard.mortality(sex, np.array([expectancy]))[0]
    assert abridged_rates(mx) == pytest.approx(rates, rel=0.001)
    # Within 60-64, log mx runs parallel to the lines from the middle of 55-59 to its own, and on to that of 65-69.
    rise = np.diff(np.log(rates[12:15])) / 5
    assert np.diff(np.log(mx[60:65])) == pytest.approx(np.repeat(rise, 2), rel=0.001)


@pytest.mark.parametrize("sex", ["female", "male", "total"])
def test_a_life_expectancy_is_met(sex):
    levels = [30.0, 55, 72.5, 82]
    assert [years_lived(mx).sum() for mx in standard.mortality(sex, np.array(levels))] == pytest.approx(
        levels, abs=0.001
    )


def test_log_mx_moves_along_a_straight_line_between_two_tables():
    first, second, third = np.log(standard.mortality("female", np.array([73.0, 75, 78])))
    share = (second - first) / (third - first)
    assert share == pytest.approx(np.full(111, share[0])) and 0.3 < share[0] < 0.5


def test_both_sexes_together_lie_midway_between_the_sexes():
    female, male, total = (
        standard.mortality(sex, np.array([standard.national(sex, 2017.5)])) for sex in ("female", "male", "total")
    )
    assert total == pytest.approx(np.sqrt(female * male), rel=0.02)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_the_relational_model_meets_a_life_expectancy_and_resembles_the_west_table(shared, sex):
    west = pd.read_csv(shared("wpp/model_life_tables.csv")).query("family == 'CD_West' and sex == @sex")
    for level in (50, 60, 70, 80):
        years = lt.person_years(standard.mortality(sex, np.array([level])))
        assert years.sum() == pytest.approx(level, abs=0.01)
        expected = west.query("e0 == @level and 1 <= age_start < 60")["sx"]
        assert lt.survival_ratios(pool(years, np.arange(0, 101, 5)))[0, :12] == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(("tfr", "toward_high"), [(1.2, 0), (2.14, 0), (2.14 + 3.11 / 4, 1 / 4), (5.25, 1), (7, 1)])
def test_fertility_has_the_un_patterns_or_a_mixture(tfr, toward_high):
    low, high = (np.array(UN["fertility"][table]) / sum(UN["fertility"][table]) for table in ("low", "high"))
    shares = np.pad((1 - toward_high) * low + toward_high * high, (3, 11))
    assert standard.fertility(np.array([tfr]), np.arange(0, 101, 5))[0] == pytest.approx(tfr * shares / 5)
    assert pool(standard.fertility(np.array([tfr]))[0], np.arange(0, 101, 5)) == pytest.approx(tfr * shares)
