"""Random Leslie rates, with empty fertile classes, broken chains and lasting last classes among them."""

import numpy as np
from hypothesis import strategies as st


@st.composite
def rates(draw, zeros=False):
    n = draw(st.integers(2, 22))
    a = draw(st.lists(st.just(0.0) | st.floats(0.01, 30), min_size=n, max_size=n))
    b = draw(st.lists(st.floats(0.3, 1.4) | (st.just(0.0) if zeros else st.nothing()), min_size=n - 1, max_size=n - 1))
    return np.array(a), np.array([*b, draw(st.just(0.0) | st.floats(0.05, 1.2))])
