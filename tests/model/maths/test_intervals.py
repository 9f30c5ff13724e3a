from statistics import NormalDist

import numpy as np
import pytest

from leslie_tasks.model.maths import intervals


def test_the_half_width_rises_with_departure_up_to_a_fifth():
    assert intervals.ErrorModel(0.02, 1.5).at(np.array([0, 0.1, 0.9])) == pytest.approx([0.02, 0.17, 0.32])


def test_errors_grow_in_step_with_time_but_not_for_ever():
    assert intervals.growth(np.array([0, 5, 10, 40, 5000])) == pytest.approx([0, 0.5, 1, 4, 15])


def test_classes_are_unborn_young_or_old():
    parts = intervals.part_of(np.array([0, 5, 55, 60, 65]), np.array([0, 5, 65]))
    assert parts.tolist() == [[2, 2, 2, 3, 3], [1, 2, 2, 3, 3], [1, 1, 1, 1, 3]]


def test_chance_alone_gives_the_normal_80_percent_interval():
    persons = np.array([1e6])
    normal = NormalDist(1e6, (0.1 * 1e6 * 15) ** 0.5)  # a variance of 0.1 per person and year
    ends = intervals.bounds(persons, np.zeros(1), intervals.noise(np.array([15])))
    assert np.ravel(ends) == pytest.approx([normal.inv_cdf(0.1), normal.inv_cdf(0.9)], abs=0.1)


def test_spread_and_chance_add_in_squares_and_nobody_is_the_least():
    low, high = intervals.bounds(np.array([8.0, 8, 1, 0]), np.log(2), np.array([0, 1.125, 4, 4]))
    assert low == pytest.approx([4, 8 - 5, 0, 0])
    assert high == pytest.approx([16, 8 + (64 + 1.125 * 9) ** 0.5, 1 + 3, 2])
