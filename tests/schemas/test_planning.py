"""The views for a regional plan, against the methods of docs/planning.md worked out afresh."""

import math

import numpy as np
import pytest

from leslie_tasks import LeslieError
from leslie_tasks.core.horizon import horizon_year, key_years, shown_years
from leslie_tasks.present.content.report.planning import summed_periods
from leslie_tasks.present.queries.models import read_model
from leslie_tasks.store.access import reading
from tests.quick import run
from tests.tables import FIRST, SECOND, ask, both_sexes, codes, later, rows, write

YOUNG = np.round(FIRST * np.linspace(1.5, 0.6, len(FIRST)))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """From 2023: five steps, to 2045, and every year to 2070."""
    folder = tmp_path_factory.mktemp("planning")
    young = both_sexes(YOUNG, 2018, "Young"), both_sexes(later(YOUNG, children=10_000), 2023, "Young")
    unsexed = rows(FIRST, 2018, "Unsexed", "total"), rows(SECOND, 2023, "Unsexed", "total")
    path = write(folder / "counts.csv", both_sexes(FIRST, 2018), both_sexes(SECOND, 2023), *young, *unsexed)
    options = {"steps": {"steps": 5}, "until": {"until": 2045}, "yearly": {"until": 2070, "yearly": True}}
    options["sparse"] = {"until": 2070, "scenario": ["baseline", "no-migration"]}
    return {name: run(path, folder / "leslie.duckdb", **own) for name, own in options.items()}


def of(frame, region="Arcadia"):
    return frame.query("region == @region and scenario == 'baseline'")


def test_until_adds_the_round_years_and_keeps_the_steps(results):
    steps, until = (of(results[name].indicators).set_index("year") for name in ("steps", "until"))
    assert until.index[until["step"].isna()].tolist() == [2025, 2030, 2035, 2040, 2045]
    for column in ("step", "total", "total_low", "growth", "median_age"):
        assert until.loc[steps.index, column].tolist() == pytest.approx(steps[column].tolist(), nan_ok=True)
    assert until["total"][2045] == pytest.approx(0.6 * steps["total"][2043] + 0.4 * steps["total"][2048])
    assert until["growth"][2045] == pytest.approx((until["total"][2045] / until["total"][2040]) ** 0.2 - 1)
    assert set(results["until"].projections["year"]) == set(results["until"].totals["year"]) == set(until.index)


def test_a_model_answers_for_the_year_asked(results):
    steps, until, yearly = (of(results[name].models).iloc[0] for name in ("steps", "until", "yearly"))
    assert (horizon_year(steps), horizon_year(until)) == (2048, 2045)
    assert shown_years(until) == [2023, 2025, 2030, 2035, 2040, 2045] and shown_years(steps)[1] == 2028
    assert shown_years(yearly) == list(range(2023, 2071)) and key_years(yearly)[-2:] == [2065, 2070]
    total = of(results["until"].indicators).set_index("year")["total"]
    db, this = results["until"].db, f"model_id = {until['model_id']}"
    assert ask(db, f"SELECT horizon_year, horizon_total FROM comparison WHERE {this}") == [(2045, total[2045])]
    by_year = dict(ask(db, f"SELECT year, total FROM comparison_by_year WHERE {this}"))
    assert by_year == pytest.approx({year: np.interp(year, total.index, total) for year in range(2023, 2049)})


@pytest.mark.parametrize("base_year", [None, "all"])
def test_a_horizon_before_the_base_year_is_refused(model, base_year):
    result = model(rows(SECOND, 2020), until=2017, base_year=base_year)
    assert result.models.empty and codes(result, "error") == {"until-early"}


@pytest.mark.parametrize("name", ["steps", "until", "yearly"])
def test_components_lead_from_each_total_to_the_next(results, name):
    flows, totals = results[name].components, results[name].totals
    assert set(of(flows)["sex"]) == {"female", "male", "total"} and set(of(flows, "Unsexed")["sex"]) == {"total"}
    for key, own in flows.groupby(["model_id", "sex"]):
        persons = totals.set_index(["model_id", "sex"]).loc[[key]].set_index("year")["persons"]
        assert [own["year"].iloc[0], *own["year_end"]] == persons.index.tolist()
        change = own["births"] - own["deaths"] + own["net_migrants"]
        assert (persons.iloc[0] + change.cumsum()).tolist() == pytest.approx(persons.iloc[1:].tolist(), rel=1e-10)


def test_without_migration_births_are_those_of_the_fertility_rates_and_nobody_migrates(results):
    result = results["sparse"]
    model = result.models.query("region == 'Arcadia' and scenario == 'no-migration'")["model_id"].item()
    flows, rates, persons = (
        view[view["model_id"] == model] for view in (result.components, result.rates, result.projections)
    )
    assert (flows["net_migrants"] == 0).all()
    start, end = (persons.query("sex == 'female' and year == @year")["persons"].to_numpy() for year in (2023, 2028))
    births = 5 * rates.query("sex == 'female'")["asfr"].to_numpy() @ (start + end) / 2
    step = flows.query("sex == 'total' and year_end <= 2028")[["births", "deaths", "person_years"]].sum()
    lived = 5 * persons.query("sex == 'total' and year in (2023, 2028)")["persons"].sum() / 2
    assert (step["births"], step["person_years"]) == pytest.approx((births, lived))
    with reading(result.db) as con:
        stored = read_model(con, int(model))
    shown = summed_periods([row for row in stored.components if row["year_end"] <= 2028])
    assert (shown["cbr"], shown["cdr"]) == pytest.approx((1000 * births / lived, 1000 * step["deaths"] / lived))
    assert 5 < shown["imr"] < 40


def test_methods_that_cannot_tell_deaths_from_migration_give_no_components(model):
    births = rows([500.0] * 3, 2015, measure="births", ages=["20-24", "25-29", "30-34"])
    result = model(rows(FIRST, 2015), rows(SECOND, 2020), births, method="all", steps=1)
    assert set(result.models["method"]) - set(result.components["method"]) == {"classic", "cohort-change"}


@pytest.mark.parametrize("region", ["Arcadia", "Young"])
def test_the_turns_of_the_dependency_ratio_are_those_of_the_yearly_figures(results, region):
    ratio = of(results["yearly"].indicators, region).set_index("year")["dependency_ratio"].loc[:2070]
    after = ratio.loc[ratio.idxmin() :]
    passes = after.index[after > 50][0] if ratio.min() <= 50 < after.max() else None
    assert region != "Young" or 2023 < ratio.idxmin() < passes
    for name in ("yearly", "sparse"):
        model = of(results[name].models, region)["model_id"].item()
        sql = f"SELECT lowest_year, lowest_ratio, passes_50_year FROM demographic_bonus WHERE model_id = {model}"
        assert ask(results[name].db, sql) == [(ratio.idxmin(), pytest.approx(ratio.min()), passes)]


def totals(region, by_year, sex="total"):
    return rows(list(by_year.values()), list(by_year), region, sex, "population_total", ages=None)


def test_totals_alone_give_growth_curves(model):
    result = model(
        totals("Arcadia", {1990: 400_000, 2010: 1_000_000, 2015: 1_020_000, 2020: 1_200_000}),
        *(totals("Emptying", {2015: 5000, 2020: 3000}, sex) for sex in ("female", "male")),
        totals("Once", {2020: 5000}),
        totals("Women", {2010: 5000, 2020: 6000}, "female"),
    )
    assert result.exit_status == 0 and result.models.empty and "growth-curves-only" in codes(result, "note")
    assert result.findings.query("code == 'implausible-growth'")["region"].tolist() == ["Emptying"]
    curves = result.growth_curves
    assert set(curves["region"]) == {"Arcadia", "Emptying"} and set(curves["year"]) == set(range(2020, 2071))
    in_2045 = curves.query("year == 2045").set_index(["region", "curve"]).sort_index()
    assert in_2045.loc["Arcadia", "persons"].tolist() == pytest.approx([1_700_000, *[1_200_000 * 1.2**2.5] * 2])
    assert in_2045.loc["Arcadia", "rate"].tolist() == pytest.approx([0.02, math.log(1.2) / 10, 1.2**0.1 - 1])
    assert in_2045.loc[("Emptying", "arithmetic"), "persons"] == 0
    assert len(run(db=result.db).growth_curves) == len(curves)
    with pytest.raises(LeslieError, match="in two years"):
        run(db=result.db, region="Once")


def test_curves_count_the_months_between_two_counts(model):
    model(totals("Arcadia", {2010: 200_000}), as_date="2010-05-15", name="first.csv")
    result = model(both_sexes(SECOND, 2020), as_date="2020-09-15", until=2100)
    curve = result.growth_curves.query("curve == 'geometric'")
    growth = both_sexes(SECOND, 2020)["value"].sum() / 200_000
    assert curve["rate"].iloc[0] == pytest.approx(growth ** (12 / 124) - 1) and curve["year"].max() == 2100


def test_curves_of_a_sum_and_none_across_a_break(model):
    parts = [
        both_sexes(count, year, f"Desa {name}", parent="Kecamatan Induk")
        for name in "AB"
        for count, year in ((FIRST, 2015), (SECOND, 2020))
    ]
    result = model(*parts, both_sexes(FIRST * 2, 2015, "Split"), both_sexes(SECOND, 2020, "Split"), roll_up="district")
    counts = dict(ask(result.db, "SELECT DISTINCT region, from_persons FROM growth_curves"))
    assert counts["Kecamatan Induk"] == 2 * counts["Desa A"] and "Split" not in counts
