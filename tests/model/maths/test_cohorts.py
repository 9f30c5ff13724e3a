import numpy as np
import pytest

from leslie_tasks.model.maths import cohorts

SINGLES = 1000 - 10 * np.arange(30.0)  # a straight line, which graduation recovers exactly
COUNT = np.array([[*SINGLES.reshape(6, 5).sum(axis=1), 700]])  # 0-4, ..., 25-29 and 30+
LARGE = np.full((1, 16), 1e12)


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


@pytest.mark.parametrize(("gap", "median"), [(5, 7), (7, 7.5), (10, 7.5), (2, 7 * 5 / 2)])
def test_roughness_is_the_median_second_difference_up_to_65(gap, median):
    residual = -(np.arange(18.0)[None] ** 3) / 6  # the second difference at class j is -j; 65-69 is class 13
    assert cohorts.roughness(residual, 5, gap) == pytest.approx([median])


def test_roughness_leaves_out_the_open_class():
    assert cohorts.roughness(np.arange(11.0)[None] ** 3 / 6, 5, 5) == pytest.approx([5])


def test_trust():
    assert cohorts.trust(np.array([0, 0.05, 0.15])) == pytest.approx([1, 1 / 2, 1 / 10])


@pytest.mark.parametrize(
    ("residual", "size", "trusted", "gap", "kept"),
    [
        (0.2, 1e12, 1, 5, 0.2),
        (0.2, 1e12, 0, 5, 0.05),
        (-0.2, 75, 1 / 3, 5, -0.075),
        (3, 1e12, 1, 5, 0.7),
        (-3, 1e12, 1, 10, -1.4),
    ],
)
def test_rough_ratios_small_cohorts_and_huge_changes_are_shrunk(residual, size, trusted, gap, kept):
    shrunk = cohorts.shrink(
        np.full((1, 16), residual), np.full((1, 16), size), np.array([trusted]), np.zeros(1), 5, gap
    )
    assert shrunk == pytest.approx(np.full((1, 16), kept))


@pytest.mark.parametrize(
    ("gap", "children", "shortfall", "restored"),
    [(5, 1, 0.5, 0.2), (5, 1, 0.1, 0.1), (5, 1, -0.1, 0), (10, 2, 0.1, 0.1), (2, 1, 0.1, 0.04)],
)
def test_children_who_turn_up_are_kept_as_far_as_they_are_still_missed(gap, children, shortfall, restored):
    residual = np.full((1, 16), 0.04)
    residual[0, children] += 0.2
    expected = residual / 4
    expected[0, children] += 3 / 4 * restored
    assert cohorts.shrink(residual, LARGE, np.zeros(1), np.array([shortfall]), 5, gap) == pytest.approx(expected)


def test_the_shortfall_of_young_children_with_half_a_person_added():
    assert cohorts.child_shortfall(np.array([[2.0, 7, 99]]), 5) == pytest.approx([np.log(3)])
    assert cohorts.child_shortfall(np.array([[0, 1, 0, 1, 0, 3, 1, 1, 1, 1, 99.0]]), 1) == pytest.approx([np.log(3)])


@pytest.mark.parametrize("width", [1, 5])
def test_fertility_drift_in_closed_form(width):
    tfr, change, trusted = np.array([3.6, 3.6, 3.6, 1.5]), np.array([0.1, -0.9, 0.1, 0.1]), np.array([1, 1, 0, 0])
    share = width / 5
    for steps, factor in enumerate(cohorts.fertility_drift(tfr, change, trusted, width, 3), 1):
        fading = share * (1 - 0.7 ** (share * steps)) / (1 - 0.7**share)
        transition = np.log(2) * ((1 - 0.16 * share) ** steps - 1)
        assert np.log(factor) == pytest.approx([0.25 * 0.1 * fading, 0.25 * -0.2 * fading, transition, 0])
    assert steps == 3
