import json

import numpy as np
import pandas as pd
import pytest

from leslie_tasks import run
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from tests.tables import AGES, FIRST, SECOND, both_sexes, codes, later, matrix_of, path_of, rows

MOTHERS = AGES[3:10]
ASFR = np.array([0.03, 0.11, 0.13, 0.1, 0.05, 0.015, 0.005])


def test_cohort_change_turns_the_first_count_into_the_second(model):
    result = model(both_sexes(FIRST, 2015), both_sexes(SECOND, 2020), method="cohort-change")
    assert matrix_of(result, 16) @ FIRST == pytest.approx(SECOND, rel=1e-12)
    male = result.rates.query("sex == 'male'")
    assert male["a"] @ FIRST == pytest.approx(np.round(SECOND[0] * 1.03))
    assert path_of(result).loc[2035].tolist() == pytest.approx(
        np.linalg.matrix_power(matrix_of(result, 16), 3) @ SECOND
    )
    pd.testing.assert_frame_equal(path_of(result, "total"), path_of(result) + path_of(result, "male"))
    assert not codes(result, "warning")


def test_the_national_downloads(shared, db):
    files = sorted(shared("bps/statistics-table-indonesia").glob("*202?.csv"))
    result = run(files, db)
    counts = result.harmonised.query("sex == 'female'").pivot(index="year", columns="age_start", values="value")
    assert result.models["region"].tolist() == ["Indonesia"] and counts.loc[2020].sum() == 133_542_100
    assert not codes(result, "warning") and "series-break" in codes(result, "note")
    assert matrix_of(run(files, db, method="cohort-change"), 16) @ counts.loc[2020] == pytest.approx(
        counts.loc[2025].tolist()
    )


@pytest.mark.parametrize("gap", [1, 2, 3, 7, 9, 10, 15])
def test_any_gap_recovers_the_rates_of_a_stable_population(model, gap):
    years = lt.person_years(standard.mortality("female", np.array([60.0])))  # far from the standard for these years
    counts = pool(1e6 * years * np.exp(-0.02 * lt.AGES), np.arange(0, 76, 5))[0]
    ripple = 1 + 3e-4 * (np.arange(16) % 2)  # or the second count would be a scaled copy
    result = model(rows(counts, 2020 - gap), rows(counts * np.exp(0.02 * gap) * ripple, 2020), method="cohort-change")
    assert result.models["step_years"][0] == 5
    assert result.models["lambda1"][0] == pytest.approx(np.exp(0.1), abs=0.003)
    assert result.rates["b"][1:12].tolist() == pytest.approx(np.exp(0.1) * counts[2:13] / counts[1:12], abs=0.01)


def test_blended_follows_smooth_ratios_and_shrinks_rough_ones(model):
    wobble = 1.03 * (1 + 0.12 * (-1) ** np.arange(15))
    smooth, rough = later(FIRST, moving=1.03), later(FIRST, moving=wobble)
    result = model(
        rows(FIRST, 2015, "Even"), rows(smooth, 2020, "Even"), rows(FIRST, 2015, "Odd"), rows(rough, 2020, "Odd")
    )
    rates = result.rates.query("10 <= age_start < 55")
    kept = (np.log(rates["b"] / rates["life_table_b"]) / np.log(rates["cohort_ratio"] / rates["life_table_b"])).groupby(
        rates["region"]
    )
    assert kept.min()["Even"] > 0.8 and kept.max()["Odd"] < 0.1
    even = result.models.set_index("region").loc["Even"]
    assert even["method"] == "blended" and even["lambda1"] / even["lambda1_closed"] == pytest.approx(1.03, abs=0.01)


def test_tiny_and_empty_classes_do_not_explode(model):
    first = np.array([3, 0, 1, 2, 0, 1, 4, 1, 0, 2, 1, 0, 1, 0, 0, 0.0])
    second = np.array([2, 5, 2, 6, 0, 3, 1, 2, 1, 0, 2, 1, 0, 1, 0, 1.0])
    result = model(rows(first, 2015), rows(second, 2020))
    assert 0.9 < result.models["lambda1"][0] < 1.1 and "small-counts" in codes(result, "warning")
    assert {"empty-class", "zero-survival"} <= codes(
        model(rows(first, 2015), rows(second, 2020), method="cohort-change")
    )


@pytest.mark.parametrize(
    "fertility",
    [
        rows(ASFR, 2020, sex="total", measure="asfr", ages=MOTHERS),
        rows(ASFR * 1000, 2020, sex="total", measure="asfr", ages=MOTHERS),
        rows(ASFR * SECOND[3:10], 2020, sex="total", measure="births", ages=MOTHERS),
        rows(ASFR * SECOND[3:10] / 2.05, 2020, measure="births", ages=MOTHERS),
        rows([ASFR.sum() * 5], 2020, sex="total", measure="tfr", ages=[""]),
        rows([ASFR @ SECOND[3:10]], 2020, sex="total", measure="births", ages=[""]),
    ],
)
def test_each_kind_of_fertility_gives_the_same_tfr(model, fertility):
    expectancy = rows([68.0], 2020, measure="life_expectancy", ages=[""])
    result = model(both_sexes(SECOND, 2020), fertility, expectancy)
    assert result.indicators["tfr"][0] == pytest.approx(2.2, abs=0.01)
    assert result.indicators["life_expectancy_female"][0] == pytest.approx(68, abs=0.01)
    assert 62 < result.indicators["life_expectancy_male"][0] < 66
    assert set(result.lineage["role"]) == {"base", "fertility", "mortality"}


@pytest.mark.parametrize("measure", ["deaths", "mx", "qx"])
def test_austrian_mortality_in_any_form_gives_its_life_expectancy(model, shared, measure):
    austria = json.loads(shared("oracles/austria_1992_life_table.json").read_text())
    people, deaths = (np.array(austria["inputs"][key]) for key in ("population", "deaths"))
    ages = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 85, 5)), "85+"]
    values = {"deaths": deaths, "mx": deaths / people, "qx": austria["expected"]["nqx"]["value"]}[measure]
    result = model(rows(people, 1992, ages=ages), rows(values, 1992, measure=measure, ages=ages))
    assert result.indicators["life_expectancy_female"][0] == pytest.approx(72.889, abs=0.3 if measure == "qx" else 0.1)


def test_given_migrants_arrive(model):
    migrants = np.where(np.arange(16) == 4, 1000.0, 0)
    moving = rows(migrants, 2020, measure="net_migration", year_end=2025)
    result = model(rows(SECOND, 2020), moving, scenario=["baseline", "no-migration"])
    gained = (path_of(result, scenario="baseline") - path_of(result, scenario="no-migration")).loc[2025]
    assert gained[20] == pytest.approx(500) and gained[25] == pytest.approx(500, rel=0.01)
    with_them, without = result.models.to_dict("records")
    assert with_them["lambda1"] > with_them["lambda1_closed"] == pytest.approx(without["lambda1"])


def test_residual_migration_is_what_the_life_table_leaves(model):
    second = later(FIRST, moving=0.9)
    result = model(rows(FIRST, 2015), rows(second, 2020), method="cohort-component", residual_migration=True)
    assert result.rates["b"][:14].tolist() == pytest.approx(second[1:15] / FIRST[:14])


def test_a_regency_takes_its_provinces_life_expectancy(model):
    model(rows(SECOND, 2020, "Kabupaten Rekaan", parent="Banten"))
    result = model(rows([66.0], 2020, "Banten", measure="life_expectancy", ages=[""]), name="expectancy.csv")
    assert result.indicators["life_expectancy_female"][0] == pytest.approx(66, abs=0.01)


def test_scenarios(model):
    own = {"name": "own", "tfr": {2030: 1.5}, "life_expectancy": {2040: 80}}
    result = model(
        both_sexes(FIRST, 2015), both_sexes(SECOND, 2020), scenario=["low", "medium", "high", "constant", own]
    )
    last = result.indicators.query("year == 2045").set_index("scenario")
    assert last["tfr"][["low", "high"]].tolist() == pytest.approx(last["tfr"]["medium"] + np.array([-0.5, 0.5]))
    assert last["total"]["low"] < last["total"]["medium"] < last["total"]["high"]
    assert last.loc["own", ["tfr", "life_expectancy_female"]].tolist() == pytest.approx([1.5, 80], abs=0.01)
    models = result.models.set_index("scenario")
    assert models["rates_vary"].to_dict() == {"low": True, "medium": True, "high": True, "constant": False, "own": True}
    assert models["lambda1_final"]["own"] < models["lambda1"]["own"]


def test_the_replacement_multiplier_makes_the_population_stationary(model):
    result = model(rows(FIRST, 2015), rows(SECOND, 2020))
    matrix = matrix_of(result, 21)
    matrix[0] *= result.models["replacement_multiplier"][0]
    assert np.abs(np.linalg.eigvals(matrix)).max() == pytest.approx(1)


def test_sex_ratio_at_birth_and_a_count_without_sexes(model):
    result = model(both_sexes(SECOND, 2020), sex_ratio_at_birth=1.2)
    assert path_of(result, "male").loc[2025, 0] / path_of(result).loc[2025, 0] == pytest.approx(1.2, abs=0.015)
    unsexed = model(rows(2 * SECOND, 2020, "Unsexed", "total"))
    assert set(unsexed.projections["sex"]) == {"total"} and "no-sex" in codes(unsexed)
    assert unsexed.models["lambda1"][0] == pytest.approx(result.models["lambda1"][0], abs=0.005)


def test_indicators_intervals_and_yearly_figures(model):
    result = model(both_sexes(FIRST, 2015), both_sexes(SECOND, 2020), yearly=True, until=2033)
    everyone, by_year = SECOND + np.round(SECOND * 1.03), result.indicators.set_index("year")
    assert by_year.index.tolist() == list(range(2020, 2036)) and by_year["step"].dropna().tolist() == [0, 1, 2, 3]
    expected = {
        "total": everyone.sum(),
        "women_15_49": SECOND[3:10].sum(),
        "age_60_plus": everyone[12:].sum(),
        "dependency_ratio": 100 * (everyone[:3].sum() + everyone[13:].sum()) / everyone[3:13].sum(),
        "median_age": np.interp(everyone.sum() / 2, np.cumsum(everyone), np.arange(5, 81, 5)),
    }
    assert by_year.loc[2020, list(expected)].to_dict() == pytest.approx(expected)
    assert by_year["age_7_12"][2020] == pytest.approx(0.6 * everyone[1:3].sum(), rel=0.01)
    assert by_year["total"][2022] == pytest.approx(0.6 * by_year["total"][2020] + 0.4 * by_year["total"][2025])
    width = by_year["total_high"] - by_year["total_low"]
    assert width[2020] == 0 and (width.diff().dropna() > 0).all()
    assert result.projections.eval("0 <= persons_low <= persons <= persons_high").all()


def test_small_counts_widen_the_interval(model):
    result = model(rows(SECOND * 100, 2020, "Large"), rows(np.round(SECOND / 1000), 2020, "Small"))
    width = result.totals.query("year == 2025").set_index("region").eval("(persons_high - persons_low) / persons")
    assert width["Small"] > 1.5 * width["Large"]


@pytest.mark.parametrize(
    ("a", "b", "lambda1", "code"),
    [
        ([0, 0, 0, 0], [0.9, 0.9, 0.9, 0], 0, "no-fertile-class"),
        ([0, 0, 1.25, 0], [0.8, 1, 0.9, 0], 1, "not-dominant"),
        ([0, 0.25, 0.7, 0], [1, 0, 0.9, 0], 0.5, "zero-survival"),
    ],
)
def test_degenerate_rates_get_an_answer_and_a_finding(model, db, a, b, lambda1, code):
    ages = AGES[:4]
    given = [
        rows(values, 2020, measure=name, ages=ages)
        for name, values in (("population", [900, 0, 700, 600]), ("a", a), ("b", b))
    ]
    result = model(*given, method="classic")
    assert result.models["lambda1"][0] == pytest.approx(lambda1) and code in codes(result, "warning")
    assert len(result.eigenvalues) == 4 and result.projections["persons"].notna().all()
