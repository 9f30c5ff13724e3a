import numpy as np
import pytest

from leslie_tasks.model.maths import baselines


def test_growth_curves():
    first, second = np.array([100.0]), np.array([121.0])
    assert baselines.arithmetic(first, second, 2, 1) * 121 == pytest.approx(131.5)
    assert baselines.geometric(first, second, 2, 1) == pytest.approx(1.1)
    assert baselines.exponential(first, second, 2, 3) == pytest.approx(1.331)
    curve = 900 / (1 + 4 * np.exp(-0.05 * np.array([0, 9, 19, 29])))
    factors = baselines.logistic(np.array([curve[:3], [100, 110, 200]]), np.array([1971, 1980, 1990]), 10)
    assert factors[0] == pytest.approx(curve[3] / curve[2]) and np.isnan(factors[1])


def test_a_straight_decline_stops_at_nobody():
    assert baselines.arithmetic(np.array([100.0, 100]), np.array([80.0, 40]), 5, 10) == pytest.approx([0.5, 0])


def test_the_logistic_needs_growth_that_is_levelling_off():
    # 1 / P = (1 + 8 / 2^t) / 900; faster than geometric, where K would be negative; up and then down.
    totals = np.array([[100.0, 180, 300], [100, 150, 250], [100, 150, 140]])
    factors = baselines.logistic(totals, np.array([2000, 2010, 2020]), 10)
    assert factors == pytest.approx([450 / 300, np.nan, np.nan], nan_ok=True)
