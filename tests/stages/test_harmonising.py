"""Classes, regions and the checks across years, as a run meets them."""

import numpy as np
import pandas as pd
import pytest

from leslie_tasks import run
from tests.tables import AGES, FIRST, SECOND, both_sexes, codes, later, path_of, rows


def used(result, year):
    return result.harmonised.query("year == @year and sex == 'female' and measure == 'population'")


@pytest.mark.parametrize(
    ("ages", "values", "how"),
    [
        (["0", "1-4", *AGES[1:]], [1700, SECOND[0] - 1700, *SECOND[1:]], "summed"),
        ([*map(str, range(75)), "75+"], [*np.repeat(SECOND[:-1] / 5, 5), SECOND[-1]], "summed"),
        ([*(f"{a}-{a + 9}" for a in range(0, 70, 10)), "70+"], SECOND.reshape(8, 2).sum(axis=1), "monotone"),
        ([*AGES, "unknown"], [*(SECOND * 0.9), SECOND.sum() * 0.1], "unknown ages spread"),
    ],
)
def test_any_classes_come_to_the_grid_with_their_total(model, ages, values, how):
    figures = used(model(rows(values, 2020, ages=ages)), 2020)
    assert figures["value"].sum() == pytest.approx(SECOND.sum()) and how in figures["how"].iloc[0]
    assert figures["value"][:13].tolist() == pytest.approx(SECOND[:13], rel=0.02 if how == "monotone" else 1e-9)


def test_one_year_classes_tell_the_same_story(model):
    counts = both_sexes(FIRST, 2015), both_sexes(SECOND, 2020)
    five, one = model(*counts, until=2040), model(*counts, until=2040, class_width=1)
    assert one.models["step_years"][0] == 1 and "Sprague" in used(one, 2020)["how"].iloc[0]
    assert path_of(one).loc[2040].sum() == pytest.approx(path_of(five).loc[2040].sum(), rel=0.01)


def test_different_open_classes_are_reconciled(model):
    first = rows([*FIRST[:13], FIRST[13:].sum()], 2015, ages=[*AGES[:13], "65+"])
    result = model(first, rows(SECOND, 2020), method="cohort-change")
    assert result.rates["b"].iloc[-1] == pytest.approx(SECOND[13:].sum() / FIRST[12:].sum())
    assert "open-classes-differ" in codes(result)
    assert path_of(model(first, rows(SECOND, 2020))).loc[2020, 70] == SECOND[14]


def test_broad_classes_are_refused_and_the_others_go_on(model):
    result = model(rows([300, 700, 90], 2020, "Broad", ages=["0-14", "15-59", "60+"]), rows(SECOND, 2020))
    assert result.exit_status == 3 and result.models["region"].tolist() == ["Arcadia"]
    assert result.findings.query("severity == 'error'")[["region", "code"]].to_numpy().tolist() == [
        ["Broad", "classes-too-broad"]
    ]


def yearly(**changed):
    counts = {year: np.round(FIRST + (SECOND - FIRST) * (year - 2015) / 5) for year in range(2015, 2021)}
    return [rows(changed.get(f"y{year}", lambda values: values)(values), year) for year, values in counts.items()]


def times(index, factor):
    return lambda values: np.round(values * np.where(np.arange(16) == index, factor, 1))


@pytest.mark.parametrize(
    ("changed", "code", "words", "pair"),
    [
        ({}, None, "", [2015, 2020]),
        ({"y2015": lambda values: np.round(values / 10)}, "outlier-year", "2015 is set aside", [2016, 2020]),
        ({"y2020": times(6, 10)}, "outlier-cell", "cell F88", [2015, 2019]),
        ({"y2017": times(0, 0.5)}, "outlier-cell", "aged 0-4 in 2017", [2015, 2020]),
    ],
)
def test_a_bad_year_is_flagged_and_feeds_no_model(model, changed, code, words, pair):
    result = model(*yearly(**changed))
    assert result.models[["from_year", "base_year"]].iloc[0].tolist() == pair
    assert codes(result, "error") == ({code} - {None}) and result.exit_status == (3 if code else 0)
    assert words in " ".join(result.findings["message"])
    assert set(result.observations["flag"].dropna()) == {code} - {None}


def test_auto_keeps_to_one_side_of_a_break(model):
    shift = 1 + 0.1 * (-1) ** np.arange(16)
    result = model(*yearly(**{f"y{year}": lambda values: np.round(values * shift) for year in (2015, 2016)}))
    assert "series-break" in codes(result, "warning") and result.models["from_year"][0] == 2017


def test_a_split_province_is_not_compared_with_its_former_self(model):
    before, after = rows(FIRST * 20, 2020, "Papua"), rows(SECOND * 5, 2025, "Papua")
    result = model(before, after)
    assert "boundary-change" in codes(result, "warning") and result.models["from_year"].isna().all()
    forced = model(before, after, method="cohort-change")
    assert "boundary-change" in set(forced.findings.query("model_id.notna()")["code"])
    assert "boundary-change" not in codes(model(before, rows(SECOND * 20, 2025, "Papua"), dataset="undivided"))


def test_heaping(model):
    singles, ages = np.repeat(SECOND[:-1] / 5, 5), [*map(str, range(75)), "75+"]
    heaped = singles * np.where(np.arange(75) % 5, 0.85, 1.6)
    result = model(rows([*singles, 2500], 2020, "Even", ages=ages), rows([*heaped, 2500], 2020, "Heaped", ages=ages))
    assert set(result.findings.query("code == 'age-heaping'")["region"]) == {"Heaped"}
    assert (
        f"index {500 * heaped[25:61:5].sum() / heaped[23:63].sum():.0f};"
        in result.findings.query("code == 'age-heaping'")["message"].iloc[0]
    )


def test_incomplete_deaths_are_not_used(model):
    result = model(rows(SECOND, 2020), rows(np.ones(16), 2020, measure="deaths"))
    assert "implausible-mortality" in codes(result, "warning") and set(result.lineage["role"]) == {"base"}


def family(villages=("Satu", "Dua", "Tiga")):
    frames = []
    for number, name in enumerate(villages, 1):
        first = np.round(FIRST * number)
        for year, values in ((2015, first), (2020, later(first, moving=0.9 + 0.05 * number))):
            frames.append(both_sexes(values, year, f"Desa {name}", parent="Kecamatan Induk"))
    return frames


def test_roll_up_sums_a_complete_family_and_refuses_an_incomplete_one(model):
    result = model(*family(), roll_up="district")
    assert result.models["region"].tolist() == ["Kecamatan Induk"]
    assert used(result, 2015)["value"].tolist() == (6 * FIRST).tolist()
    assert set(result.model_inputs["area"]) == {"Desa Satu", "Desa Dua", "Desa Tiga"}
    partial = model(*family(("Satu", "Dua")), roll_up="district", dataset="partial")
    assert partial.models.empty and "Tiga" in " ".join(partial.findings.query("severity == 'error'")["message"])


def test_children_add_up_to_their_parent_only_when_controlled(model):
    def gap(result):
        by = result.projections.assign(child=lambda f: f["region"].str.startswith("Desa"))
        sums = by.pivot_table("persons", ["sex", "year", "age_start"], "child", "sum")
        return (sums[True] / sums[False] - 1).abs().max()

    parent = pd.concat(family()).groupby(["year", "measure", "sex", "age"], sort=False)["value"].sum().reset_index()
    parent = parent.assign(region="Kecamatan Induk")
    assert gap(model(*family(), parent)) > 0.01
    assert gap(model(*family(), parent, control_to_parent=True)) < 1e-12
    assert gap(model(*family(), control_to_parent=True, roll_up="district", dataset="summed")) < 1e-12
    short = model(*family(("Satu", "Dua")), parent, control_to_parent=True, dataset="short")
    assert "not-controlled" in codes(short, "warning")


@pytest.mark.filterwarnings("ignore:Part of the input")
def test_real_files(shared, db):
    def ran(path, dataset):
        return run(path, db, dataset=dataset)

    banten = ran(sorted(shared("bps/statistics-table-banten").glob("*202[05]*")), "banten")
    assert banten.models["region"].tolist() == ["Banten"] and not codes(banten, "warning")
    regencies = ran(shared("bps/open-data-jabar/piramida_penduduk.csv"), "regencies")
    assert len(regencies.models) == 27 and regencies.observations["year"].nunique() == 4
    assert codes(regencies, "warning") == {"old-age-jump", "child-undercount"}
    assert len(ran(shared("bps/dukcapil-samarinda"), "samarinda").models) == 59
    province = run(shared("bps/open-data-jabar/piramidajabar.csv"), db, base_year="all")
    assert codes(province, "error") == {"outlier-year"} and 2015 not in set(province.harmonised["year"])


def test_a_count_without_an_open_class_is_opened_at_its_last_class(model):
    result = model(rows(SECOND[:-1], 2020, ages=AGES[:-1]))
    assert result.models["open_age"].item() == 70
    assert result.harmonised.query("age_end.isna()")["value"].tolist() == [SECOND[-2]]


@pytest.mark.parametrize(
    ("graduation", "multipliers"),  # of the middle year of a middle class: Siegel and Swanson (2004), appendix C
    [("sprague", [0.0064, -0.0336, 0.2544, -0.0336, 0.0064]), ("beers", [0.005, -0.028, 0.246, -0.028, 0.005])],
)
def test_the_graduation_that_is_asked_for_is_used(model, graduation, multipliers):
    result = model(rows(SECOND, 2020), class_width=1, graduation=graduation, steps=1)
    assert result.harmonised.query("age_start == 22")["value"].item() == pytest.approx(SECOND[2:7] @ multipliers)
