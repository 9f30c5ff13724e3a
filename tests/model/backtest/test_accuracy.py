"""The back-test, and the accuracy that docs/accuracy.md claims."""

import numpy as np
import pytest

from benchmarks import accuracy
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.runs.backtesting import CANDIDATES, backtest
from tests.tables import FIRST, SECOND, later, path_of, rows

EVERY_METHOD = Settings(method=CANDIDATES)


@pytest.fixture(scope="module")
def folder(shared):
    return shared("wpp").parent if shared("bps/reference") else None


@pytest.fixture(scope="module")
def store(folder, tmp_path_factory):
    return accuracy.reference_store(folder, tmp_path_factory.mktemp("accuracy"))


@pytest.mark.parametrize(
    ("test", "regions", "total", "by_age"),
    [
        ("censuses, targets 2000, 2010 and 2020", 78, 5.0, 8.0),
        ("countries, 2005 to 2015", 156, 2.5, 4.2),
        ("BPS's projection, 2025 to 2035", 34, 0.5, 1.5),
    ],
)
def test_auto_meets_its_targets(store, test, regions, total, by_age):
    auto = accuracy.errors_of(store, test).loc["female", "auto"]
    assert auto["tests"] == regions and auto["total"] <= total and auto["by_age"] <= by_age


@pytest.mark.parametrize("test", ["censuses, target 2020 alone", "countries, 2005 to 2015", "countries, 2000 to 2020"])
def test_intervals_cover_outcomes_that_they_were_not_fitted_on(store, test):
    auto = accuracy.errors_of(store, test).loc["female", "auto"]
    assert 0.7 <= auto["totals_covered"] <= 0.9 and 0.7 <= auto["classes_covered"] <= 0.9


def test_the_uns_rates_give_the_uns_projection(folder, tmp_path):
    gaps = accuracy.against_the_un(folder, tmp_path)
    assert abs(gaps["total"]) < 0.2 and abs(gaps["75+"]) < 2


def test_one_census_with_life_expectancy_and_tfr_models_every_province(folder, tmp_path):
    gaps = accuracy.from_one_census(folder, tmp_path, "baseline")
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
        rows([55.0], 2018, measure="life_expectancy", ages=[""]),
    )
    model(*known, rows(later(SECOND), 2020), dataset="plain")
    model(*known, rows(later(SECOND, moving=1.25), 2020), *future, dataset="changed")
    plain, changed = (
        backtest(db, Job(name, EVERY_METHOD, "all")).set_index("candidate") for name in ("plain", "changed")
    )
    assert len(plain) == 8 and plain["projected"].to_dict() == changed["projected"].to_dict()
