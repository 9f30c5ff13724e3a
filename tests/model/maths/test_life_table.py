import numpy as np
import pytest

from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from tests.model.textbook import in_fives, years_lived

MAKEHAM = 0.001 + 4e-5 * np.exp(0.09 * np.arange(111))


def test_a_table_in_exact_fractions():
    # Of 100 born, 10 die after 0.2 years and 18 after 2.5 more years than one; the other 72 live 8 years past five.
    years = np.array([90 + 10 * 0.2, 4 * 72 + 18 * 2.5, 72 * 8])
    table = lt.life_table(np.array([0, 1, 5]), np.array([[10, 18, 72]]) / years, np.array([0.2, 2.5]))
    assert table.qx[0] == pytest.approx([0.1, 0.2, 1])
    assert table.lx[0] == pytest.approx([1, 0.9, 0.72])
    assert table.years[0] == pytest.approx(years / 100)
    assert table.ex[0] == pytest.approx([1001 / 100, 909 / 90, 8])


def test_no_more_die_than_are_alive():
    assert lt.life_table(np.array([0, 5]), np.array([[0.9, 0.9]]), np.array([2.5])).lx.tolist() == [[1, 0]]


@pytest.mark.parametrize("infant", [0.005, 0.08, 0.2])
def test_person_years_by_single_age(infant):
    mx = np.array([infant, *MAKEHAM[1:]])
    assert lt.person_years(mx[None])[0] == pytest.approx(years_lived(mx), rel=1e-10)


def test_survival_ratios_pool_the_last_two_classes():
    assert lt.survival_ratios(np.array([[5.0, 4, 3, 1]]))[0] == pytest.approx([4 / 5, 3 / 4, 1 / 4, 1 / 4])


def test_rates_and_probabilities_in_wide_classes_are_met():
    shape, starts = standard.mortality("female", np.array([70.0])), np.array([0, 1, 5, 15, 45, 65])
    rates = np.array([[0.03, 0.002, 0.0006, 0.002, 0.012, 0.08]])
    mx = lt.fit_to_rates(shape, starts, None, rates)
    years = lt.person_years(mx)
    assert pool(years * mx, starts) / pool(years, starts) == pytest.approx(rates, rel=1e-3)
    mx = lt.fit_to_probabilities(shape, starts[:-1], 65, np.array([[0.03, 0.01, 0.005, 0.06, 0.2]]))[0]
    assert np.prod((1 - mx[45:65] / 2) / (1 + mx[45:65] / 2)) == pytest.approx(0.8, abs=1e-6)


def test_a_schedule_with_the_given_shape_is_recovered_from_its_rates_and_from_its_probabilities():
    starts, classes = np.array([0, 5, 40]), [slice(0, 5), slice(5, 40), slice(40, 70)]
    mx = MAKEHAM * np.repeat([3, 0.5, 1.2], [5, 35, 71])  # ages beyond the last class go with it
    years = years_lived(mx)
    deaths = years * mx
    rates = [[deaths[ages].sum() / years[ages].sum() for ages in classes]]
    qx = [[deaths[ages].sum() / deaths[ages.start :].sum() for ages in classes]]
    assert lt.fit_to_rates(MAKEHAM, starts, 70, np.array(rates))[0] == pytest.approx(mx, rel=1e-9)
    assert lt.fit_to_probabilities(MAKEHAM, starts, 70, np.array(qx))[0] == pytest.approx(mx, rel=1e-9)


def test_an_impossible_death_rate_leaves_somebody_at_every_age():
    mx = lt.fit_to_rates(MAKEHAM, np.array([0, 100]), None, np.array([[0.01, 50]]))
    assert lt.person_years(mx).min() > 0


def test_splitting_recovers_the_old_ages_of_a_stable_population():
    years = pool(lt.person_years(standard.mortality("female", np.array([72.0]))), np.arange(0, 101, 5))
    stable = 1e7 * years * np.exp(-0.035 * np.arange(0, 101, 5))
    assert lt.split_open_class(pool(stable, np.arange(14)), years, 5) == pytest.approx(stable, rel=1e-4)


@pytest.mark.parametrize(("growth", "allowed"), [(-0.05, -0.02), (0.01, 0.01), (0.15, 0.08)])
def test_splitting_links_the_last_ten_closed_years_by_a_growth_rate_within_limits(growth, allowed):
    years, ages = in_fives(years_lived(MAKEHAM)), np.arange(0, 101, 5)
    stable = 1e12 * years * np.exp(-growth * ages)
    counts = np.array([*np.ones(12), stable[12:14].sum(), 0, stable[14:].sum()])  # only the sum of 60-69 may matter
    shape = (years * np.exp(-allowed * ages))[14:]
    split = lt.split_open_class(counts[None], years[None], 5)[0]
    assert split == pytest.approx([*counts[:-1], *(counts[-1] * shape / shape.sum())])


def test_splitting_adds_half_a_person_on_each_side():
    # 1.5 over 2.5 is what a stationary population with these person-years has: 0.6 + 0.6 over 1 + 1.
    counts, years = np.array([[1.0, 1, 1], [0, 0, 0]]), np.array([[1, 1, 0.6, 0.6]])
    assert lt.split_open_class(counts, years, 5) == pytest.approx(np.array([[1, 1, 0.5, 0.5], [0, 0, 0, 0]]))
