"""Whole runs on made-up tables, against docs/methods.md worked through in plain loops.

Mortality is given by single age and most counts reach 100+, so that every figure has one exact answer. The built-in
standard is taken as an input where a method calls for it; it has its own tests.
"""

from math import exp, log
from statistics import mean, median

import numpy as np
import pytest

from leslie_tasks.model.maths import standard
from tests.model.textbook import in_fives, one_class_older, survival, years_lived
from tests.tables import AGES, codes, path_of, rows

SEXES = ("female", "male")
FIVES = [*(f"{age}-{age + 4}" for age in range(0, 100, 5)), "100+"]
ONES = [*map(str, range(100)), "100+"]
SHARE = {"female": 100 / 205, "male": 105 / 205}

MAKEHAM = np.array([0.03, *(0.001 + 4e-5 * exp(0.09 * age) for age in range(1, 101))])
MX = {"female": MAKEHAM, "male": 1.3 * MAKEHAM}
YEARS = {sex: in_fives(years_lived(MX[sex])) for sex in SEXES}
ASFR = np.pad([0.04, 0.13, 0.15, 0.11, 0.06, 0.02, 0.005], (3, 11))
# A straight line over age, which graduation gives back exactly.
SINGLES = {"female": 404.0 - 4 * np.arange(101), "male": 420 - 4.1 * np.arange(101)}
COUNT = {sex: in_fives(SINGLES[sex]) for sex in SEXES}


def by_sex(values, year, region="Arcadia", measure="population", ages=FIVES, **more):
    return [rows(values[sex], year, region, sex, measure, ages, **more) for sex in values]


def mortality(region="Arcadia", year=2020, mx=MX):
    return by_sex(mx, year, region, "mx", ONES)


def fertility(region="Arcadia", year=2020, asfr=ASFR):
    return rows(asfr[3:10], year, region, "total", "asfr", FIVES[3:10])


def step(persons, asfr=ASFR, years=YEARS, b=None, migrants=None):
    """Five years of the cohort-component method. Half the migrants come at the start, and half at the end."""
    start, end = {}, {}
    for sex in persons:
        half = migrants[sex] / 2 if migrants else 0
        start[sex] = persons[sex] + half
        end[sex] = one_class_older(start[sex], b[sex] if b else survival(years[sex])) + half
    births = sum(5 * asfr[i] * (start["female"][i] + end["female"][i]) / 2 for i in range(3, 10))
    for sex in persons:
        end[sex][0] += births * SHARE[sex] * years[sex][0] / 5
    return end


def daughters(asfr, women, b, years=YEARS):
    """The girls aged 0-4 that `women` have a step later."""
    return step({"female": women}, asfr, years, {"female": b})["female"][0]


def a_step_before(women, b):
    return np.array([*(women[i + 1] / b[i] for i in range(len(women) - 1)), 0])


def level_of_fertility(asfr, women, b):
    """The girls counted over those that `asfr` would give, with ten added to each."""
    return (women[0] + 10) / (daughters(asfr, a_step_before(women, b), b) + 10)


def standard_mx(sex, expectancy):
    return standard.mortality(sex, np.array([expectancy]))[0]


def assert_projected(result, year, persons, rel=1e-6, **where):
    for sex in persons:
        found = path_of(result, sex, **where).loc[year]
        np.testing.assert_allclose(found, persons[sex], rtol=rel, err_msg=f"{sex} in {year} {where}")


def later_count(steps, moving):
    """COUNT some steps on, each class then multiplied by `moving`."""
    persons = COUNT
    for _ in range(steps):
        persons = step(persons)
    return {sex: np.round(persons[sex] * moving) for sex in SEXES}


def residuals(first, second, b, steps):
    """For each class that was born by the first count: ln(counted / expected), and the smaller of the two."""
    for _ in range(steps):
        first = one_class_older(first, b)
    classes = range(steps, 21)
    return {j: log((second[j] + 0.5) / (first[j] + 0.5)) for j in classes}, np.minimum(first, second)


def with_residuals(b, r, steps):
    """Each b times the residuals, per step, of the cohorts that passed through it."""
    passed = [[r[j] for j in r if 0 < j - min(i, 19) <= steps] for i in range(21)]
    return np.array([b[i] * exp(mean(passed[i]) / steps) for i in range(21)])


def test_cohort_change_over_one_step_with_an_open_class_at_75(model):
    counts = COUNT, later_count(1, 1.05 + 0.03 * np.cos(np.arange(21)))
    first, second = ({sex: np.append(count[sex][:15], count[sex][15:].sum()) for sex in SEXES} for count in counts)
    given = *by_sex(first, 2015, ages=AGES), *by_sex(second, 2020, ages=AGES), fertility()
    result = model(*given, method="cohort-change", steps=1)

    b, expected = {}, {}
    for sex in SEXES:
        last = second[sex][15] / (first[sex][14] + first[sex][15])
        b[sex] = [*(second[sex][i + 1] / first[sex][i] for i in range(14)), last, last]
        expected[sex] = one_class_older(second[sex], b[sex])
        assert result.rates.query("sex == @sex")["b"].tolist() == pytest.approx(b[sex])
    more_births = daughters(ASFR, second["female"], b["female"]) / daughters(ASFR, first["female"], b["female"])
    for sex in SEXES:
        expected[sex][0] = second[sex][0] * more_births
    assert_projected(result, 2025, expected)
    assert "empty-class" not in codes(result)


def test_cohort_change_over_two_steps(model):
    second = later_count(2, 1.1 + 0.05 * np.cos(np.arange(21)))
    given = *by_sex(COUNT, 2010), *by_sex(second, 2020), *mortality(), fertility()
    result = model(*given, method="cohort-change", steps=1)

    b, expected = {}, {}
    for sex in SEXES:
        r, _ = residuals(COUNT[sex], second[sex], survival(YEARS[sex]), 2)
        b[sex] = with_residuals(survival(YEARS[sex]), r, 2)
        expected[sex] = one_class_older(second[sex], b[sex])
    mothers = a_step_before(second["female"], b["female"])
    more_births = daughters(ASFR, second["female"], b["female"]) / daughters(ASFR, mothers, b["female"])
    for sex in SEXES:
        expected[sex][0] = second[sex][0] * more_births
    assert_projected(result, 2025, expected)


def test_cohort_component_with_given_rates_that_change_and_then_stay(model):
    lower = {sex: 0.6 * MX[sex] for sex in SEXES}
    given = *by_sex(COUNT, 2020), *mortality(), *mortality(year=2030, mx=lower), fertility()
    stale = rows(50 * np.ones(21), 2005, measure="deaths", ages=FIVES)  # the better kind, but too long ago
    result = model(*given, fertility(year=2030, asfr=0.8 * ASFR), stale, method="cohort-component", steps=3)

    persons = COUNT
    for year, way in ((2025, 0.25), (2030, 0.75), (2035, 1)):  # how far each step's middle is from 2020 to 2030
        years = {sex: in_fives(years_lived((1 - 0.4 * way) * MX[sex])) for sex in SEXES}
        persons = step(persons, (1 - 0.2 * way) * ASFR, years)
        assert_projected(result, year, persons, rel=1e-3)  # 100+ is not exact: its mx have the standard's shape


def rates_from_deaths(deaths, lived, sex, year):
    """Half a death a class, and ten in all, are added as the standard expects them."""
    usual = standard_mx(sex, standard.national(sex, year))[:101]
    level = (sum(deaths) + 10) / (usual @ lived + 10)
    return [(deaths[age] + 0.5) / (lived[age] + 0.5 / (level * usual[age])) for age in range(101)]


def rates_from_births(births, lived, year):
    """The births' own rates, mixed with the standard's as if ten births had those."""
    usual = standard.fertility(np.array([standard.national("tfr", year)]))[0, :101]
    expected = usual @ lived
    scaled = in_fives(usual) / 5 * (sum(births) + 10) / (expected + 10)
    return (expected * births / in_fives(lived) + 10 * scaled) / (expected + 10)


def test_cohort_component_with_two_years_of_deaths_and_births(model):
    lived = {sex: 2 * SINGLES[sex] for sex in SEXES}
    deaths = {sex: np.round(MX[sex] * lived[sex]) for sex in SEXES}
    births = np.round(ASFR * in_fives(lived["female"]))
    result = model(
        *by_sex(COUNT, 2020),
        *by_sex(deaths, 2018, measure="deaths", ages=ONES, year_end=2020),
        rows(births[3:10], 2018, sex="total", measure="births", ages=["<20", *FIVES[4:9], "45+"], year_end=2020),
        method="cohort-component",
        steps=1,
    )
    years = {sex: in_fives(years_lived(rates_from_deaths(deaths[sex], lived[sex], sex, 2019))) for sex in SEXES}
    assert_projected(result, 2025, step(COUNT, rates_from_births(births, lived["female"], 2019), years))


def test_cohort_component_with_less_to_go_on(model):
    both_sexes = SINGLES["female"] + SINGLES["male"]
    qx = [m / (1 + m / 2) for m in MAKEHAM[:100]]
    qx[0] = 0.03 / (1 + (1 - 0.049 - 2.742 * 0.03) * 0.03)
    missed, fewer = ({"female": COUNT["female"] * [share, *np.ones(20)]} for share in (0.65, 0.8))
    result = model(
        *by_sex(COUNT, 2020, "Deaths"),
        rows([900], 2020, "Deaths", "total", "deaths", [""]),
        *by_sex(COUNT, 2020, "Probabilities"),
        rows([*qx, 1], 2020, "Probabilities", measure="qx", ages=ONES),
        fertility("Probabilities", asfr=ASFR / 2),
        *by_sex(missed, 2020, "Children"),
        *by_sex(fewer, 2020, "Fewer"),
        method="cohort-component",
        steps=1,
    )
    found = result.indicators.query("year == 2020").set_index("region")

    # Total deaths scale the standard, and each sex keeps its national distance from that life expectancy.
    usual = standard_mx("total", standard.national("total", 2020))
    gain = years_lived(usual * (900 + 10) / (usual[:101] @ both_sexes + 10)).sum() - standard.national("total", 2020)
    for sex in SEXES:
        expected = standard.national(sex, 2020) + gain
        assert found.loc["Deaths", f"life_expectancy_{sex}"] == pytest.approx(expected, abs=0.001)

    b = result.rates.query("region == 'Probabilities' and sex == 'female'")["b"]
    assert b[:19].tolist() == pytest.approx(survival(YEARS["female"])[:19])

    # With a count alone, mortality is the nation's in the middle of the step. As 0-4 is far short, 5-9 sets fertility.
    years = {"female": in_fives(years_lived(standard_mx("female", standard.national("female", 2022.5))))}
    b, asfr = survival(years["female"]), result.rates.query("region == 'Children'")["asfr"].to_numpy()
    assert found.loc["Children", "life_expectancy_female"] == pytest.approx(years["female"].sum())
    earlier = a_step_before(missed["female"], b)
    assert daughters(asfr, a_step_before(earlier, b), b, years) == pytest.approx(earlier[0], abs=10)  # the ten added
    assert result.findings.query("code == 'child-undercount' and model_id.notna()")["region"].tolist() == ["Children"]

    # Less far short, 0-4 sets it, in the standard's pattern for the TFR that results.
    asfr = result.rates.query("region == 'Fewer'")["asfr"].to_numpy()
    assert daughters(asfr, a_step_before(fewer["female"], b), b, years) == pytest.approx(fewer["female"][0], abs=10)
    assert asfr == pytest.approx(standard.fertility(5 * asfr.sum(keepdims=True), np.arange(0, 101, 5))[0], rel=0.01)


def test_cohort_component_with_net_migrants(model):
    yearly = {"female": np.pad([8.0, -4, 0, 30, 50, -20, 10], (0, 14)), "male": np.pad([-6.0, 2, 0, 70], (0, 17))}
    result = model(
        *by_sex(COUNT, 2020, "Ages"),
        *mortality("Ages"),
        fertility("Ages"),
        *by_sex(yearly, 2020, "Ages", "net_migration"),
        *by_sex(COUNT, 2020, "Total"),
        *mortality("Total"),
        fertility("Total"),
        rows([1200], 2020, "Total", "total", "net_migration", [""], year_end=2030),
        method="cohort-component",
        steps=2,
    )
    # Rogers and Castro's rates apply to the women of each class, and a sex has half of 600 a step.
    rates = [0.02 * exp(-0.1 * x) + 0.06 * exp(-0.1 * (x - 20) - exp(-0.4 * (x - 20))) + 0.003 for x in range(111)]
    moving = in_fives(rates) * COUNT["female"]
    for region, migrants in (
        ("Ages", {sex: 5 * yearly[sex] for sex in SEXES}),
        ("Total", dict.fromkeys(SEXES, 300 * moving / moving.sum())),
    ):
        persons = COUNT
        for year in (2025, 2030):
            persons = step(persons, migrants=migrants)
            assert_projected(result, year, persons, region=region)


def blended_b(first, second, sex, steps):
    """b with the mortality given, for a region without a reference; and the log of the factor on it."""
    table = survival(YEARS[sex])
    r, size = residuals(first, second, table, steps)
    rough = median(abs(r[j - 1] - 2 * r[j] + r[j + 1]) for j in range(steps + 1, 13))
    chance = 2.5 * 5 * steps * mean(1 / (second[j] + 0.5) for j in range(steps, 14))
    reliability = 1 / (1 + max(rough**2 - chance, 0) / 0.04**2)
    passed = [[j for j in r if 0 < j - min(i, 19) <= steps] for i in range(21)]
    measured = [mean(r[j] for j in classes) / steps for classes in passed]
    cohort = [mean(size[j] for j in classes) for classes in passed]
    level = np.average(measured[1:11], weights=first[1:11])
    beyond_coverage = (1 - reliability) * 0.5 * level**3 / (level**2 + 0.15**2)
    rates = np.array(
        [reliability * n / (n + 40) * rate + beyond_coverage for n, rate in zip(cohort, measured, strict=True)]
    )
    share = np.where(np.arange(21) < 11, 1, 0.75)
    level = np.average(share * rates, weights=second)
    assert 0.1 < reliability < 0.9
    return share * (rates - level + level / (1 + abs(level) / 0.15))


def usual_change(tfr):
    return -min(0.15 * max(log(tfr / 1.8), 0), 0.08)


@pytest.mark.parametrize("steps", [1, 2])
def test_blended_with_given_rates(model, steps):
    second = later_count(steps, 1.08 + (0.05 + 0.02 * steps) * np.cos(2 * np.arange(21)))
    fading = {"name": "fading", "migration": 0.8, "migration_half_life": 10}
    given = *by_sex(COUNT, 2020 - 5 * steps), *by_sex(second, 2020), *mortality(), fertility()
    longer = {"name": "longer", "life_expectancy": {2030: 78}}
    result = model(*given, method="blended", steps=2, scenario=["baseline", fading, longer])

    k = {sex: blended_b(COUNT[sex], second[sex], sex, steps) for sex in SEXES}
    for scenario, left in (("baseline", 1), ("fading", 0.8 * 0.5**0.25)):
        b = {sex: survival(YEARS[sex]) * np.exp(left * k[sex]) for sex in SEXES}
        assert_projected(result, 2025, step(second, b=b), scenario=scenario)

    found = result.indicators.set_index(["scenario", "year"])
    tfr = 5 * ASFR.sum()
    assert found["tfr"]["baseline"][:2].tolist() == pytest.approx([tfr, tfr * exp(usual_change(tfr))])
    for sex, limit in (("female", 90), ("male", 84)):
        now, expectancy = YEARS[sex].sum(), found[f"life_expectancy_{sex}"]
        assert expectancy["baseline", 2025] == pytest.approx(limit - (limit - now) * 0.985**5, abs=0.02)
        assert expectancy["longer", 2020] == pytest.approx(now + (78 - YEARS["female"].sum()) / 4, abs=0.02)


def test_blended_with_one_count_and_its_parents(model):
    bulge = np.where(np.arange(21) == 4, 1.5, 1)
    town, around = {"female": COUNT["female"] * bulge}, {"female": 50 * COUNT["female"]}
    result = model(*by_sex(town, 2020, "Town", parent="Around"), *by_sex(around, 2020, "Around"), steps=2)
    rates, found = result.rates.query("region == 'Town'"), result.indicators.query("region == 'Town'")

    size = town["female"][:12].mean()
    arriving = 0.4 * log(1.5) * size / (size + 100)
    assert np.log(rates["b"] / rates["life_table_b"])[1:8].tolist() == pytest.approx(
        [0, 0, arriving, -arriving, 0, 0, 0], abs=1e-3
    )
    assert set(result.lineage.query("region == 'Town'")["role"]) == {"base", "parent"}

    now = standard.national("female", 2020)
    assert found["life_expectancy_female"][:2].tolist() == pytest.approx(
        [90 - (90 - now) * 0.985**t for t in (2.5, 7.5)]
    )
    years = {"female": in_fives(years_lived(standard_mx("female", now)))}
    b, asfr = survival(years["female"]) * (rates["b"] / rates["life_table_b"]).to_numpy(), rates["asfr"].to_numpy()
    tfr = 5 * asfr.sum() * town["female"][0] / daughters(asfr, a_step_before(town["female"], b), b, years)
    assert found["tfr"].iloc[0] == pytest.approx(tfr * exp(usual_change(tfr)), rel=0.005)


def test_the_variants_follow_the_nation_from_the_time_of_the_regions_own_figures(model):
    given = *by_sex(COUNT, 2020), fertility(year=2015)
    found = model(*given, steps=3, scenario=["medium", "high"]).indicators.set_index(["scenario", "year"])
    for year, more in ((2020, 0.25), (2025, 0.4), (2030, 0.5)):
        tfr = 5 * ASFR.sum() * standard.national("tfr", year + 2.5) / standard.national("tfr", 2015)
        assert [found["tfr"]["medium", year], found["tfr"]["high", year]] == pytest.approx([tfr, tfr + more])
        for sex in SEXES:
            expectancy = found[f"life_expectancy_{sex}"]["medium", year]
            assert expectancy == pytest.approx(standard.national(sex, year + 2.5), abs=0.002)
