from statistics import NormalDist

import numpy as np
import pytest

from leslie_tasks.model.maths import intervals


def total_widths(**uncertainty):
    return intervals.half_widths("blended", intervals.Uncertainty(**{"projected": np.zeros(3, bool)} | uncertainty))[
        :, 0
    ]


def test_the_half_width_rises_with_departure_up_to_a_fifth_and_with_a_short_span():
    none, some, huge = total_widths(distance=None, departure=np.array([0, 0.1, 0.9]), span=10)
    assert some > none and huge - none == pytest.approx(2 * (some - none))
    assert total_widths(distance=None, departure=np.zeros(3), span=1)[0] > none


def test_with_one_count_it_rises_with_the_distance_from_the_reference():
    assert (np.diff(total_widths(distance=np.array([0, 0.1, 0.3]))) > 0).all()


def test_a_projection_is_no_better_than_one_count():
    two = {"distance": np.full(3, 0.1), "departure": np.array([0, 0, 0.2]), "span": 5}
    counted, projected, stormy = total_widths(projected=np.array([False, True, True]), **two)
    assert counted < projected == total_widths(distance=np.full(3, 0.1))[0] < stormy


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
