import numpy as np
import pytest

from leslie_tasks.model.maths import migration

B, WOMEN, ASFR = np.array([[0.9, 0.8, 0.5]]), np.array([[100.0, 50, 20]]), np.array([[0, 0.1, 0.02]])


def test_half_the_migrants_come_before_survival_and_half_after():
    migrants = np.array([[20.0, -10, 8]])
    after = migration.survivors_with_migrants(B, WOMEN, migrants)
    assert after[0] == pytest.approx([10, 0.9 * 110 - 5, 0.8 * 45 + 0.5 * 24 + 4])
    births = migration.births_with_migrants(ASFR, WOMEN, migrants, after, 5)
    assert births[0] == pytest.approx([0, 5 * 0.1 * (45 + 94) / 2, 5 * 0.02 * (24 + 52) / 2])


def test_a_class_that_has_been_emptied_has_no_survivors_and_no_births():
    migrants = np.array([[0.0, -300, 0]])
    after = migration.survivors_with_migrants(B, WOMEN, migrants)
    assert after[0, 2] == pytest.approx(0.5 * 20)
    assert migration.births_with_migrants(ASFR, WOMEN, migrants, after, 5)[0, 1] == 0


def test_equivalent_rates_give_the_same_people_without_migrants():
    a, mothers = np.array([[0, 1, 0.5]]), np.array([[70.0, 30, 20]])  # closed, they would give 40, 90 and 50
    a, b = migration.equivalent_rates(a, B, WOMEN, mothers, np.array([[60.0, 99, 25]]))
    assert a[0] == pytest.approx([0, 1.5, 0.75])
    assert b[0] == pytest.approx([0.99, 0.4, 0.25])


def test_nobody_arrives_by_way_of_an_empty_class():
    women = np.array([[0.0, 50, 20]])
    _, b = migration.equivalent_rates(ASFR, B, women, women, np.array([[5.0, 30, 50]]))
    assert b == pytest.approx(B)
