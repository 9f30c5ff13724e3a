"""The mathematics against published worked examples."""

import numpy as np
import pytest

from leslie_tasks import analyse, project
from leslie_tasks.model.maths import long_run, migration
from leslie_tasks.model.maths.graduation import graduate_osculatory
from leslie_tasks.model.maths.leslie import first_row, leslie_matrix
from leslie_tasks.model.maths.life_table import life_table, survival_ratios


def agree_on_long_run(found, agrees):
    r0 = long_run.net_reproduction(found.a, found.b)
    agrees("lambda", found.lambda1[0])
    agrees("stable_distribution", found.stable_share[0])
    agrees("reproductive_value", found.reproductive_value[0])
    agrees("damping_ratio", found.lambda1[0] / abs(found.eigenvalues[0, 1]))
    agrees("R0", r0[0])
    agrees("generation_time_steps", long_run.generation_steps(found, r0)[0])
    agrees("elasticities", leslie_matrix(found.elasticity_a, found.elasticity_b)[0])


def test_usa_1966(oracle):
    given, agrees = oracle("eigen_usa_1966_and_whale", "usa_1966")
    found = analyse(given["matrix"][:1], np.diagonal(given["matrix"], -1)[None])
    agree_on_long_run(found, agrees)
    expected = np.array(agrees.document["expected"]["sensitivities"]["value"])
    assert found.sensitivity_a[0] == pytest.approx(expected[0], abs=1e-8)
    assert found.sensitivity_b[0] == pytest.approx([*np.diagonal(expected, -1), expected[-1, -1]], abs=1e-8)


@pytest.mark.parametrize("case", ["usa_1967", "venezuela_1965", "madagascar_1966"])
def test_goodman_from_counts_to_eigen_analysis(oracle, case):
    given, agrees = oracle("goodman_counts_to_eigen", case)
    mx = (given["female_deaths"] / given["females"])[None]
    nax = np.array([0.07 + 1.7 * mx[0, 0], 1.5, *[2.5] * (mx.shape[1] - 3)])
    table = life_table(given["age_start"], mx, nax)
    agrees("nLx", table.years[0])
    agrees("e0", table.ex[0, 0])

    years, asfr, women = table.years.round(4), given["births_both_sexes"] / given["females"], given["females"]
    years = np.c_[years[:, :2].sum(), years[:, 2:]]
    asfr, women, share = asfr[None, 1:], np.r_[women[:2].sum(), women[2:]], 1 / (1 + given["srb"])
    n = np.flatnonzero(asfr[0])[-1] + 1
    b = survival_ratios(years)
    a, b = first_row(asfr, b, years[:, :1], share)[:, :n], b[:, : n - 1]
    textbook = agrees.document["for_comparison"]["lambda_with_textbook_last_fertility"]
    assert analyse(a, b).lambda1[0] == pytest.approx(textbook, abs=1e-9)

    a[0, -1] = asfr[0, n - 1] * share  # the oracle's own convention for its last entry
    found = analyse(a, b)
    agrees("leslie_matrix", leslie_matrix(found.a, found.b)[0])
    agree_on_long_run(found, agrees)
    agrees("inertia", long_run.stable_equivalent(found, women[None, :n] / women[:n].sum())[0])


def test_austrian_life_table(oracle):
    given, agrees = oracle("austria_1992_life_table")
    mx = (given["deaths"] / given["population"])[None]
    nax = np.r_[0.045 + 2.684 * mx[0, 0], 1.651 - 2.816 * mx[0, 0], given["nax_ages_5_to_80"]]
    table = life_table(given["age_start"], mx, nax)
    agrees("nqx", table.qx[0])
    agrees("lx", table.lx[0] * given["radix"])
    agrees("nLx", table.years[0] * given["radix"])
    agrees("ex", table.ex[0])


def test_sweden_closed_and_with_migration(oracle):
    given, agrees = oracle("sweden_1993_projection")
    years, asfr, women = given["nLx"][None] / given["radix"], given["asfr_both_sexes"][None], given["female_1993"][None]
    b, share = survival_ratios(years), 1 / (1 + given["srb"])
    a = first_row(asfr, b, years[:, :1], share)
    path = project(a, b, women, 2)[0]
    agrees("closed_1998", path[1])
    agrees("closed_2003", path[2])
    agrees("closed_totals", path[1:].sum(axis=1))
    agrees("lambda_per_5_years", analyse(a, b).lambda1[0])
    agrees("stable_distribution", analyse(a, b).stable_share[0])

    migrants = given["net_migrants_1993_1998"][None]
    after = migration.survivors_with_migrants(b, women, migrants)
    births = migration.births_with_migrants(asfr, women, migrants, after, 5)
    agrees("migration_births_by_age", births[0])
    after[:, 0] += births.sum() * share * years[0, 0] / 5
    agrees("migration_1998", project(*migration.equivalent_rates(a, b, women, women, after), women, 1)[0, 1])


@pytest.mark.parametrize("case", ["egypt", "usa_1991"])
def test_lotka_rate_is_the_root_of_q_on_half_steps(oracle, case):
    given, agrees = oracle("stable_population_and_momentum", case)
    a = np.zeros((1, 40))
    a[0, (given["age_midpoint"] / 2.5).astype(int) - 1] = given["nLx"] * given["maternity"]
    found = analyse(a, np.ones((1, 39)))
    agrees("nrr", long_run.net_reproduction(found.a, found.b)[0])
    agrees("r", np.log(found.lambda1[0]) / 2.5)
    if case == "egypt":
        agrees("stable_mean_age_of_childbearing", 2.5 / found.elasticity_a.sum())


def test_stable_population_of_the_usa(oracle):
    given, agrees = oracle("stable_population_and_momentum", "usa_1991")
    b = survival_ratios(given["nLx"][None])
    a = first_row(given["maternity"][None], b, given["nLx"][None, :1], 1)
    agrees("stable_distribution_leslie", analyse(a, b).stable_share[0])
    agrees("total_after_9_steps", project(a, b, given["observed_distribution"], 9)[0, -1].sum())


def test_momentum_is_near_preston_and_guillots_continuous_formula(oracle):
    given, agrees = oracle("stable_population_and_momentum", "western_asia_1995_2000")
    years = np.r_[given["nLx"], given["e0"] - given["nLx"].sum()][None]
    women = np.r_[given["females"], given["females_all_ages"] - given["females"].sum()][None]
    b = survival_ratios(years)
    a = first_row(np.r_[given["maternity"], 0][None], b, years[:, :1], 1)
    r0 = long_run.net_reproduction(a, b)
    agrees("nrr", r0[0])
    agrees("female_momentum", long_run.momentum(a, b, r0, women)[0])


def test_graduation(oracle):
    given, agrees = oracle("graduation_sprague_beers")
    closed, last = given["population"][None, :-1], given["population"][-1]
    agrees("sprague", np.r_[graduate_osculatory(closed, "sprague")[0], last])
    agrees("beers_ordinary", np.r_[graduate_osculatory(closed, "beers")[0], last])
