import numpy as np
import pytest
from hypothesis import given

from leslie_tasks import analyse
from leslie_tasks.model.maths.analysis import dominant_root
from tests.model.maths.matrices import rates
from tests.model.textbook import dense, radius


def test_a_matrix_small_enough_to_solve_exactly():
    # x^2 - x - 2 has the roots 2 and -1; u is (4, 1) / 5, v is (1, 2), and v.u is 6/5.
    found = analyse([1, 4], [1 / 2])
    assert found.lambda1 == pytest.approx(2, rel=1e-14)
    assert found.eigenvalues == pytest.approx([2, -1])
    assert found.stable_share == pytest.approx([4 / 5, 1 / 5])
    assert found.reproductive_value == pytest.approx([1, 2])
    assert found.sensitivity_a == pytest.approx([2 / 3, 1 / 6])
    assert found.sensitivity_b == pytest.approx([4 / 3, 1 / 3])
    assert found.elasticity_a == pytest.approx([1 / 3, 1 / 3])
    assert found.elasticity_b == pytest.approx([1 / 3, 0])


@given(rates(zeros=True))
def test_any_rates_give_numpys_spectral_radius_and_true_eigenvectors(pair):
    matrix, found = dense(*pair), analyse(*pair)
    assert found.lambda1 == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max(), rel=1e-9, abs=1e-9)
    assert all(np.isfinite(value).all() for value in vars(found).values())
    share, value = found.stable_share, found.reproductive_value
    assert matrix @ share == pytest.approx(found.lambda1 * share, abs=1e-7)
    assert value @ matrix == pytest.approx(found.lambda1 * value, abs=1e-7 * max(value.max(), 1))
    assert share.sum() == pytest.approx(float(found.lambda1 > 0))


def test_lambda1_alone_is_the_root_of_q_or_the_last_b_if_that_is_larger():
    a, b = np.array([[1, 4, 0], [0, 0.5, 0]]), np.array([[0.5, 0.5, 0.9], [0.5, 0.5, 0.9]])
    assert dominant_root(a, b) == pytest.approx([2, 0.9])


@pytest.mark.parametrize("size", [1e-200, 1e200])
def test_extreme_rates_still_give_the_root(size):
    assert analyse([0, size], [1]).lambda1 == pytest.approx(size**0.5, rel=1e-9, abs=0)


def test_sensitivities_are_derivatives_and_elasticities_sum_to_one():
    a, b = np.array([0, 0.4, 0.9, 0.2]), np.array([0.9, 0.8, 0.7, 0.5])
    found, nudge = analyse(a, b), 1e-7 * np.eye(4)
    assert found.sensitivity_a == pytest.approx([(radius(a + d, b) - radius(a, b)) / 1e-7 for d in nudge], abs=1e-5)
    assert found.sensitivity_b == pytest.approx([(radius(a, b + d) - radius(a, b)) / 1e-7 for d in nudge], abs=1e-5)
    assert found.elasticity_a.sum() + found.elasticity_b.sum() == pytest.approx(1)


def test_a_region_gets_the_same_answer_in_any_batch():
    random = np.random.default_rng(3)
    a, b = random.uniform(0, 0.5, (5000, 9)) * (random.random((5000, 9)) < 0.4), random.uniform(0, 1, (5000, 9))
    together = analyse(a, b)
    for row in (0, 2047, 2048, 4999):
        assert together.stable_share[row] == pytest.approx(analyse(a[row], b[row]).stable_share, abs=1e-12)


@pytest.mark.parametrize(
    ("a", "b"), [([1, np.nan], [1]), ([1, 1], [-0.1]), ([1, 1, 1], [1]), ([[1, 1]] * 2, [[1]] * 3)]
)
def test_impossible_rates_are_refused(a, b):
    with pytest.raises(ValueError, match=r"finite|shape"):
        analyse(a, b)
