"""Each limit of docs/checks.md from both sides: a table just inside it passes, and one just outside is reported.

The numbers are written out here, and never imported, so that a changed limit fails a test. Each table is a region of
its own, so that many tables share one run. Counts are large, so that chance widens no limit, unless a
case says otherwise.
"""

import json
from collections.abc import Callable
from math import exp
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from tests.ingest.samples import as_csv
from tests.quick import run
from tests.tables import AGES, FIRST, SECOND, later, rows, write

pytestmark = pytest.mark.filterwarnings("ignore:Part of the input was refused")

CLASS = 10_000_000  # persons
FLAT = np.full(len(AGES), float(CLASS))  # as many in every class, so that ageing changes nothing
TOTAL = FLAT.sum()
WOMEN_OF_ONE_AGE = CLASS / 5
# FLAT has one girl for each woman. 2.05 children are born per daughter, and about 2% of them die young.
IMPLIED_TFR = 2.05 / 0.98


class Limit(NamedTuple):
    wording: str  # of the finding
    table: Callable  # makes a region's rows from one value
    passes: object
    reported: object


def count(year=2020, times=1.0, classes=None):
    """FLAT times a number. `classes` has further factors, by the first age of a class."""
    persons = FLAT * times
    for age, factor in (classes or {}).items():
        persons[age // 5] *= factor
    persons[0] *= 1 + (year - 2020) / 1000  # or each count would be a scaled copy of the one before
    return rows(np.round(persons), year)


def figure(measure, value, year=2020, sex="total"):
    return rows([value], year, sex=sex, measure=measure, ages=[""])


def three_counts(odd_one, gap=1):
    """The count at the position `odd_one` is multiplied by the value."""
    return lambda factor: [count(2020 + gap * (i - 1), factor if i == odd_one else 1) for i in range(3)]


def two_counts(gap):
    return lambda factor: [count(2020 - gap), count(2020, factor)]


def odd_class_in_2020(factor, last_year=2021):
    return [count(2019), count(2020, classes={30: factor}), count(last_year)]


def odd_class(age):
    return lambda factor: [count(classes={age: factor})]


def heaped(index):
    """Single ages with this Whipple's index."""
    persons = np.where(np.arange(76) % 5, (500 - index) / 4, index) * 10_000
    return [rows(persons, 2020, ages=[*map(str, range(75)), "75+"])]


def shares_moved(share, year=2020):
    """Of those aged 5-64, this share is moved from one class to the next."""
    return count(year, classes={age: 1 + 2 * share * (-1) ** (age // 5) for age in range(5, 65, 5)})


def old_ages_changed(log_change):
    """The value is ln(65+ as counted / 65+ a year before and those who have since turned 65)."""
    factor = exp(log_change) * 3.2 / 3
    return [count(2019), count(2020, classes=dict.fromkeys((65, 70, 75), factor))]


def nearly_a_copy(difference):
    return [rows(FLAT, 2015), rows(FLAT * 1.05 * np.where(np.arange(16) == 6, 1 + difference, 1), 2020)]


def small_population(total):
    return rows([total - 15 * (total // 16), *[total // 16] * 15], 2020)


def in_classes(*starts, end=None):
    """A count whose classes begin at these ages. The last is open, unless it has an `end`."""
    ends = [*starts[1:], end or starts[-1] + 5]
    ages = [f"{start}-{stop - 1}" for start, stop in zip(starts, ends, strict=True)]
    ages[-1] = ages[-1] if end else f"{starts[-1]}+"
    return [rows(np.subtract(ends, starts) * 10_000, 2020, ages=ages)]


def with_count(measure, scale=1.0, sex="total"):
    return lambda value: [count(), figure(measure, value * scale, sex=sex)]


def with_asfr(tfr):
    return [count(), rows([tfr / 35] * 7, 2020, sex="total", measure="asfr", ages=AGES[3:10])]


def with_deaths_only_from_75(life_expectancy):
    """Those who reach the open class live 1 / mx years more."""
    return [count(), rows([*[1e-6] * 15, 1 / (life_expectancy - 75)], 2020, measure="mx")]


def with_open_class_mx(mx):
    return [count(), rows([*[0.002] * 15, mx], 2020, measure="mx")]


def births_of_five_years(tfr):
    return [count(), figure("births", 5 * tfr * WOMEN_OF_ONE_AGE, 2015).assign(year_end=2020)]


def future_rates(years):
    tfr_year, life_expectancy_year = years
    return [count(), figure("tfr", 2.0, tfr_year), figure("life_expectancy", 75, life_expectancy_year, "female")]


def village_with(measure):
    return lambda events: [small_population(3200), figure(measure, events, sex="female")]


def given_rates(a, b):
    """Two classes of five years, and two more that bear no children."""
    columns = {"population": [900, 800, 700, 600], "a": [*a, 0, 0], "b": [b, 0.9, 0.9, 0]}
    return [rows(values, 2020, measure=name, ages=AGES[:4]) for name, values in columns.items()]


def growing_by(rate):
    """With a1 = a2 and b = 1, lambda1 solves x^2 = a x + a."""
    lambda1 = (1 + rate) ** 5
    return given_rates([lambda1**2 / (lambda1 + 1)] * 2, 1)


def cohort_ratio(ratio):
    second = later(FIRST)
    second[5] = FIRST[4] * ratio
    return [rows(FIRST, 2015), rows(second, 2020)]


LIMITS = {
    "auto": {
        # 1.3 x e^0.02 = 1.326; 1.3 x e^0.1 = 1.437; 4 x e^0.04 = 4.163
        "total above both neighbours": Limit("outlier-year", three_counts(1), 1.32, 1.335),
        "total below both neighbours": Limit("outlier-year", three_counts(1), 1 / 1.32, 1 / 1.335),
        "total above neighbours five years away": Limit("outlier-year", three_counts(1, gap=5), 1.43, 1.445),
        "first total": Limit("outlier-year", three_counts(0), 1 / 4.15, 1 / 4.18),
        "last total": Limit("outlier-year", three_counts(2), 4.15, 4.18),
        "class above both years": Limit("outlier-cell", odd_class_in_2020, 1.49, 1.51),
        "class below both years": Limit("outlier-cell", odd_class_in_2020, 1 / 1.49, 1 / 1.51),
        "years around a class": Limit("outlier-cell", lambda year: odd_class_in_2020(2, year), 2024, 2023),
        "class above both classes": Limit("outlier-class", odd_class(30), 4.95, 5.05),
        "class below both classes": Limit("outlier-class", odd_class(30), 1 / 4.95, 1 / 5.05),
        "youngest class below the next": Limit("outlier-class", odd_class(0), 1 / 7.9, 1 / 8.1),
        "oldest class that is compared": Limit("outlier-class", lambda age: odd_class(age)(6), 75, 70),
        "smallest class that is compared": Limit("outlier-class", lambda n: [rows([5, 5, n, *[5] * 13], 2020)], 50, 51),
        "large class": Limit("odd-class", odd_class(30), 2.95, 3.05),
        "small class": Limit("odd-class", odd_class(30), 1 / 2.95, 1 / 3.05),
        "youngest odd class": Limit("odd-class", lambda age: odd_class(age)(4), 0, 5),
        "oldest odd class": Limit("odd-class", lambda age: odd_class(age)(4), 60, 55),
        "Whipple's index": Limit("age-heaping", heaped, 124, 126),
        "difference from a copy": Limit("scaled-copy", nearly_a_copy, 1.2e-4, 1e-4),
        "smallest copy": Limit(
            "scaled-copy", lambda n: [small_population(n).assign(year=2015), small_population(n)], 199, 200
        ),
        "rise in one year": Limit("total-jump", two_counts(1), exp(0.195), exp(0.205)),
        "rise in five years": Limit("total-jump", two_counts(5), exp(0.515), exp(0.525)),
        "fall in one year": Limit("total-jump", two_counts(1), exp(-0.145), exp(-0.155)),
        "fall in five years": Limit("total-jump", two_counts(5), exp(-0.265), exp(-0.275)),
        # Three years allow 0.36, and four standard errors of such small counts are added.
        "rise in a small place": Limit(
            "total-jump",
            lambda n: [rows([26, 14] * 8, 2017), rows([n] * 16, 2020)],
            37,  # ln(592 / 320) = 0.615, against 0.36 + 0.277
            38,  # ln(608 / 320) = 0.642, against 0.36 + 0.276
        ),
        "age shares in one year": Limit("series-break-shares", lambda x: [count(2019), shares_moved(x)], 0.034, 0.036),
        "age shares in two years": Limit("series-break-shares", lambda x: [count(2018), shares_moved(x)], 0.039, 0.041),
        "years between age shares": Limit("series-break-shares", lambda y: [count(y), shares_moved(0.1)], 2017, 2018),
        "age shares of a steady series": Limit(
            "series-break-shares", lambda x: [*map(count, range(2017, 2020)), shares_moved(x)], 0.0095, 0.011
        ),
        # The limit is 0.08 + 0.02, and 3% to 7% of the old die in the year.
        "old ages rise": Limit("old-age-jump", old_ages_changed, 0.067, 0.073),
        "old ages fall": Limit("old-age-jump", old_ages_changed, -0.167, -0.173),
        "many births": Limit("implausible-births", with_count("births", WOMEN_OF_ONE_AGE), 10.9, 11.1),
        "few births": Limit("implausible-births", with_count("births", WOMEN_OF_ONE_AGE), 0.51, 0.49),
        "many births in five years": Limit("implausible-births", births_of_five_years, 10.9, 11.1),
        "many daughters": Limit("implausible-births", with_count("births", WOMEN_OF_ONE_AGE / 2, "female"), 10.9, 11.1),
        "impossibly high TFR": Limit("implausible-schedule", with_count("tfr"), 10.9, 11.1),
        "impossibly low TFR": Limit("implausible-schedule", with_count("tfr"), 0.51, 0.49),
        "impossibly high ASFR": Limit("implausible-schedule", with_asfr, 10.9, 11.1),
        "many deaths": Limit("implausible-mortality", with_count("deaths", TOTAL / 1000, "female"), 59.5, 60.5),
        "few deaths": Limit("implausible-mortality", with_count("deaths", TOTAL / 1000, "female"), 1.02, 0.98),
        "deaths of both sexes": Limit("implausible-mortality", with_count("deaths", 2 * TOTAL / 1000), 59.5, 60.5),
        "high TFR": Limit("fertility-very-high", with_count("tfr"), 7.95, 8.05),
        "low TFR": Limit("fertility-very-low", with_count("tfr"), 1.01, 0.99),
        "high e0": Limit("life-expectancy-odd", with_deaths_only_from_75, 94.8, 95.2),
        # Indonesian women of 75 live about nine years more, so a quarter of their mx is about 1 / 36.
        "deaths in the open class": Limit("open-class-mortality", with_open_class_mx, 1 / 33, 1 / 40),
        "low e0": Limit("life-expectancy-odd", with_count("life_expectancy", sex="female"), 25.2, 24.8),
        "births in a village": Limit("small-counts", village_with("births"), 30, 29),
        "deaths in a village": Limit("small-counts", village_with("deaths"), 30, 29),
        "persons in a village": Limit("small-population", lambda n: [small_population(n)], 500, 499),
        "arrivals": Limit("flow-of-unstated-period", with_count("net_migration", 2 * TOTAL), 0.0099, 0.0101),
        "departures": Limit("flow-of-unstated-period", with_count("net_migration", 2 * TOTAL), -0.0099, -0.0101),
        "age of a rate": Limit("unused-too-far", lambda year: [count(), figure("tfr", 2.0, year)], 2010, 2009),
        "future fertility": Limit("auto-future-rates", future_rates, (2025, 2026), (2026, 2026)),
        "blended without future mortality": Limit("auto-base-alone", future_rates, (2026, 2026), (2026, 2025)),
        "gap between counts": Limit("auto-base-alone", lambda year: [count(year), count()], 2005, 2004),
        "widest class": Limit("classes-too-broad", lambda age: in_classes(0, age, *range(20, 80, 5)), 15, 16),
        "youngest open class": Limit("classes-too-broad", lambda age: in_classes(*range(0, age + 1, 5)), 50, 45),
        "end of a closed table": Limit("ages-incomplete", lambda age: in_classes(*range(0, age, 5), end=age), 65, 60),
    },
    "cohort-change": {
        "cohort gains": Limit("cohorts-gain", cohort_ratio, 0.999, 1.001),
        "cohort gains much": Limit("cohorts-gain-much", cohort_ratio, 1.29, 1.31),
        "short gap": Limit("short-gap", lambda year: [count(year), count()], 2017, 2018),
    },
    "classic": {
        "b": Limit("survival-above-one", lambda b: given_rates([0.5, 0.5], b), 1, 1.001),
        "a": Limit("given-a-not-human", lambda a: given_rates([0.1, a], 0.9), 1.25, 1.26),
        "growth": Limit("implausible-growth", growing_by, 0.049, 0.051),
        "decline": Limit("implausible-growth", growing_by, -0.049, -0.051),
    },
}


def wordings_of(tables, method, folder):
    """The findings of each table, by their wording. Tables that end at different ages may not share a file."""
    by_last_class = {}
    for region, table in tables.items():
        last_class = table.query("measure == 'population'")["age"].iloc[-1]
        by_last_class.setdefault(last_class, []).append(table.assign(region=region))
    files = [write(folder / f"table{number}.csv", *alike) for number, alike in enumerate(by_last_class.values())]
    findings = run(files, folder / "leslie.duckdb", method=method, steps=1, as_unit="persons").findings
    return {region: set(findings["wording"][findings["region"] == region]) for region in tables}


@pytest.mark.parametrize("method", LIMITS)
def test_each_limit_from_both_sides(method, tmp_path):
    tables = {}
    for number, limit in enumerate(LIMITS[method].values()):
        tables[f"Inside {number}"] = pd.concat(limit.table(limit.passes))
        tables[f"Outside {number}"] = pd.concat(limit.table(limit.reported))
    wordings = wordings_of(tables, method, tmp_path)
    reported = {
        name: (limit.wording in wordings[f"Inside {number}"], limit.wording in wordings[f"Outside {number}"])
        for number, (name, limit) in enumerate(LIMITS[method].items())
    }
    assert reported == dict.fromkeys(LIMITS[method], (False, True))


def regions_with(result, wording):
    return set(result.findings.query("wording == @wording")["region"])


def named(region, *frames):
    return pd.concat(frames).assign(region=region)


@pytest.fixture(scope="module")
def of_named_regions(tmp_path_factory):
    """One run for the limits that depend on where a region is, or that are reported once for a file."""

    def with_deaths(life_expectancy):
        deaths = rows([*[0] * 15, 100_000 / (life_expectancy - 75)], 2020, measure="deaths")
        return count(times=0.01), deaths

    def with_tfr_of(share):
        return count(), figure("tfr", share * IMPLIED_TFR)

    def with_births_of(share):
        return count(), figure("births", share * IMPLIED_TFR * WOMEN_OF_ONE_AGE)

    tables = [
        named("Papua", count(2025, 0.01), count(2030, 0.003)),
        named("Papua Barat", count(2026, 0.003), count(2031, 0.001)),
        named("Kota Rekaan", *with_deaths(79.7)),
        named("Kota Khayalan", *with_deaths(80.3)),
        named("Children short", count(classes={0: 1 / 1.29})),
        named("Children missing", count(classes={0: 1 / 1.31})),
        named("Low TFR", *with_tfr_of(1 / 1.47)),
        named("Lower TFR", *with_tfr_of(1 / 1.53)),
        named("High TFR", *with_tfr_of(1.47)),
        named("Higher TFR", *with_tfr_of(1.53)),
        named("Few births", *with_births_of(1 / 1.22)),
        named("Fewer births", *with_births_of(1 / 1.28)),
    ]
    folder = tmp_path_factory.mktemp("named")
    return run(write(folder / "table.csv", *tables), folder / "leslie.duckdb", steps=4, as_unit="persons")


def test_a_split_is_recognised_in_tables_up_to_three_years_late(of_named_regions):
    """Both provinces were split in 2022."""
    assert regions_with(of_named_regions, "boundary-change") == {"Papua"}


def test_deaths_are_incomplete_from_eight_years_above_the_nation(of_named_regions):
    """Indonesia's female life expectancy in 2020 is about 72 years."""
    assert regions_with(of_named_regions, "deaths-incomplete") == {"Kota Khayalan"}


def test_missing_children_are_reported_from_a_ratio_of_1_3(of_named_regions):
    details = json.loads(of_named_regions.findings.query("wording == 'child-undercount-source'")["details"].item())
    assert (details["region"], details["areas"]) == ("Children missing", 1)


def test_given_fertility_is_compared_with_the_children_counted(of_named_regions):
    assert regions_with(of_named_regions, "fertility-below-children") == {"Lower TFR"}
    assert regions_with(of_named_regions, "fertility-above-children") == {"Higher TFR"}
    assert regions_with(of_named_regions, "births-incomplete") == {"Fewer births"}


def test_intervals_are_validated_for_twenty_years(of_named_regions, model):
    assert not regions_with(of_named_regions, "interval-horizon")
    assert regions_with(model(rows(SECOND, 2020), steps=5), "interval-horizon")


def test_a_register_cannot_be_compared_with_a_census(tmp_path, db):
    def table(year, persons, footnote):
        title = f"Jumlah Penduduk Menurut Kelompok Umur di Kabupaten Contoh, {year}"
        lines = [[title], ["Kelompok Umur", "Perempuan"], *zip(AGES, persons.astype(int), strict=True), [], [footnote]]
        (path := tmp_path / f"{year}.csv").write_bytes(as_csv(lines))
        return path

    census = table(2010, FIRST, "Sumber: Sensus Penduduk 2010")
    register = table(2015, SECOND, "Sumber: Dinas Kependudukan dan Pencatatan Sipil")
    result = run([census, register], db, steps=1)
    assert regions_with(result, "series-break-footnotes") and result.models["from_year"].isna().all()
