import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks.present.content.report.age_tables import whole_by_sex


@given(st.lists(st.tuples(*[st.floats(0, 1e7) | st.integers(0, 9).map(lambda n: n / 2)] * 2), min_size=1, max_size=20))
def test_whole_persons_add_up_both_ways(pairs):
    male, female = np.array(pairs, dtype=float).T
    whole = whole_by_sex(male, female)
    assert (whole["male"] + whole["female"] == whole["total"]).all()
    assert abs(whole["total"].sum() - male.sum() - female.sum()) <= 0.5 + 1e-6
    for sex, exact in (("male", male), ("female", female), ("total", male + female)):
        assert (whole[sex] % 1 == 0).all() and np.abs(whole[sex] - exact).max() < 1
