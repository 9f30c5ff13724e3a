"""Every column of the view `indicators`, against sums made here from the view `projections`."""

import numpy as np
import pytest

from tests.quick import run
from tests.tables import AGES, FIRST, SECOND, ask, rows, write

# Men are not in proportion to women, so that an indicator of the wrong sex cannot pass.
MEN_PER_WOMAN = np.linspace(1.08, 0.7, len(FIRST))
AGE_GROUPS = {  # the first and the last age
    "total": (0, 200),
    "age_7_12": (7, 12),
    "age_13_15": (13, 15),
    "age_16_18": (16, 18),
    "age_60_plus": (60, 200),
    "age_65_plus": (65, 200),
}


def women_and_men(women, year, region):
    return rows(women, year, region), rows(np.round(women * MEN_PER_WOMAN), year, region, "male")


@pytest.fixture(scope="module")
def single_years(tmp_path_factory):
    """Classes of one year, so that no indicator cuts a class."""
    folder = tmp_path_factory.mktemp("indicators")
    given = [
        *women_and_men(FIRST, 2015, "Both"),
        *women_and_men(SECOND, 2020, "Both"),
        rows(SECOND, 2020, "Women"),
        rows(SECOND, 2020, "Unsexed", "total"),
    ]
    return run(write(folder / "counts.csv", *given), folder / "leslie.duckdb", class_width=1, steps=3)


def by_age(result, region, sex):
    """Ages down, years across."""
    persons = result.projections.query("region == @region and sex == @sex")
    return persons.pivot(index="age_start", columns="year", values="persons")


def median_age(persons):
    younger = 0
    for age, count in persons.items():
        if younger + count >= persons.sum() / 2:
            return age + (persons.sum() / 2 - younger) / count
        younger += count
    raise AssertionError("nobody is counted")


@pytest.mark.parametrize(("region", "sex"), [("Both", "total"), ("Women", "female"), ("Unsexed", "total")])
def test_age_groups_and_their_ratios(single_years, region, sex):
    persons = by_age(single_years, region, sex)
    young, working, old = persons.loc[0:14].sum(), persons.loc[15:64].sum(), persons.loc[65:].sum()
    expected = {name: persons.loc[first:last].sum() for name, (first, last) in AGE_GROUPS.items()} | {
        "dependency_ratio": 100 * (young + old) / working,
        "youth_dependency_ratio": 100 * young / working,
        "old_dependency_ratio": 100 * old / working,
        "median_age": persons.apply(median_age),
        "growth": persons.sum() / persons.sum().shift() - 1,
    }
    indicators = single_years.indicators.query("region == @region")
    assert indicators["year"].tolist() == [2020, 2021, 2022, 2023] and indicators["step"].tolist() == [0, 1, 2, 3]
    assert set(indicators["sex"]) == {sex}
    for name, values in expected.items():
        assert indicators[name].tolist() == pytest.approx(values.tolist(), rel=1e-10, nan_ok=True), name


def test_indicators_of_one_sex(single_years):
    women, men = (by_age(single_years, "Both", sex) for sex in ("female", "male"))
    expected = {
        "female": women.sum(),
        "male": men.sum(),
        "sex_ratio": 100 * men.sum() / women.sum(),
        "women_15_49": women.loc[15:49].sum(),
    }
    indicators = single_years.indicators.set_index("region")
    for name, values in expected.items():
        assert indicators.loc["Both", name].tolist() == pytest.approx(values.tolist(), rel=1e-10), name
    assert indicators.loc["Unsexed", list(expected)].isna().all(axis=None)
    assert indicators.loc["Women", ["male", "sex_ratio", "life_expectancy_male"]].isna().all(axis=None)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_tfr_and_life_expectancy_follow_from_the_stored_rates(single_years, sex):
    rates = single_years.rates.query("region == 'Both' and sex == @sex")
    first_year = single_years.indicators.query("region == 'Both' and year == 2020").iloc[0]
    assert first_year["tfr"] == pytest.approx(rates["asfr"].sum())
    # The life table's b give each Lx as a share of L0, and L0 is nearly 1 less the infants who die.
    infant_mortality = single_years.components.query("region == 'Both' and sex == @sex")["imr"].iloc[0] / 1000
    years_lived = (1 - 0.9 * infant_mortality) * np.cumprod([1, *rates["life_table_b"].iloc[:-1]]).sum()
    assert first_year[f"life_expectancy_{sex}"] == pytest.approx(years_lived, abs=0.05)


def test_the_interval_of_the_total_is_the_documented_one(single_years):
    """docs/methods.md: with one count and no reference, `blended` has a half-width of 0.048 + 0.081 in ten years."""
    last = single_years.indicators.query("region == 'Women' and year == 2023").iloc[0]
    total, spread, chance = last["total"], (0.048 + 0.081) * 3 / 10, 1.2816**2 * 0.1 * 3
    below = np.sqrt((total * (1 - np.exp(-spread))) ** 2 + chance * total)
    above = np.sqrt((total * (np.exp(spread) - 1)) ** 2 + chance * (total + 1))
    assert (total - last["total_low"], last["total_high"] - total) == pytest.approx((below, above), rel=1e-5)
    assert not last["is_controlled"]


def test_school_ages_are_split_from_five_year_classes(model):
    """Sprague's multipliers give back single ages that lie on a straight line."""
    at_age = 2000 - 15 * np.arange(75)
    result = model(rows([*at_age.reshape(-1, 5).sum(axis=1), 4000], 2020), steps=1)
    base, after_a_step = result.indicators.to_dict("records")
    for name in ("age_7_12", "age_13_15", "age_16_18"):
        first, last = AGE_GROUPS[name]
        assert base[name] == pytest.approx(at_age[first : last + 1].sum()), name
    assert after_a_step["growth"] == pytest.approx((after_a_step["total"] / base["total"]) ** (1 / 5) - 1)


def test_an_age_group_inside_the_open_class_is_null(model):
    ages = [*AGES[:12], "60+"]
    first, second = ([*count[:12], count[12:].sum()] for count in (FIRST, SECOND))
    result = model(rows(first, 2015, ages=ages), rows(second, 2020, ages=ages), method="cohort-change", steps=1)
    base = result.indicators.iloc[0]
    assert base["age_60_plus"] == second[-1]
    assert base[["age_65_plus", "dependency_ratio", "youth_dependency_ratio", "old_dependency_ratio"]].isna().all()


def test_the_view_comparison_has_the_first_and_the_last_year(single_years):
    persons = by_age(single_years, "Both", "total")
    expected = {"projected_growth": (persons[2023].sum() / persons[2020].sum()) ** (1 / 3) - 1}
    for when, year in (("base", 2020), ("horizon", 2023)):
        expected[f"{when}_total"] = persons[year].sum()
        expected[f"{when}_share_65_plus"] = persons[year].loc[65:].sum() / persons[year].sum()
        expected[f"{when}_median_age"] = median_age(persons[year])
    [row] = ask(single_years.db, f"SELECT {', '.join(expected)} FROM comparison WHERE region = 'Both'")
    assert dict(zip(expected, row, strict=True)) == pytest.approx(expected)
