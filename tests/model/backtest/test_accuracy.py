"""The back-test, and the accuracy that docs/accuracy.md claims."""

import numpy as np
import pytest

from benchmarks import accuracy, real_files
from benchmarks.accuracy_sets import TUNED, reference_store
from benchmarks.calibration import interval_scores
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.runs.backtesting import CANDIDATES, backtest
from tests.tables import FIRST, SECOND, later, path_of, rows

EVERY_METHOD = Settings(method=CANDIDATES)


@pytest.fixture(scope="module")
def folder(shared):
    return shared("wpp").parent if shared("bps/reference") else None


@pytest.fixture(scope="module")
def store(folder, shared, tmp_path_factory):
    shared("panels")
    return reference_store(folder, tmp_path_factory.mktemp("accuracy"), {TUNED[name].dataset for name in AT_MOST})


AT_MOST = {  # the cases at least, and the errors at most. The largest sets are left to the benchmark.
    "Provinces, two censuses, 10 years on": (76, 4.0, 7.0),
    "Provinces, 1990 + 2000 to 2020": (26, 6.0, 7.5),
    "Countries, 2000 + 2005 to 2015": (156, 2.45, 3.7),
    "BPS's projection, 2020 + 2025 to 2045": (34, 1.0, 1.5),
    "Regencies, 2010 alone to 2020": (510, 4.4, 7.9),
    "Norway, 2006 + 2011 to 2021": (350, 3.4, 7.8),
    "Bandung, 2017 + 2018 to 2023": (30, 2.0, 7.7),
}


@pytest.mark.parametrize("name", AT_MOST)
def test_auto_is_as_accurate_as_is_claimed(store, name):
    auto, (cases, total, by_age) = accuracy.errors_of(store, TUNED[name], ("auto",)).loc["auto"], AT_MOST[name]
    assert auto["cases"] >= cases and auto["total"] <= total and auto["by_age"] <= by_age


@pytest.mark.parametrize("name", [name for name in AT_MOST if "BPS" not in name])
def test_intervals_cover_about_four_outcomes_in_five(store, name):
    scores = interval_scores(store, TUNED[name])
    assert 70 <= scores["totals covered"] <= 90 and 70 <= scores["classes covered"] <= 90


def test_indonesia_in_2045_is_near_bps_at_both_ends(folder, tmp_path):
    assert [abs(gap) < 5 for _, gap in real_files.national(folder, tmp_path)] == [True, True]


def test_the_uns_rates_give_the_uns_projection(folder, tmp_path):
    gaps = accuracy.against_the_un(folder, tmp_path)
    assert abs(gaps["total"]) < 0.2 and abs(gaps["75+"]) < 2


def test_one_census_with_life_expectancy_and_tfr_models_every_province(folder, tmp_path):
    gaps = accuracy.from_one_census(folder, tmp_path)
    assert gaps["total"].count() == 34 and gaps["total"].median() < 2


def test_errors_and_coverage_are_those_of_the_stored_projection(model, db):
    actual = later(SECOND, children=7600, moving=1 + 0.004 * np.arange(15))
    result = model(rows(FIRST, 2010), rows(SECOND, 2015), rows(actual, 2020), method="cohort-change", base_year=2015)
    errors = backtest(db, Job(settings=EVERY_METHOD, scope="all")).set_index("candidate")
    projected, own = path_of(result).loc[2020], errors.loc["cohort-change"]
    assert own["age_error_percent"] == pytest.approx(100 * np.abs(projected - actual).sum() / actual.sum())
    inside = result.projections.query("year == 2020").eval(
        "persons_low <= @actual <= persons_high", local_dict={"actual": actual}
    )
    assert 0 < own["classes_covered"] == inside.mean() < 1
    assert errors["projected"]["geometric"] == pytest.approx(SECOND.sum() ** 2 / FIRST.sum())
    assert errors["total_error_percent"]["no-change"] == pytest.approx(100 * abs(SECOND.sum() / actual.sum() - 1))


def test_nothing_from_the_target_year_reaches_the_fit(model, db):
    known = rows(FIRST, 2010), rows(SECOND, 2015)
    future = (
        rows([4.0], 2020, sex="total", measure="tfr", ages=[""]),
        rows([55.0], 2016, measure="life_expectancy", ages=[""]),
    )
    model(*known, rows(later(SECOND), 2020), dataset="plain")
    model(*known, rows(later(SECOND, moving=1.25), 2020), *future, dataset="changed")
    plain, changed = (
        backtest(db, Job(name, EVERY_METHOD, "all")).set_index("candidate") for name in ("plain", "changed")
    )
    assert len(plain) == 8 and plain["projected"].to_dict() == changed["projected"].to_dict()


def test_the_default_years_are_those_of_regions_that_can_be_tested(model, db):
    yearly = [rows(FIRST + year, year, "Yearly") for year in (2015, 2016, 2017)]
    model(rows(FIRST, 2015), rows(SECOND, 2020), *yearly, rows(FIRST, 2024, "Once"))
    tested = backtest(db, Job(scope="all"))[["region", "base_year", "target_year"]].drop_duplicates()
    assert tested.to_numpy().tolist() == [["Arcadia", 2015, 2020]]
