import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks import analyse, project
from leslie_tasks.model.maths import long_run, spectrum


def dense(a, b):
    matrix = np.diag(b[:-1], -1)
    matrix[0] += a
    matrix[-1, -1] += b[-1]
    return matrix


@st.composite
def rates(draw, zeros=False):
    n = draw(st.integers(2, 22))
    a = draw(st.lists(st.just(0.0) | st.floats(0.01, 30), min_size=n, max_size=n))
    b = draw(st.lists(st.floats(0.3, 1.4) | (st.just(0.0) if zeros else st.nothing()), min_size=n - 1, max_size=n - 1))
    return np.array(a), np.array([*b, draw(st.just(0.0) | st.floats(0.05, 1.2))])


@given(rates(zeros=True))
def test_any_rates_give_numpys_spectral_radius_and_true_eigenvectors(pair):
    matrix, found = dense(*pair), analyse(*pair)
    assert found.lambda1 == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max(), rel=1e-9, abs=1e-9)
    assert all(np.isfinite(value).all() for value in vars(found).values())
    share, value = found.stable_share, found.reproductive_value
    assert matrix @ share == pytest.approx(found.lambda1 * share, abs=1e-7)
    assert value @ matrix == pytest.approx(found.lambda1 * value, abs=1e-7 * max(value.max(), 1))
    assert share.sum() == pytest.approx(float(found.lambda1 > 0))


@given(rates(zeros=True))
def test_spectrum_and_polynomial_are_numpys(pair):
    a, b = pair
    expected = np.poly(dense(a, b))
    scale = 1e-8 * np.abs(expected).max()
    assert spectrum.characteristic_polynomial(a[None], b[None])[0] == pytest.approx(expected, abs=scale)
    roots = analyse(a, b).eigenvalues
    assert np.poly(roots).real == pytest.approx(expected, abs=scale)
    assert (np.diff(np.abs(roots)) < 1e-9).all()


def test_sensitivities_are_derivatives_and_elasticities_sum_to_one():
    a, b = np.array([0, 0.4, 0.9, 0.2]), np.array([0.9, 0.8, 0.7, 0.5])
    found, nudge = analyse(a, b), 1e-7 * np.eye(4)

    def radius(a, b):
        return np.abs(np.linalg.eigvals(dense(a, b))).max()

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
    ("a", "stays", "dominant"),
    [
        ([0, 0, 2, 0], 0, False),
        ([0, 1, 0, 1], 0, False),
        ([0, 1, 1, 0], 0, True),
        ([0, 0, 0, 2], 0.5, True),
        ([0, 0, 0, 0], 0.5, True),
        ([0, 0, 0, 0], 0, False),
    ],
)
def test_dominance(a, stays, dominant):
    found = analyse([a], [[0.9, 0.9, 0.9, stays]])
    assert spectrum.is_dominant(found.a, found.b, found.lambda1)[0] == dominant


def test_limit_momentum_and_settling_agree_with_a_long_projection():
    a, b, persons = (
        np.array([[0, 0.6, 0.9, 0.1, 0]]),
        np.array([[0.95, 0.9, 0.8, 0.6, 0.4]]),
        np.array([[90.0, 10, 40, 5, 5]]),
    )
    found, r0 = analyse(a, b), long_run.net_reproduction(a, b)
    path = np.array([np.linalg.matrix_power(dense(a[0], b[0]), p) @ persons[0] for p in range(300)])
    assert project(a, b, persons, 299)[0] == pytest.approx(path)
    assert long_run.limit_constant(found, persons)[0] == pytest.approx(path[-1, 0] / found.lambda1[0] ** 299)
    stationary = np.linalg.matrix_power(dense(a[0] / r0, b[0]), 300) @ persons[0]
    assert long_run.momentum(a, b, r0, persons)[0] == pytest.approx(stationary.sum() / persons.sum())
    gaps = np.abs(path / path.sum(axis=1, keepdims=True) - found.stable_share).max(axis=1)
    assert long_run.stable_from_step(found, persons, np.array([True]))[0] == np.flatnonzero(gaps > 1e-4)[-1] + 1


def test_generation_time_of_a_stationary_population_is_the_mean_age_of_mothers():
    found = analyse([[0, 0.25, 0.75]], [[1, 1]])
    assert long_run.generation_steps(found, np.ones(1))[0] == pytest.approx(2.75)


@pytest.mark.parametrize(
    ("a", "b"), [([1, np.nan], [1]), ([1, 1], [-0.1]), ([1, 1, 1], [1]), ([[1, 1]] * 2, [[1]] * 3)]
)
def test_impossible_rates_are_refused(a, b):
    with pytest.raises(ValueError, match=r"finite|shape"):
        analyse(a, b)
