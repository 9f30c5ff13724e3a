import numpy as np
import pytest

from leslie_tasks.model.maths import indicators
from leslie_tasks.model.maths.graduation import graduate_osculatory

EDGES = np.array([0, 5, 15, 30])  # the last class is 30+


def test_spans_of_whole_classes_are_sums_and_those_inside_the_open_class_are_unknown():
    found = indicators.aged(np.array([1.0, 2, 4, 8]), EDGES, (0, 15), (5, 30), (30, None), (35, None), (15, 35))
    assert found == pytest.approx([3, 6, 8, np.nan, np.nan], nan_ok=True)


def test_spans_that_cut_classes_are_graduated_as_the_whole_table_would_be():
    persons = np.array([[910.0, 1040, 870, 790, 830, 610, 480, 520, 400, 310, 700]])
    singles = graduate_osculatory(persons[:, :-1])[0]
    found = indicators.aged(persons, np.arange(0, 51, 5), (7, 13), (16, 19), (18, None))
    assert np.ravel(found) == pytest.approx([singles[7:13].sum(), singles[16:19].sum(), singles[18:].sum() + 700])


def test_school_ages_of_a_steep_pyramid_stay_within_their_classes():
    persons = np.array([[[1.7e6, 70e3, 65e3, 62e3, 58e3, 58e3, 59e3, 56e3, 46e3]]])
    primary, children, beyond = indicators.aged(persons, np.arange(0, 41, 5), (7, 13), (0, 15), (65, None))
    assert 40e3 < primary < 135e3 and children == pytest.approx(1.835e6) and np.isnan(beyond)


def test_the_median_age():
    persons = np.array([[30.0, 80, 60, 30], [50, 50, 100, 0], [1, 1, 1, 9], [0, 0, 0, 0]])
    assert indicators.median_age(persons, EDGES) == pytest.approx([5 + 10 * 70 / 80, 15, np.nan, np.nan], nan_ok=True)


def test_growth_is_compounded_yearly():
    growth = indicators.annual_growth(np.array([[100, 121, 15.125]]), np.array([2020, 2022, 2025]))
    assert growth[0] == pytest.approx([np.nan, 0.1, -0.5], nan_ok=True)


def test_years_between_steps_lie_on_straight_lines():
    path = np.array([[[10.0], [40], [34]]])
    assert indicators.interpolated(path, np.array([0, 3, 6]), np.arange(7)).ravel() == pytest.approx(
        [10, 20, 30, 40, 38, 36, 34]
    )
