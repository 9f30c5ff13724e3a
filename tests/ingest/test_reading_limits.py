"""The limits of reading and cleaning a table, each from both sides. The numbers are written out, never imported."""

import pytest

from tests.ingest.samples import HEADER, MEN, PLAIN, ROWS, TITLE, WOMEN, codes, read, refusal_of


def totals_by_sex(men_per_1000_women):
    return [["Kecamatan", "L", "P"], ["Parung", 5 * men_per_1000_women, 5000], ["Ciawi", 4 * men_per_1000_women, 4000]]


@pytest.mark.parametrize(("accepted", "refused"), [(801, 799), (1299, 1301)])
def test_a_registers_unnamed_totals_are_a_population_if_the_sexes_balance(accepted, refused):
    assert set(read(totals_by_sex(accepted), "AGR_2020.csv").figures["measure"]) == {"population_total"}
    assert refusal_of(totals_by_sex(refused), "AGR_2020.csv").key == "measure-unknown"


@pytest.mark.parametrize(("excess", "severities"), [(8, []), (9, ["warning"]), (460, ["warning"]), (461, ["error"])])
def test_a_printed_total_may_differ_by_rounding_and_is_refused_beyond_a_thousandth(excess, severities):
    """Sixteen classes and their total may each be rounded by half a person. The men add up to 460,325."""
    cleaned = read([[TITLE], HEADER, *ROWS, ["Jumlah", sum(MEN) + excess, sum(WOMEN)]])
    assert [severity for severity in ("warning", "error") if "total-mismatch" in codes(cleaned, severity)] == severities


@pytest.mark.parametrize(("excess", "expected"), [(10, []), (11, ["total-mismatch"])])
def test_the_sexes_may_miss_their_sum_by_rounding_and_a_ten_thousandth(excess, expected):
    """The class 5-9 has 85,839 persons, and each of its three figures may be rounded by half a person."""
    table = [[age, men, women, men + women + excess * (age == "5-9")] for age, men, women in ROWS]
    assert codes(read([[TITLE], [*HEADER, "L+P"], *table])) == expected


@pytest.mark.parametrize(("neighbour", "errors"), [(20, []), (21, ["missing-value"])])
def test_a_dash_is_zero_only_beside_a_small_class(neighbour, errors):
    table = [*ROWS[:-2], ["70-74", neighbour, WOMEN[-2]], ["75+", "-", WOMEN[-1]]]
    assert codes(read([[TITLE], HEADER, *table]), "error") == errors


@pytest.mark.parametrize(
    ("first", "end", "errors"), [(20, 40, []), (25, 40, ["missing-class"]), (20, 35, ["missing-class"])]
)
def test_fertility_rates_must_cover_the_ages_20_to_39(first, end, errors):
    table = [["Bali", 2020, "asfr", "total", f"{age}-{age + 4}", 0.1] for age in range(first, end, 5)]
    assert codes(read([PLAIN, *table]), "error") == errors
