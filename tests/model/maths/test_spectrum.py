import numpy as np
import pytest
from hypothesis import given

from leslie_tasks import analyse
from leslie_tasks.model.maths import spectrum
from tests.model.maths.matrices import rates
from tests.model.textbook import dense


def test_net_maternity_and_q_term_by_term():
    a, b = np.array([[1.0, 4, 8]]), np.array([[1 / 2, 1 / 4, 1 / 2]])
    assert spectrum.net_maternity(a, b)[0] == pytest.approx([1, 2, 1])
    # Those who stay in the last class add a geometric series: its term is 1 / (x^2 (x - 1/2)).
    assert spectrum.q(a, b, np.array([1.0, 2]))[0] == pytest.approx([1 + 2 + 2, 1 / 2 + 2 / 4 + 1 / 6])


def test_roots_of_equal_modulus_come_with_lambda1_first_then_the_upper_half_plane():
    # x^3 = 8, and a last class that keeps half its members.
    roots = analyse([0, 0, 8, 0], [1, 1, 1, 0.5]).eigenvalues
    assert roots == pytest.approx([2, -1 + 3**0.5 * 1j, -1 - 3**0.5 * 1j, 0.5])


@given(rates(zeros=True))
def test_spectrum_and_polynomial_are_numpys(pair):
    a, b = pair
    expected = np.poly(dense(a, b))
    scale = 1e-8 * np.abs(expected).max()
    assert spectrum.characteristic_polynomial(a[None], b[None])[0] == pytest.approx(expected, abs=scale)
    roots = analyse(a, b).eigenvalues
    assert np.poly(roots).real == pytest.approx(expected, abs=scale)
    assert (np.diff(np.abs(roots)) < 1e-9).all()


@pytest.mark.parametrize(
    ("a", "stays", "dominant"),
    [
        ([0, 0, 2, 0], 0, False),
        ([0, 1, 0, 1], 0, False),
        ([0, 1, 1, 0], 0, True),
        ([0, 1, 1, 0], 0.5, True),
        ([0, 0, 0, 2], 0.5, True),
        ([0, 0, 0, 0], 0.5, True),
        ([0, 0, 0, 0], 0, False),
    ],
)
def test_dominance(a, stays, dominant):
    found = analyse([a], [[0.9, 0.9, 0.9, stays]])
    assert spectrum.is_dominant(found.a, found.b, found.lambda1)[0] == dominant


@pytest.mark.parametrize(("stays", "dominant"), [(0.4, False), (0.5, False), (0.6, True)])
def test_a_lasting_last_class_dominates_only_beyond_the_other_roots(stays, dominant):
    found = analyse([[0, 0.25, 0]], [[1, 1, stays]])  # the others are 0.5 and -0.5
    assert spectrum.is_dominant(found.a, found.b, found.lambda1)[0] == dominant
