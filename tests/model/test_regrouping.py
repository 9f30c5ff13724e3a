import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks.model.age_classes import Classes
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
