"""--control-to: areas add up to an official projection, or a warning says why they were left alone."""

import numpy as np
import pandas as pd
import pytest

from leslie_tasks.core.request import NamedFiles, Request
from leslie_tasks.runs.direct import execute
from tests.quick import run
from tests.refresh.projects import Project
from tests.tables import AGES, FIRST, SECOND, ask, both_sexes, later, rows, write

OFFICIAL_YEARS = 2020, 2025, 2030, 2035
BROAD = ["0-14", "15-64", "65+"]


def counted(region, parent=None, size=1.0, moving=1.0, years=(2018, 2023)):
    first, more = np.round(FIRST * size), {"parent": parent} if parent else {}
    counts = first, later(first, moving=moving)
    return pd.concat([both_sexes(count, year, region, **more) for count, year in zip(counts, years, strict=True)])


def family(parent, sizes=(1, 2, 3)):
    return pd.concat(
        [counted(f"Desa {parent} {size}", f"Kecamatan {parent}", size, 0.96 + 0.02 * size) for size in sizes]
    )


def women(year, size):
    """Made-up official figures, which grow by 1% a year and age."""
    return np.round(SECOND * size * (1 + (year - 2023) * np.linspace(0, 0.025, len(AGES))))


def official(region, size, years=OFFICIAL_YEARS):
    return pd.concat([both_sexes(women(year, size), year, region) for year in years])


def in_total(region, by_year, sex="total"):
    years, values = list(by_year), list(by_year.values())
    return rows(values, years, region, sex, "population_total", ages=None)


def between(figures, year):
    """Official classes by sex in any year, along straight lines."""
    table = figures.pivot_table("value", "year", ["sex", "age"], sort=False)
    return table.reindex(range(table.index.min(), table.index.max() + 1)).interpolate().loc[year]


BY_AGE = official("Kecamatan Alpha", 6.1)
UNSEXED = pd.concat(
    rows(np.add.reduceat(women(year, 2.1), [0, 3, 13]), year, "Broad", "total", ages=BROAD) for year in OFFICIAL_YEARS
)
OFFICIAL = pd.concat(
    [
        BY_AGE,
        UNSEXED,
        in_total("Totalled", {2023: 250_000, 2031: 280_000}),
        in_total("Late", {2030: 230_000, 2040: 250_000}),
        in_total("Thousands", {2020: 220, 2040: 250}),
        in_total("Women", {2020: 110_000, 2040: 120_000}, "female"),
        official("Kecamatan Mixed", 6),
        official("Desa Mixed 1", 1.05),
        official("Kecamatan Lacking", 3.01),
        official("Desa Lacking 9", 0.01).assign(parent="Kecamatan Lacking"),
        official("Kecamatan Short", 3.3),
        official("Kecamatan Half", 6),
        official("Kecamatan Uneven", 3),
        official("Banten", 1),
        *(both_sexes(SECOND * factor, year, "Copied") for year, factor in ((2020, 1), (2030, 1.1))),
    ]
)
OFFICIAL.loc[OFFICIAL["region"] == "Desa Mixed 1", "parent"] = "Kecamatan Mixed"
COUNTS = pd.concat(
    [
        *(family(parent) for parent in ("Alpha", "Mixed")),
        *(family(parent, (1, 2)) for parent in ("Lacking", "Short", "Half")),
        family("Uneven", (1,)),
        counted("Desa Uneven 2", "Kecamatan Uneven", 2, years=(2017, 2022)),
        *(counted(region) for region in ("Broad", "Totalled", "Late", "Thousands", "Women", "Unknown", "Copied")),
        counted("Kabupaten Lebak", "Banten"),
    ]
)


def load(db, path, dataset):
    execute(Request(db, [NamedFiles([path], dataset)], command="load"))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """The same counts to 2045: left alone, controlled, and controlled in every year."""
    folder = tmp_path_factory.mktemp("official")
    db = folder / "leslie.duckdb"
    load(db, write(folder / "official.csv", OFFICIAL.assign(unit="persons")), "bps")
    own = run(write(folder / "counts.csv", COUNTS), db, until=2045)
    return own, run(db=db, until=2045, control_to="bps"), run(db=db, until=2045, control_to="bps", yearly=True)


def summed(result, start):
    """The regions whose names start so: years down, and sex and published class across."""
    frame = result.projections[result.projections["region"].str.startswith(start)].query("sex != 'total'")
    ages = np.array(AGES)[np.minimum(frame["age_start"] // 5, len(AGES) - 1)]
    return frame.assign(age=ages).pivot_table("persons", "year", ["sex", "age"], "sum", sort=False)


def totals(result, region):
    return result.indicators[result.indicators["region"] == region].set_index("year")["total"]


def said(result, region, code):
    found = result.findings
    of_models = found["model_id"].isin(result.models["model_id"])
    [row] = found[of_models & (found["region"] == region) & (found["code"] == code)].itertuples()
    return row


def test_siblings_add_up_by_age_and_sex_in_every_year_that_the_series_reaches(results):
    for result, years in zip(results[1:], ([2025, 2028, 2030, 2033, 2035], range(2024, 2036)), strict=True):
        sums = summed(result, "Desa Alpha")
        for year in years:
            assert sums.loc[year].to_dict() == pytest.approx(between(BY_AGE, year).to_dict(), rel=1e-12)
        marks = result.projections.query("region == 'Desa Alpha 1' and is_controlled")
        assert sorted(set(marks["year"])) == list(years)


def test_each_sibling_keeps_its_share_of_a_class(results):
    shares = [summed(result, "Desa Alpha 1") / summed(result, "Desa Alpha") for result in results[:2]]
    assert shares[1].to_numpy() == pytest.approx(shares[0].to_numpy())


def test_the_base_stays_as_published_and_its_gap_is_given(results):
    base = COUNTS.query("year == 2023 and parent == 'Kecamatan Alpha'").groupby(["sex", "age"])["value"].sum()
    assert summed(results[1], "Desa Alpha").loc[2023].to_dict() == pytest.approx(base.to_dict())
    gap = base.sum() / between(BY_AGE, 2023).sum() - 1
    assert results[1].controls.query("region == 'Desa Alpha 1'")["base_gap"].item() == pytest.approx(gap)
    note = said(results[1], "Desa Alpha 1", "control-gap")
    assert f"{gap:+.1%}" in note.message and note.severity == "note"
    assert said(results[1], "Totalled", "control-gap").severity == "warning"


def test_beyond_the_series_the_projection_goes_on_from_it(results):
    own, controlled = (totals(result, "Totalled") for result in results[:2])
    assert controlled[[2025, 2028, 2030]].tolist() == pytest.approx([257_500, 268_750, 276_250])
    own_in_2031 = np.interp(2031, own.index, own)  # the last official year is none of ours
    assert controlled.loc[2033:].tolist() == pytest.approx((own.loc[2033:] * 280_000 / own_in_2031).tolist())
    assert "ends in 2031" in said(results[1], "Totalled", "uncontrolled-years").message


def test_before_the_series_the_factor_grows_by_degrees(results):
    own, controlled = (totals(result, "Late") for result in results[:2])
    assert controlled[2025] / own[2025] - 1 == pytest.approx((230_000 / own[2030] - 1) * 2 / 7)
    row = results[1].controls.query("region == 'Late'").iloc[0]
    assert (row["first_year"], row["last_year"], row["detail"]) == (2030, 2040, "total") and pd.isna(row["base_gap"])


def test_an_official_series_with_constant_age_shares_is_followed(results):
    assert summed(results[1], "Copied").loc[2030, "female"].tolist() == pytest.approx(SECOND * 1.1)


def test_broad_classes_without_sexes_are_met(results):
    by_age = summed(results[1], "Broad").loc[2030]
    both = by_age["female"].to_numpy() + by_age["male"].to_numpy()
    assert np.add.reduceat(both, [0, 3, 13]) == pytest.approx(UNSEXED.query("year == 2030")["value"].to_numpy())
    assert results[1].controls.query("region == 'Broad'")["detail"].item() == "age"


def test_an_area_keeps_to_its_own_series_and_its_siblings_share_the_rest(results):
    for start, region in (("Desa Mixed 1", "Desa Mixed 1"), ("Desa Mixed", "Kecamatan Mixed")):
        expected = between(OFFICIAL[OFFICIAL["region"] == region], 2028)
        assert summed(results[1], start).loc[2028].to_dict() == pytest.approx(expected.to_dict())


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ("Desa Lacking 1", "no count of Desa Lacking 9"),  # far too small to show in the sum
        ("Desa Half 1", "Areas seem to be missing"),
        ("Desa Uneven 1", "no such model from 2023 for Desa Uneven 2"),
        ("Kabupaten Lebak", "Not controlled to Banten"),  # though it has all the people
        ("Thousands", "another unit"),
        ("Women", "each sex"),
        ("Unknown", "no figures after the base year"),
    ],
)
def test_what_cannot_be_controlled_is_left_alone_with_a_warning(results, region, words):
    warning = said(results[1], region, "not-controlled")
    assert warning.severity == "warning" and words in warning.message
    assert totals(results[1], region).tolist() == totals(results[0], region).tolist()
    assert not results[1].totals.query("region == @region")["is_controlled"].any()


def test_a_shortfall_that_may_be_an_unknown_sibling_warns(results):
    warning = said(results[1], "Desa Short 1", "control-gap")
    assert warning.severity == "warning" and "inflated" in warning.message


def test_the_lineage_names_the_official_source(results):
    sources = results[1].lineage.query("role == 'control'")
    assert set(sources["name"]) == {"official.csv"} and "Unknown" not in set(sources["region"])


def test_components_balance_after_controlling(results):
    for result in results[1:]:
        persons = result.totals.set_index(["model_id", "sex", "year"])["persons"]
        flows = result.components
        start, end = (
            persons.loc[pd.MultiIndex.from_frame(flows[["model_id", "sex", y]])] for y in ("year", "year_end")
        )
        change = flows["births"] - flows["deaths"] + flows["net_migrants"]
        assert len(flows) and (start.to_numpy() + change).tolist() == pytest.approx(end.tolist(), rel=1e-10)


def test_births_follow_the_controlled_children(results):
    own, controlled = (
        r.components.query("region == 'Desa Alpha 1' and sex == 'female' and year == 2030") for r in results[:2]
    )
    children = [summed(result, "Desa Alpha 1").loc[2033, ("female", "0-4")] for result in results[:2]]
    assert controlled["births"].item() / own["births"].item() == pytest.approx(children[1] / children[0])


def test_a_revised_sibling_rescales_the_family_around_one_that_is_built(results, tmp_path):
    db = tmp_path / "copy.duckdb"
    db.write_bytes(results[0].db.read_bytes())
    revised = write(tmp_path / "revised.csv", counted("Desa Mixed 2", "Kecamatan Mixed", 2.1))
    result = run(revised, db, until=2045, control_to="bps")
    assert (len(result.models), result.outcome.models_built) == (3, 2)
    expected = between(OFFICIAL.query("region == 'Kecamatan Mixed'"), 2030)
    assert summed(result, "Desa Mixed").loc[2030].to_dict() == pytest.approx(expected.to_dict())


def test_with_control_to_parent_the_base_still_stays(model, db, tmp_path):
    load(db, write(tmp_path / "official.csv", BY_AGE), "bps")
    parent = family("Alpha").groupby(["year", "measure", "sex", "age"], sort=False)["value"].sum().reset_index()
    parent = parent.assign(region="Kecamatan Alpha", value=np.round(parent["value"] * 1.01))
    result = model(family("Alpha"), parent, until=2035, control_to="bps", control_to_parent=True)
    villages, district = (summed(result, start).sum(axis=1) for start in ("Desa", "Kecamatan"))
    assert villages[2023] == family("Alpha").query("year == 2023")["value"].sum()
    assert villages.loc[2025:2035].tolist() == pytest.approx(district.loc[2025:2035].tolist())


def test_a_dataset_that_is_not_there_is_an_error(model):
    result = model(counted("Arcadia"), control_to="bsp")
    assert result.exit_status == 3 and result.models.empty
    assert "leslie load FILE --dataset bsp" in result.findings.query("severity == 'error'")["message"].item()


def test_a_refresh_remodels_when_the_official_series_changes(tmp_path):
    project = Project(tmp_path)
    project.configure(
        '[[inbox]]\nfolder = "inbox/counts"\n[[inbox]]\nfolder = "inbox/bps"\ndataset = "bps"\n'
        '[model]\nuntil = 2030\ncontrol_to = "bps"'
    )
    project.drop("counts/counts.csv", counted("Arcadia").to_csv(index=False))
    for persons in (230_000, 235_000):
        project.drop("bps/bps.csv", in_total("Arcadia", {2020: 220_000, 2030: persons}).to_csv(index=False))
        project.refresh()
        assert project.rows("SELECT horizon_total FROM comparison WHERE is_latest") == [(pytest.approx(persons),)]
    assert project.refresh().outcome is None


def test_jawa_barat_adds_up_to_the_projection_of_bps(shared, db):
    path = shared("bps/reference/bps_projection_2020_2050_provinces.csv")
    published = pd.read_csv(path).query("region == 'Jawa Barat'")
    published.to_csv(province := db.with_name("bps.csv"), index=False)
    load(db, province, "bps")
    run(shared("bps/open-data-jabar/piramida_penduduk.csv"), db, until=2045, yearly=True, control_to="bps")
    sums = ask(db, "SELECT year, sum(total), count(*) FROM indicators WHERE year > 2023 GROUP BY 1 ORDER BY 1")
    expected = published.groupby("year")[["female", "male"]].sum().sum(axis=1)
    assert sums == [(year, pytest.approx(expected[year], rel=1e-12), 27) for year in range(2024, 2049)]
