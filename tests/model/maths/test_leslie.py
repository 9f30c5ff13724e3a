import numpy as np
import pytest

from leslie_tasks.model.maths import leslie

A, B, PERSONS = np.array([[0.1, 2, 1]]), np.array([[0.9, 0.8, 0.5]]), np.array([[100.0, 50, 20]])


def test_the_matrix():
    assert leslie.leslie_matrix(A, B)[0].tolist() == [[0.1, 2, 1], [0.9, 0, 0], [0, 0.8, 0.5]]
    assert leslie.leslie_matrix(np.array([[0.25]]), np.array([[0.5]])).item() == 0.75


def test_one_step():
    assert leslie.survivors(B, PERSONS)[0] == pytest.approx([0, 90, 40 + 10])
    assert leslie.advance(A, B, PERSONS)[0] == pytest.approx([10 + 100 + 20, 90, 50])
    assert leslie.advance(A, B, PERSONS, mothers=np.array([[10.0, 20, 30]]))[0] == pytest.approx([71, 90, 50])


def test_without_a_last_b_nobody_stays():
    path = leslie.project(A[0], B[0, :2], PERSONS[0], 2)
    assert path == pytest.approx(np.array([[[100, 50, 20], [130, 90, 40], [233, 117, 72]]]))


def test_the_first_row_gives_the_surviving_daughters_of_the_steps_births():
    asfr = np.array([[0.02, 0.1, 0.04]])
    births = 5 * (0.02 * (100 + 0) + 0.1 * (50 + 90) + 0.04 * (20 + 50)) / 2  # women before and after the step
    a = leslie.first_row(asfr, B, np.array([[4.8]]), 0.49)
    assert a[0] @ PERSONS[0] == pytest.approx(births * 0.49 * 4.8 / 5)


def test_dividing_by_zero_gives_the_stand_in():
    assert leslie.divide([6, 6, 0], [3, 0, 0]).tolist() == [2, 0, 0]
    assert leslie.divide([6, 6], [-3, 0], [7, 8]).tolist() == [-2, 8]


@pytest.mark.parametrize(("persons", "steps"), [([1, 2], 1), ([1, 2, -3], 1), ([1, 2, 3], -1)])
def test_an_impossible_projection_is_refused(persons, steps):
    with pytest.raises(ValueError, match="negative"):
        leslie.project(A, B, persons, steps)
