import numpy as np
import pytest

from leslie_tasks.model.maths import cohorts

SINGLES = 1000 - 10 * np.arange(30.0)  # a straight line, which graduation recovers exactly
COUNT = np.array([[*SINGLES.reshape(6, 5).sum(axis=1), 700]])  # 0-4, ..., 25-29 and 30+


def test_a_gap_of_whole_steps_applies_b_that_many_times():
    expected = cohorts.expected_survivors(
        np.array([[100.0, 50, 20, 10]]), None, np.array([[0.9, 0.8, 0.5, 0.5]]), 5, 10
    )
    assert expected[0] == pytest.approx([0, 0, 100 * 0.9 * 0.8, 50 * 0.8 * 0.5 + 30 * 0.5 * 0.5])


@pytest.mark.parametrize("gap", [2, 7])
def test_any_other_gap_is_survived_in_single_ages(gap):
    years, expected = 1 - (np.arange(111) / 111) ** 2, np.zeros(7)
    for age, persons in enumerate([*SINGLES, 700]):
        expected[min((age + gap) // 5, 6)] += persons * years[age + gap] / years[age]
    assert cohorts.expected_survivors(COUNT, years[None], None, 5, gap)[0] == pytest.approx(expected)


def test_those_born_in_the_gap_are_left_out():
    assert cohorts.already_born(COUNT, 5, 10)[0] == pytest.approx([0, 0, *COUNT[0, 2:]])
    assert cohorts.already_born(COUNT, 5, 7)[0] == pytest.approx([0, 930 + 920 + 910, *COUNT[0, 2:]])


def test_each_b_is_told_by_the_cohorts_that_passed_through_it():
    assert cohorts.passage_weights(3, 4, 5, 5).T.tolist() == [[0, 1, 0], [0, 0, 1], [0, 0, 1], [0, 0, 1]]
    # In seven years, a class made the last passage whole and two years of the one before. Only 3/5 of 5-9 were born.
    expected = [[0, 3 / 5, 2 / 5, 0], [0, 0, 5 / 7, 2 / 7], [0, 0, 0, 1], [0, 0, 0, 1]]
    assert pytest.approx(np.array(expected)) == cohorts.passage_weights(4, 4, 5, 7).T


def test_a_part_of_a_year_moves_that_part_of_each_age():
    nobody_dies = np.ones((1, 111))
    moved = cohorts.expected_survivors(COUNT, nobody_dies, np.ones((1, 7)), 5, 4.75)[0]
    assert moved[:2] == pytest.approx([SINGLES[0] / 4, SINGLES[:5].sum() + (SINGLES[5] - SINGLES[0]) / 4])
    assert cohorts.already_born(COUNT, 5, 4.75)[0, 0] == pytest.approx(SINGLES[4] / 4)


def test_departure_leaves_out_what_chance_explains():
    residual, counted = np.array([[0.1, -0.1], [0.1, -0.1]]), np.array([[1e9, 1e9], [49.5, 49.5]])
    assert cohorts.departure(residual, counted, 10) == pytest.approx([0.05, 0])
