"""What `auto` makes of each kind of evidence, and what it says when it leaves some out."""

import numpy as np
import pandas as pd
import pytest

from leslie_tasks import LeslieError
from leslie_tasks.core.request import Job
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.runs.backtesting import backtest
from tests.tables import AGES, FIRST, SECOND, ask, both_sexes, codes, later, path_of, rows

NO_AGES = {"ages": [""]}


def stable(date, expectancy=72.0, growth=0.015):
    """Women in a stable population, at a date in years after mid-2020. The ripple keeps it from being a copy."""
    years = lt.person_years(standard.mortality("female", np.array([expectancy])))
    ripple = 1 + 4e-4 * date * (np.arange(16) % 2)
    return np.round(pool(2e4 * years * np.exp(growth * (date - lt.AGES)), np.arange(0, 76, 5))[0] * ripple)


def messages_of(result, region, severity="warning"):
    own = result.findings.query("region == @region and severity == @severity")
    return own.groupby("code")["message"].first().to_dict()


def total_in(result, year, region="Arcadia"):
    return path_of(result, region=region).loc[year].sum()


def test_the_date_of_a_count_is_used(model):
    totals = {}
    for name, first, day in (("june", 0, None), ("dated", 0.5, "2020-12-31"), ("undated", 0.5, None)):
        model(rows(stable(first), 2020), dataset=name, as_date=day, steps=0)
        totals[name] = total_in(model(rows(stable(5), 2025), dataset=name), 2045)
    assert totals["dated"] == pytest.approx(totals["june"], rel=0.003)
    assert totals["undated"] < 0.98 * totals["june"]


def test_the_old_cohorts_give_the_level_of_mortality(model):
    given = [rows(stable(date, e0), 2020 + date, f"Of {e0}") for e0 in (62, 80) for date in (-5, 0)]
    result = model(*given, steps=1)
    found = result.indicators.query("year == 2020").set_index("region")["life_expectancy_female"]
    assert found.to_dict() == pytest.approx({"Of 62": 62 + 1.6, "Of 80": 80 + 1}, abs=1)  # a step of gains later
    assert "standard-used" in messages_of(result, "Of 62", "note")


def test_older_counts_and_totals_are_evidence_with_lineage(model):
    def recent(region):
        return rows(stable(-5), 2015, region), rows(stable(0), 2020, region)

    def total(persons, region):
        return rows([round(persons)], 2010, region, measure="population_total", **NO_AGES)

    then = stable(-10).sum()
    result = model(
        *recent("Pair"),
        *(rows(np.round(0.9 * stable(-10)), 2010, "Older"), *recent("Older")),
        rows(stable(0), 2020, "Alone"),
        *(rows(stable(0), 2020, "Steady"), total(then, "Steady")),
        *(rows(stable(0), 2020, "Booming"), total(0.85 * then, "Booming")),
        *(rows(stable(0), 2020, "Split"), total(2 * then, "Split")),
        steps=2,
    )
    ahead = {region: total_in(result, 2030, region) for region in result.models["region"]}
    assert ahead["Older"] > 1.02 * ahead["Pair"] and ahead["Booming"] > 1.05 * ahead["Alone"]
    assert ahead["Steady"] == pytest.approx(ahead["Alone"], rel=0.005) and ahead["Split"] == ahead["Alone"]
    roles = result.lineage.groupby("region")["role"].agg(set)
    assert roles["Older"] == {"base", "earlier", "older"} and roles["Booming"] == {"base", "total"}
    assert "2010" in messages_of(result, "Split")["series-break"]


def test_a_result_does_not_depend_on_unrelated_regions(model):
    own = (
        both_sexes(FIRST, 2015, "Desa Satu", parent="Kecamatan A"),
        both_sexes(SECOND, 2020, "Desa Satu", parent="Kecamatan A"),
    )
    others = both_sexes(3 * FIRST[::-1], 2020, "Desa Dua", parent="Kecamatan B"), rows(FIRST, 2020, "Kecamatan B")
    alone, among = model(*own), model(*own, *others, dataset="among")
    pd.testing.assert_frame_equal(path_of(alone), path_of(among, region="Desa Satu"))


def test_a_revised_parent_remodels_its_children(model):
    model(rows(SECOND, 2020, "Town", parent="Around"), rows(9 * SECOND, 2020, "Around"))
    result = model(rows(9 * FIRST, 2020, "Around"), name="revised.csv")
    assert set(result.models.query("is_latest")["region"]) == {"Town", "Around"}


def register(region, old=1.0, moving=0.0):
    """Four yearly counts. The last two are corrected among the old; `moving` left in the second year only."""
    for date in range(4):
        corrected = np.where((np.arange(16) >= 13) & (date >= 2), old, 1)
        yield rows(np.round(stable(date) * corrected * (1 - moving * (date >= 1))), 2020 + date, region)


def test_a_correction_of_the_old_is_named_and_does_not_recur(model):
    given = *register("Even"), *register("Corrected", old=1.3), *register("Once", moving=0.1)
    result = model(*given, until=2043)
    assert "between 2021 and 2022" in messages_of(result, "Corrected")["old-age-jump"] and not messages_of(
        result, "Even"
    )
    assert result.rates.query("region == 'Corrected' and age_start >= 60")["b"].max() < 1
    assert "than with 2020 alone" in messages_of(result, "Once")["first-year-matters"]
    single = model(*given, until=2043, class_width=1)
    for region in ("Corrected", "Once"):
        assert total_in(single, 2043, region) == pytest.approx(total_in(result, 2043, region), rel=0.01)


def test_a_given_figure_is_used_or_a_warning_says_why_not(model):
    def pair(region, value, measure, year=2020, sex="total"):
        counts = rows(FIRST, 2015, region), rows(SECOND, 2020, region)
        return pd.concat([*counts, rows([value], year, region, sex, measure, **NO_AGES)])

    result = model(
        pair("Rate", 3.0, "tfr"),
        pair("Stale", 3.0, "tfr", 2005),
        pair("Half", 1800, "births"),
        pair("Flow", 900, "net_migration"),
        pair("Later", 230_000, "population_total", 2023),
        steps=1,
    )
    tfr = result.indicators.query("year == 2020").set_index("region")["tfr"]
    assert tfr["Rate"] == pytest.approx(3) and not messages_of(result, "Rate")
    assert (
        tfr["Half"] == pytest.approx(tfr["Stale"], rel=0.05)
        and "too few" in messages_of(result, "Half")["fertility-mismatch"]
    )
    assert "more than 10 years" in messages_of(result, "Stale")["unused-input"]
    assert "--control-to" in messages_of(result, "Later")["unused-input"]
    assert "from the two counts" in messages_of(result, "Flow")["unused-input"]


def test_nrr_and_momentum_leave_migration_out(model):
    result = model(rows(FIRST, 2015), rows(later(FIRST, moving=1.05), 2020), scenario=["baseline", "no-migration"])
    moving, closed = result.models.to_dict("records")
    rates = result.rates.query("scenario == 'no-migration'")
    assert (
        moving["nrr"] == pytest.approx(rates["a"] @ np.cumprod([1, *rates["b"][:-1]]))
        and moving["r0"] > 1.15 * moving["nrr"]
    )
    assert moving["momentum_closed"] == pytest.approx(closed["momentum"])


def test_missed_children_are_allowed_for_and_reported_once(model):
    short = np.round(stable(0) * np.where(np.arange(16) == 0, 0.6, 1))
    result = model(rows(stable(0), 2020, "Whole"), *(rows(short, 2020, name) for name in ("One", "Two", "Three")))
    warnings = result.findings.query("severity == 'warning'")
    assert warnings["code"].tolist() == ["child-undercount"] and "3 area" in warnings["message"].item()
    whole, mended = (path_of(result, region=region).loc[2045] for region in ("Whole", "One"))
    assert mended[1:].tolist() == pytest.approx(whole[1:].tolist(), rel=0.08)


def test_a_count_that_is_a_projection_does_not_narrow_the_interval(model):
    def width(name):
        counts = [rows(np.round(stable(date) / 10), 2020 + date, "Kota Rekaan") for date in (0, 5)]
        result = model(*counts, name=f"{name}.csv", dataset=name, steps=2)
        return result.totals.eval("persons_high - persons_low").iloc[-1], "count-is-projection" in codes(result)

    (counted, is_reported), (projected, is_also_reported) = width("penduduk"), width("proyeksi penduduk")
    assert projected > 1.3 * counted and is_also_reported and not is_reported


def test_faults_in_given_mortality_and_migration(model):
    def count(region):
        return both_sexes(SECOND, 2020, region)

    mx = 4e-4 * np.exp(0.3 * np.arange(16))
    result = model(
        *(count("Three"), rows([90, 400, 500], 2020, "Three", measure="deaths", ages=["0-14", "15-64", "65+"])),
        *(count("Total"), rows([990], 2020, "Total", measure="deaths", **NO_AGES)),
        *(count("Immortal"), rows([*mx[:-1], 0], 2020, "Immortal", measure="mx")),
        *(count("Mortal"), rows([*mx[:-1], 0.08], 2020, "Mortal", measure="mx")),
        *(count("Leaving"), rows(np.where(np.arange(16) == 4, -5000, 0), 2020, "Leaving", measure="net_migration")),
        *(count("Kota Rekaan"), rows([250], 2020, "Kota Rekaan", measure="deaths", **NO_AGES)),
        rows(np.round(SECOND / 30), 2020, "Few"),
        *(rows([deaths], 2020, "Few", sex, "deaths", **NO_AGES) for sex, deaths in (("female", 12), ("male", 48))),
        steps=1,
    )
    e0 = result.indicators.query("year == 2020").set_index("region")["life_expectancy_female"]
    assert e0["Three"] == pytest.approx(e0["Total"], abs=2) and e0["Total"] < 70
    assert (
        e0["Immortal"] == pytest.approx(e0["Mortal"], abs=2)
        and "75+" in messages_of(result, "Immortal")["implausible-mortality"]
    )
    leaving = messages_of(result, "Leaving")
    assert "25,000 (female) aged 20-24" in leaving["emigration-exceeds-cohort"]
    assert "--as-period 2015-2020" in leaving["implausible-migration"]
    assert "incomplete" in messages_of(result, "Kota Rekaan")["implausible-mortality"]
    assert "deaths: 12" in messages_of(result, "Few")["small-counts"]


def with_class(index, persons):
    return np.where(np.arange(16) == index, persons, SECOND)


def test_a_steep_old_age_is_no_typo_and_messages_quote_the_file(model):
    result = model(
        rows([*SECOND[:13], 300, 48, 13], 2020, "Steep"),
        *(rows(FIRST, 2015, "Slipped"), rows(with_class(14, 232), 2020, "Slipped")),
        rows(with_class(3, 2400), 2020, "Dip"),
    )
    assert result.models.set_index("region")["base_year"].to_dict() == {"Steep": 2020, "Slipped": 2015, "Dip": 2020}
    assert f"against {SECOND[13]:,.0f} and {SECOND[15]:,.0f}" in messages_of(result, "Slipped", "error")["outlier-cell"]
    assert (
        "2020 cannot be used" in messages_of(result, "Slipped")["older-base"]
        and "15-19" in messages_of(result, "Dip")["odd-class"]
    )


@pytest.mark.parametrize(("size", "base_year"), [(100, 2020), (1, 2015)])
def test_a_fault_rejects_a_sum_only_if_it_matters_in_it(model, size, base_year):
    parts = {"Desa Satu": (FIRST, with_class(5, 870)), "Desa Dua": (size * FIRST, size * SECOND)}
    given = [
        rows(values, year, name, parent="Kecamatan Induk")
        for name, counts in parts.items()
        for year, values in zip((2015, 2020), counts, strict=True)
    ]
    result = model(*given, roll_up="district")
    assert result.models["base_year"].item() == base_year
    assert ("older-base" if base_year == 2015 else "negligible-in-sum") in codes(result)


def test_a_fault_is_negligible_up_to_one_percent_of_a_sum(model):
    """The faulty village's count of 2020 is a copy of its count of 2015, so the whole of it is affected."""

    def district(name, share):
        copied, others = 1.1 * FIRST, np.round(SECOND * 1.1 * FIRST.sum() / SECOND.sum() * (1 / share - 1))
        villages = {"Satu": (FIRST, copied), "Dua": (np.round(FIRST * others.sum() / SECOND.sum()), others)}
        for village, counts in villages.items():
            for year, values in zip((2015, 2020), counts, strict=True):
                yield rows(values, year, f"Desa {name} {village}", parent=f"Kecamatan {name}")

    result = model(*district("Kecil", 0.0095), *district("Besar", 0.0105), roll_up="district")
    base_years = result.models.set_index("region")["base_year"].to_dict()
    assert base_years == {"Kecamatan Kecil": 2020, "Kecamatan Besar": 2015}


def test_an_earlier_total_is_used_if_migration_can_explain_it(model):
    """The limits are -0.12 and 0.4, as logarithms of the change by migration in five years."""
    changes = {"Fewest": -0.13, "Fewer": -0.11, "More": 0.39, "Most": 0.41}
    given = []
    for region, change in changes.items():
        total = round(stable(-5).sum() * np.exp(-change))
        given += [rows(stable(0), 2020, region), rows([total], 2015, region, measure="population_total", **NO_AGES)]
    findings = model(*given, steps=1).findings
    assert set(findings.query("wording == 'total-not-comparable'")["region"]) == {"Fewest", "Most"}


def test_the_earlier_count_matters_from_a_difference_of_ten_percent(model):
    """The difference is nearly proportional to the share that left, so the smaller case is at about 9%."""
    result = model(*register("Smaller", moving=0.027), *register("Larger", moving=0.033), until=2043)
    assert "11%" in messages_of(result, "Larger")["first-year-matters"]
    assert "first-year-matters" not in messages_of(result, "Smaller")


def test_a_back_test_leaves_out_a_province_that_was_split(model, db):
    split = rows(FIRST * 20, 2020, "Papua"), rows(SECOND * 5, 2025, "Papua")
    model(*split, rows(FIRST, 2020, "Bali"), rows(SECOND, 2025, "Bali"), steps=0)
    errors = backtest(db, Job(scope="all"))
    assert set(errors["region"]) == {"Bali"} and "Papua is left out" in errors.attrs["findings"][0].message
    model(*split, dataset="alone", steps=0)
    with pytest.raises(LeslieError, match="Papua is left out"):
        backtest(db, Job("alone", scope="all"))


def test_auto_has_one_current_answer_when_its_choice_changes(model, db):
    model(rows(SECOND, 2020))
    mx = rows(4e-4 * np.exp(0.35 * np.arange(16)), 2020, measure="mx")
    model(mx, rows([0.06] * 7, 2020, sex="total", measure="asfr", ages=AGES[3:10]), name="rates.csv")
    assert ask(db, "SELECT method, is_current FROM models ORDER BY 1") == [
        ("blended", False),
        ("cohort-component", True),
    ]
