"""Harvests, checked by harvesting the dense matrix."""

import numpy as np
import pytest

from leslie_tasks import analyse
from tests.model.textbook import dense


def harvested(a, b, index, share):
    """lambda1 of (I - H) L, and the harvest as a share of the steady population after growth."""
    spared = np.ones(len(a))
    spared[index] = 1 - share
    roots, vectors = np.linalg.eig(spared[:, None] * dense(a, b))
    grown = dense(a, b) @ np.abs(vectors[:, np.argmin(np.abs(roots - 1))])
    return np.abs(roots).max(), share * grown[index].sum() / grown.sum()


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ([0, 3, 2], [0.6, 0.3, 0]),
        ([0, 1, 2], [0.6, 0.3, 0.8]),
        ([0, 0.4, 1.5, 0, 0], [0.9, 0.8, 0.7, 0.5, 0.4]),
        ([0, 0, 12], [1 / 2, 1 / 3, 0]),
        ([0, 0.5, 0], [0.9, 0.8, 1.1]),
        ([0, 2, 3], [1 / 2, 1 / 4, 0]),
        ([0.7], [0.5]),
    ],
)
def test_each_harvest_leaves_the_population_steady_or_cannot(a, b):
    found = analyse(a, b).harvest
    assert harvested(a, b, slice(None), found.uniform)[0] == pytest.approx(1)
    assert np.isfinite(found.of_class).any()
    for index, (share, crop) in enumerate(zip(found.of_class, found.class_yield, strict=True)):
        if np.isnan(share):
            assert harvested(a, b, index, 1)[0] > 1
            assert np.isnan(crop)
        else:
            assert harvested(a, b, index, share) == pytest.approx((1, crop))


def test_a_stationary_population_spares_nobody_and_a_shrinking_one_has_no_harvest():
    found = analyse([[0, 0, 6], [0, 1, 1], [0, 0, 0]], [1 / 2, 1 / 3]).harvest
    for values in vars(found).values():
        assert (values[0] == 0).all()
        assert np.isnan(values[1:]).all()
