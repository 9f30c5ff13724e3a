"""Graduation, the built-in standard and the growth curves."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths import baselines, indicators, standard
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths.graduation import graduate_monotone, pool
from leslie_tasks.model.regrouping import regroup


@given(
    st.data(),
    st.lists(st.integers(1, 15), min_size=2, max_size=25) | st.just([5] * 15),
    st.sampled_from([1, 5]),
    st.sampled_from(["sprague", "beers", "monotone"]),
)
def test_regrouping_keeps_totals_and_never_goes_negative(data, widths, width, method):
    source = Classes(tuple(np.cumsum([0, *widths]).tolist()))
    counts = np.array([data.draw(st.lists(st.integers(0, 10**7), min_size=len(source), max_size=len(source)))], float)
    target = Classes.grid(width, source.starts[-1] // width * width)
    values = regroup(counts, source, target, method)[0]
    assert values.min() >= 0
    for age in set(source.starts) & set(target.starts):
        expected = counts[0, source.starts.index(age) :].sum()
        assert values[0, target.starts.index(age) :].sum() == pytest.approx(expected, abs=1e-6 * (1 + counts.sum()))


def test_the_monotone_cubic_recovers_a_straight_decline_from_ten_year_classes():
    singles = 1000 - 10 * np.arange(70.0)[None]
    assert graduate_monotone(pool(singles, np.arange(0, 70, 10)), np.arange(0, 71, 10)) == pytest.approx(singles)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_the_relational_model_meets_a_life_expectancy_and_resembles_the_west_table(shared, sex):
    west = pd.read_csv(shared("wpp/model_life_tables.csv")).query("family == 'CD_West' and sex == @sex")
    for level in (50, 60, 70, 80):
        years = lt.person_years(standard.mortality(sex, np.array([level])))
        assert years.sum() == pytest.approx(level, abs=0.01)
        expected = west.query("e0 == @level and 1 <= age_start < 60")["sx"]
        assert lt.survival_ratios(pool(years, np.arange(0, 101, 5)))[0, :12] == pytest.approx(expected, abs=0.025)


def test_rates_and_probabilities_in_wide_classes_are_met():
    shape, starts = standard.mortality("female", np.array([70.0])), np.array([0, 1, 5, 15, 45, 65])
    rates = np.array([[0.03, 0.002, 0.0006, 0.002, 0.012, 0.08]])
    mx = lt.fit_to_rates(shape, starts, None, rates)
    years = lt.person_years(mx)
    assert pool(years * mx, starts) / pool(years, starts) == pytest.approx(rates, rel=1e-3)
    mx = lt.fit_to_probabilities(shape, starts[:-1], 65, np.array([[0.03, 0.01, 0.005, 0.06, 0.2]]))[0]
    assert np.prod((1 - mx[45:65] / 2) / (1 + mx[45:65] / 2)) == pytest.approx(0.8, abs=1e-6)


def test_splitting_recovers_the_old_ages_of_a_stable_population():
    years = pool(lt.person_years(standard.mortality("female", np.array([72.0]))), np.arange(0, 101, 5))
    stable = 1e7 * years * np.exp(-0.035 * np.arange(0, 101, 5))
    assert lt.split_open_class(pool(stable, np.arange(14)), years, 5) == pytest.approx(stable, rel=1e-4)


def test_school_ages_of_a_steep_pyramid_stay_within_their_classes():
    persons = np.array([[[1.7e6, 70e3, 65e3, 62e3, 58e3, 58e3, 59e3, 56e3, 46e3]]])
    primary, children, beyond = indicators.aged(persons, np.arange(0, 41, 5), (7, 13), (0, 15), (65, None))
    assert 40e3 < primary < 135e3 and children == pytest.approx(1.835e6) and np.isnan(beyond)


def test_growth_curves():
    first, second = np.array([100.0]), np.array([121.0])
    assert baselines.arithmetic(first, second, 2, 1) * 121 == pytest.approx(131.5)
    assert baselines.geometric(first, second, 2, 1) == pytest.approx(1.1)
    assert baselines.exponential(first, second, 2, 3) == pytest.approx(1.331)
    curve = 900 / (1 + 4 * np.exp(-0.05 * np.array([0, 9, 19, 29])))
    factors = baselines.logistic(np.array([curve[:3], [100, 110, 200]]), np.array([1971, 1980, 1990]), 10)
    assert factors[0] == pytest.approx(curve[3] / curve[2]) and np.isnan(factors[1])
