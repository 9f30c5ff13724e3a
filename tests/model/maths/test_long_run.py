import numpy as np
import pytest

from leslie_tasks import analyse, project
from leslie_tasks.model.maths import long_run
from tests.model.textbook import dense


def test_r0_counts_every_step_in_a_fertile_last_class():
    a = np.array([[1.0, 4, 8], [1, 4, 8], [1, 4, 0]])
    b = np.array([[1 / 2, 1 / 4, 3 / 4], [1 / 2, 1 / 4, 1], [1 / 2, 1 / 4, 1]])
    assert long_run.net_reproduction(a, b) == pytest.approx([1 + 2 + 4, np.nan, 1 + 2], nan_ok=True)


def test_the_long_run_of_a_matrix_solved_exactly():
    # lambda1 = 2, R0 = 3, u = (4, 1) / 5 and v = (1, 2). At replacement, u = (2, 1) / 3 and v = (1, 4/3).
    found, r0, persons = analyse([[1, 4]], [[1 / 2]]), np.array([3.0]), np.array([[30.0, 15]])
    assert long_run.generation_steps(found, r0) == pytest.approx([np.log2(3)])
    assert long_run.stable_equivalent(found, persons) == pytest.approx([60 / (6 / 5)])
    assert long_run.limit_constant(found, persons) == pytest.approx([40])
    assert long_run.momentum(found.a, found.b, r0, np.array([[30.0, 0]])) == pytest.approx([9 / 10])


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


def test_shares_that_pass_through_the_tolerance_and_leave_it_have_not_settled():
    random = np.random.default_rng(1)
    a, b = random.uniform(0.2, 1, (40, 4)) * [0, 0, 1, 1], random.uniform(0.7, 1, (40, 4)) * [1, 1, 1, 0]
    persons, expected = random.uniform(1, 100, (40, 4)), []
    for row in range(40):
        matrix, path = dense(a[row], b[row]), [persons[row] / persons[row].sum()]
        for _ in range(600):
            after = matrix @ path[-1]
            path.append(after / after.sum())
        expected.append(np.flatnonzero(np.abs(path - path[-1]).max(axis=1) > 1e-4)[-1] + 1)
    assert long_run.stable_from_step(analyse(a, b), persons, np.ones(40, dtype=bool)).tolist() == expected


def test_a_region_that_settles_is_answered_among_many_that_never_do():
    # The first goes from (1, 0) straight to its stable shares, (1, 1) / 2.
    found = analyse([[1, 1], [0, 2], [0, 2]], [[1, 1], [1, 0], [1, 0]])
    steps = long_run.stable_from_step(found, np.array([[1.0, 0]] * 3), np.ones(3, dtype=bool))
    assert steps == pytest.approx([1, np.nan, np.nan], nan_ok=True)


def test_what_does_not_exist_is_nan():
    # Nobody is born; the last class outgrows the rest; the shares cycle for ever.
    found = analyse([[0, 0, 0], [0, 0.5, 0], [0, 2, 0]], [[1, 1, 0], [1, 1, 1.1], [1, 1, 0]])
    r0, persons = np.array([0, 0.5, 2]), np.ones((3, 3))
    assert np.isnan(long_run.generation_steps(found, r0)).tolist() == [True, True, False]
    assert np.isnan(long_run.limit_constant(found, persons)).tolist() == [True, True, False]
    assert np.isnan(long_run.momentum(found.a, found.b, r0, persons)).tolist() == [True, True, False]
    assert np.isnan(long_run.stable_from_step(found, persons, np.ones(3, dtype=bool))).tolist() == [True, False, True]
