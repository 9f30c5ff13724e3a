import numpy as np
import pytest

from leslie_tasks.model.maths import shrinkage, trends, undercount

MANY = np.full((1, 16), 1e12)


@pytest.mark.parametrize(("gap", "median"), [(5, 7), (7, 7.5), (10, 7.5), (2, 7)])
def test_roughness_is_the_median_second_difference_under_70(gap, median):
    residual = -(np.arange(18.0)[None] ** 3) / 6  # the second difference at class j is -j; 65-69 is class 13
    assert shrinkage.roughness(residual, gap) == pytest.approx([median])


@pytest.mark.parametrize(
    ("rough", "counted", "gap", "reliability"),
    [(0.04, MANY, 5, 0.5), (0.04, MANY, 1, 1 / 26), (0.3, MANY / 1e10, 5, 1)],
)
def test_roughness_lowers_reliability_only_beyond_chance(rough, counted, gap, reliability):
    assert shrinkage.reliability(np.array([rough]), counted, gap) == pytest.approx([reliability])


def test_the_balancing_life_expectancy_lies_between_the_two_that_bracket_it():
    def with_old(factor):
        return MANY * np.where(np.arange(16) >= 13, factor, 1)

    tried, levels = [with_old(0.5), with_old(1), with_old(4)], np.array([50.0, 70, 80])
    counted = 1.3 * np.concatenate([with_old(2), with_old(0.1), with_old(9)])  # migration at all ages is no evidence
    assert shrinkage.balancing_life_expectancy(counted, tried, levels)[0] == pytest.approx([75, 50, 80])


def test_a_large_level_saturates_and_its_shape_stays():
    rates = np.array([[0.25, 0.05, *[0.15] * 9]])
    assert shrinkage.lasting_migration(rates, np.ones((1, 11)))[0, :3] == pytest.approx([0.175, -0.025, 0.075])


def test_single_years_add_up_to_the_five_year_rates():
    singles = shrinkage.by_single_year(np.array([[0.5, 1.0, 1.5]]), 12)[0]
    assert singles == pytest.approx([0, 0, *[0.1] * 5, *[0.2] * 5])


def test_fertility_falls_toward_its_floor_and_no_faster_than_the_limit():
    half, first, second = trends.fertility_factors(np.array([1.5, 2.2, 6]), None, [2.5, 5, 10])
    excess = np.log(2.2 / 1.8)
    assert np.log(first) == pytest.approx([0, -0.15 * excess, -0.08]) and half**2 == pytest.approx(first)
    assert np.log(second) == pytest.approx([0, (0.85**2 - 1) * excess, -0.16])


def test_a_tenth_of_an_unusual_change_recurs_and_fades():
    (factor,) = trends.fertility_factors(np.array([1.2, 1.2]), np.array([0.1, -0.9]), [10])
    assert np.log(factor) == pytest.approx([0.01 * 1.7, -0.02 * 1.7])


@pytest.mark.parametrize(
    ("shortfall", "children", "seen", "missed"),
    [
        (0.1, 1e12, (), 0),  # fertility may have fallen so
        (0.5, 1e12, (), 0.45),
        (0.5, 10, (), 0),  # chance
        (0.5, 1e12, (0, 0), 0),  # trusted counts show that nobody turns up
        (0.12, 1e12, (0.3, 0), 0.035),
    ],
)
def test_missed_children(shortfall, children, seen, missed):
    assert undercount.missed(np.array([shortfall]), np.array([children]), *seen) == pytest.approx([missed])
