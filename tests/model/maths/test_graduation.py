import numpy as np
import pytest
from numpy.polynomial import Polynomial

from leslie_tasks.model.maths.graduation import graduate, graduate_monotone, graduate_osculatory, pool

COUNTS = np.array([910.0, 1040, 870, 790, 830, 610, 480])
EDGES = np.arange(0, 36, 5)


def sprague(counts):
    """His osculatory formula, on the cumulative counts.

    Each edge has the quartic through the five edges around it. Across a class runs the quintic that has those
    quartics' value, slope and curvature at its two edges. The two classes at each end follow one quartic.
    """
    n, cumulative = len(counts), np.cumsum([0, *counts])

    def quartic(edge):
        around = np.clip(edge, 2, n - 2) + np.arange(-2, 3)
        return Polynomial.fit(around, cumulative[around], 4)

    conditions = [(t, order) for t in (0, 1) for order in (0, 1, 2)]
    powers = [[Polynomial.basis(k).deriv(order)(t) for k in range(6)] for t, order in conditions]
    singles = []
    for i in range(n):
        quintic = Polynomial(np.linalg.solve(powers, [quartic(i + t).deriv(order)(i + t) for t, order in conditions]))
        singles.extend(np.diff(quintic(np.linspace(0, 1, 6))))
    return np.array(singles)


def test_every_one_of_spragues_multipliers_follows_from_his_formula():
    one_person = np.eye(7)
    assert graduate_osculatory(one_person) == pytest.approx(np.array([sprague(row) for row in one_person]), abs=1e-9)


def test_beers_multipliers_recover_any_cubic_and_have_the_published_outer_weights():
    """Recovering cubics fixes four of each age's five multipliers, so one published figure an age fixes them all.

    The figures are from `create_beers` in the R package eppasm (github.com/mrc-ide/eppasm, R/infections.R).
    """
    cubics = np.linspace(1, 2, 35) ** np.arange(4)[:, None]
    assert graduate_osculatory(cubics.reshape(4, 7, 5).sum(axis=2), "beers") == pytest.approx(cubics, rel=1e-12)
    fifth_class = np.array([-283, -45, 84, 129, 115, 68, 13, -28, -38, -15, 27, 60, 50, -20, -117]) / 10_000
    weights = graduate_osculatory(np.eye(7), "beers")
    assert weights[4, :15] == pytest.approx(fifth_class)
    assert weights[2, -15:] == pytest.approx(fifth_class[::-1])
    assert weights[5, 15:20] == pytest.approx(fifth_class[10:])


def test_the_monotone_cubic_recovers_a_straight_decline_from_ten_year_classes():
    singles = 1000 - 10 * np.arange(70.0)[None]
    assert graduate_monotone(pool(singles, np.arange(0, 70, 10)), np.arange(0, 71, 10)) == pytest.approx(singles)


def test_the_monotone_cubic_recovers_a_straight_decline_from_unequal_classes():
    singles, edges = 1000 - 10 * np.arange(40.0)[None], np.array([0, 1, 5, 15, 30, 40])
    assert graduate_monotone(pool(singles, edges[:-1]), edges) == pytest.approx(singles)


def test_hymans_filter_holds_the_slopes_beside_a_peak():
    # Densities 1, 100 and 1 get the slopes 0, 3, 3 and 0, so the first class's cumulative count is 4 t^3.
    singles = graduate_monotone(np.array([[4.0, 400, 4]]), np.array([0, 4, 8, 12]))[0]
    assert singles[:4] == pytest.approx(np.array([1, 7, 19, 37]) / 16)
    assert singles == pytest.approx(singles[::-1])


def test_two_classes_and_one():
    # Densities 10 and 0 get the slopes 15, 0 and 0. Halfway, the cubic is at half the count plus 2 x (15 - 0) / 8.
    assert graduate_monotone(np.array([[20.0, 0]]), np.array([0, 2, 4]))[0] == pytest.approx([13.75, 6.25, 0, 0])
    assert graduate_monotone(np.array([[20.0]]), np.array([3, 7]))[0] == pytest.approx([5, 5, 5, 5])


def test_only_the_region_that_would_go_negative_gets_the_monotone_cubic():
    counts = np.array([COUNTS[:5], [900, 0, 800, 5, 700]])
    singles, fell_back = graduate(counts, EDGES[:6])
    assert fell_back.tolist() == [False, True]
    assert singles[0] == pytest.approx(sprague(counts[0]))
    assert singles[1] == pytest.approx(graduate_monotone(counts[1:], EDGES[:6])[0])


def test_the_method_asked_for_is_used_where_the_classes_allow():
    counts = COUNTS[None]
    assert graduate(counts, EDGES, "beers")[0] == pytest.approx(graduate_osculatory(counts, "beers"))
    assert graduate(counts, EDGES, "monotone")[0] == pytest.approx(graduate_monotone(counts, EDGES))
    assert graduate(counts, 2 * EDGES)[0] == pytest.approx(graduate_monotone(counts, 2 * EDGES))
    assert graduate(counts, np.arange(8))[0] == pytest.approx(counts)


def test_the_last_pool_takes_all_the_rest():
    assert pool(np.array([[1.0, 2, 4, 8, 16]]), np.array([0, 1, 3])).tolist() == [[1, 6, 24]]
