import numpy as np
import pytest

from leslie_tasks import analyse
from leslie_tasks.model.maths.ltre import contributions
from tests.model.textbook import radius

A, B = np.array([0, 0.4, 0.9, 0.2]), np.array([0.9, 0.8, 0.7, 0.5])


def test_a_split_solved_exactly():
    # First: lambda1 = 2, w = (4, 1), v = (1, 2). Second: lambda1 = 3, w = (3, 1), v = (1, 2).
    to_a, to_b = contributions(analyse([1, 4], [1 / 2]), analyse([1, 6], [1]))
    assert to_a == pytest.approx([0, 2 * (1 / 5 + 1 / 6) / 2])
    assert to_b == pytest.approx([1 / 2 * (6 / 5 + 8 / 6) / 2, 0])


def test_the_parts_add_up_to_the_difference_however_large():
    a, b = np.array([0.3, 1.5, 0.1, 0.6]), np.array([0.5, 1.1, 0.9, 0.2])
    assert np.sum(contributions(analyse(A, B), analyse(a, b))) == pytest.approx(radius(a, b) - radius(A, B))


def test_there_is_no_split_against_a_population_that_dies_out():
    assert np.isnan(contributions(analyse(A, B), analyse(np.zeros(4), B[:-1]))).all()
