"""Faults within a table: each is named, and costs only its own series."""

from copy import deepcopy

import pytest

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Refusal, word
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.cleaning.cleaner import clean
from leslie_tasks.ingest.layout.reader import check_hints, load
from tests.ingest.samples import (
    AGES,
    HEADER,
    MEN,
    PLAIN,
    ROWS,
    TABLE,
    TITLE,
    TOTAL,
    WOMEN,
    as_csv,
    both,
    classes,
    codes,
    read,
    series,
)

T = [TITLE]
ONLY_WOMEN = {("Kabupaten Contoh", "population", "female", 2020): WOMEN}


def long(men):
    women = [["P", age, n] for age, n in zip(AGES, WOMEN, strict=True)]
    return [T, ["JK", "Umur", "Jumlah"], *[["L", *row] for row in men], *women]


def changed(at, *rows):
    men = [list(row) for row in zip(AGES, MEN, strict=True)]
    men[at : at + 1] = rows
    return long(men)


@pytest.mark.parametrize(
    ("rows", "code", "says"),
    [
        (changed(6), "missing-class", "30-34"),
        (changed(0), "missing-class", "0-4"),
        (changed(15), "missing-class", "75+"),
        (changed(6, ["30-34", 36975], ["30-34", 36000]), "doubled-class", "C9"),
        (changed(6, ["28-34", 36975]), "overlapping-class", "28-34"),
        (changed(6, ["30-34", -36975]), "negative-value", "C9"),
        (changed(6, ["30-34", "36g75"]), "unreadable-number", "36g75"),
        (changed(6, ["30-34", "..."]), "missing-value", "C9"),
        (changed(6, ["30-34", "-"]), "missing-value", "C9"),
        (changed(15, ["75+", ""]), "missing-value", "C18"),
        (changed(6, ["30-34", "1e999"]), "unreadable-number", "C9"),
        (changed(15, ["75+", 5079], ["Jumlah", sum(MEN) + 9000]), "total-mismatch", f"{sum(MEN):,}"),
    ],
)
def test_a_fault_sets_aside_its_series_alone(rows, code, says):
    cleaned = read(rows)
    (error,) = [item for item in cleaned.findings if item.severity == "error"]
    assert (error.code, error.place) == (code, 0) and says in error.message
    assert word(error.key, error.details, "id") != error.message
    assert series(cleaned) == ONLY_WOMEN


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        (changed(6, ["30-34", 36975], ["30-34", 36975]), "doubled-class"),
        (changed(15, ["75+", 5079], ["Jumlah", sum(MEN) + 40]), "total-mismatch"),
        (changed(15, ["75+", 5079], ["Lansia", 123]), "row-ignored"),
    ],
)
def test_a_harmless_fault_is_a_warning(rows, code):
    cleaned = read(rows)
    assert codes(cleaned) == codes(cleaned, "warning") == [code] and series(cleaned) == both()


def test_an_unreadable_last_class_is_not_dropped():
    cleaned = read([T, HEADER, *ROWS[:-1], ["tujuh lima", *ROWS[-1][1:]]])
    assert codes(cleaned, "error") == ["unreadable-age"] * 2 and cleaned.figures.empty


def test_a_file_cut_short_warns():
    assert codes(read([T, HEADER, *ROWS[:9]])) == ["no-open-class"]


def test_unquoted_commas_do_not_shift_figures():
    data = as_csv([T, HEADER, *ROWS]).replace(b"36975", b"36,975")
    cleaned = read(data)
    assert "row-too-long" in codes(cleaned, "error") and cleaned.figures.empty


def test_sexes_are_checked_against_both():
    rows = [[*row, row[1] + row[2] + 5000 * (row[0] == "5-9")] for row in ROWS]
    assert read([T, [*HEADER, "L+P"], *rows]).figures.empty
    vouched = read([T, [*HEADER, "L+P"], *rows, [*TOTAL, ""]])
    assert series(vouched) == both() and codes(vouched) == ["total-mismatch"]


def test_a_dash_is_zero_where_the_total_agrees():
    rows = [T, HEADER, *ROWS[:-1], ["75+", "-", WOMEN[-1]], ["Jumlah", sum(MEN[:-1]), sum(WOMEN)]]
    assert series(read(rows))["Kabupaten Contoh", "population", "male", 2020] == [*MEN[:-1], 0]


def test_unknown_ages_are_kept_and_counted_in_the_total():
    cleaned = read([T, HEADER, *ROWS, ["Tidak Diketahui", 900, "-"], ["Jumlah", sum(MEN) + 900, sum(WOMEN)]])
    assert cleaned.figures[cleaned.figures["age_start"].isna()]["value"].tolist() == [900] and not codes(cleaned)


def test_only_a_small_register_may_skip_a_single_age():
    def register(persons):
        return read(
            [["Desa", "Tahun", "Umur", "Perempuan"], *[["Mekar", 2020, a, persons] for a in range(1, 90) if a != 30]]
        )

    small = register(3)
    assert small.figures["value"].sum() == 3 * 88 and classes(small)[0] == (0, 1) and not codes(small)
    assert codes(register(300)) == ["missing-class"]


def test_an_incomplete_semester_gives_way_for_both_sexes():
    rows = [T, ["Semester", "JK", "Umur", "Jumlah"]]
    rows += [[1, *row] for row in changed(0, ["0-4", MEN[0]])[2:]] + [
        [2, sex, age, 5] for sex, age, _ in changed(6)[2:]
    ]
    cleaned = read(rows)
    assert series(cleaned) == both() and codes(cleaned) == codes(cleaned, "warning") == ["semester-chosen"]


def test_births_of_a_semester_are_not_a_years():
    rows = [["Kabupaten", "Tahun", "Semester", "Kelahiran"], ["Bogor", 2020, 1, 500], ["Bogor", 2020, 2, 600]]
    assert read(rows).figures.empty


def test_urban_alone_is_not_the_region():
    assert codes(read([[TITLE + " (Perkotaan)"], HEADER, *ROWS]), "error") == ["part-only"] * 2


@pytest.mark.parametrize(
    ("measure", "age", "value"), [("qx", "0+", 1.2), ("tfr", "", 21), ("life_expectancy", "", 745)]
)
def test_impossible_rates(measure, age, value):
    assert codes(read([PLAIN, ["Bali", 2020, measure, "total", age, value]])) == ["impossible-value"]


@pytest.mark.parametrize(("column", "text"), [(1, "20x0"), (2, "populaton"), (3, "femal"), (0, "")])
def test_a_row_with_an_unreadable_label_is_reported(column, text):
    rows = [["Bali", 2020, "population", "female", age, n] for age, n in zip(AGES, WOMEN, strict=True)]
    rows[3][column] = text
    cleaned = read([PLAIN, *rows])
    assert (
        codes(cleaned) == ["unreadable-label", "missing-class"] and f"{'ABCD'[column]}5" in cleaned.findings[0].message
    )


def test_many_faults_give_a_bounded_number_of_findings():
    cleaned = read([PLAIN, *[[f"V{n}", 2020, "population", "female", "5+", 9] for n in range(2500)]])
    assert len(cleaned.findings) == 2001 and "500 more" in cleaned.findings[-1].message


def in_thousands(digits, factor=1):
    return [[age, round(m * factor / 1000, digits), round(w * factor / 1000, digits)] for age, m, w in ROWS]


RIBU = ["Umur", "Laki-laki (Ribu)", "Perempuan (Ribu)"]


@pytest.mark.parametrize(
    ("rows", "region", "first"),
    [
        ([RIBU, *in_thousands(1)], "Kabupaten Contoh", 40200),
        ([RIBU, *ROWS], "Kabupaten Contoh", 40213),
        ([RIBU, *[[age, f"{m / 1000:.3f}", f"{w / 1000:.3f}"] for age, m, w in ROWS]], "Kabupaten Contoh", 40213),
        ([HEADER, *in_thousands(1)], "Kabupaten Contoh", 40200),
        ([HEADER, *in_thousands(0, 13)], "Banten", 523000),
        ([["Umur", "L (jiwa)", "P (jiwa)"], *in_thousands(1, 13)], "Banten", 522800),
        ([RIBU, *in_thousands(1)], "Atlantis", 40200),
        ([["(dalam ribuan)"], HEADER, *in_thousands(0)], "Atlantis", 40000),
    ],
)
def test_unit_follows_the_evidence(rows, region, first):
    cleaned = read(rows, region=region, year=2020)
    assert series(cleaned)[region, "population", "female", 2020][0] == first and not codes(cleaned)


@pytest.mark.parametrize(
    ("rows", "region"),
    [
        ([HEADER, *in_thousands(1)], "Atlantis"),
        ([RIBU, *ROWS], "Atlantis"),
        ([HEADER, *in_thousands(0)], "Kabupaten Contoh"),
    ],
)
def test_unit_without_evidence_is_asked_for(rows, region):
    with pytest.raises(Refusal, match="--as-unit"):
        read(rows, region=region, year=2020)
    assert read(rows, region=region, year=2020, unit="thousands").figures["value"][0] == rows[1][2] * 1000


def test_another_year_settles_the_unit():
    data = as_csv([RIBU, *ROWS])
    loaded = load(data, "x.csv", Hints("Atlantis", 2020), lambda places: places["parent"] * 0 + 880_000.0)
    assert series(clean(loaded)) == both("Atlantis")


def test_plain_format_does_not_guess_at_three_decimals():
    rows = [
        PLAIN,
        *[["Atlantis", 2020, "population", "female", a, f"{n / 1000:.3f}"] for a, n in zip(AGES, WOMEN, strict=True)],
    ]
    with pytest.raises(Refusal, match="--as-unit persons"):
        read(rows)
    assert read(rows, unit="persons").figures["value"].tolist() == WOMEN


def test_one_value_with_three_decimals_is_not_a_thousand_times_larger():
    rows = [["Atlantis", 2020, "population", "female", age, n] for age, n in zip(AGES, WOMEN, strict=True)]
    rows[-1][-1] = "698.125"
    assert codes(read([PLAIN, *rows], unit="persons")) == ["number-ambiguous"]


@pytest.mark.parametrize("name", ["data.csv", "Book1.csv", "Jumlah Penduduk (2).csv", "hasil_akhir_baru.csv", "x.csv"])
def test_a_generic_name_is_no_region(name):
    with pytest.raises(Refusal, match="--as-region"):
        read([HEADER, *ROWS], name, year=2020)


def test_a_table_without_region_is_indonesia_only_at_its_size():
    factor = 270.2e6 / (sum(MEN) + sum(WOMEN))
    assert read([RIBU, *in_thousands(1, factor)], year=2020).places["name"].tolist() == ["Indonesia"]
    assert codes(read([HEADER, *in_thousands(0, factor)], year=2020)) == ["region-inferred"]
    for rows, year in ((in_thousands(1, factor / 6), 2020), (in_thousands(1, factor), 1990)):
        with pytest.raises(Refusal, match="--as-region"):
            read([RIBU, *rows], year=year)


def test_flags_override_title_and_name_but_not_columns():
    assert series(read(TABLE, region="Kota Lain", year=2021)) == both("Kota Lain", 2021)
    cleaned = read(TABLE, sex="male")
    assert series(cleaned) == both() and "flag-unused" in codes(cleaned, "note")


def test_dates_of_download_and_footnotes_are_not_the_year():
    with pytest.raises(Refusal, match="--as-year"):
        read([HEADER, *ROWS, ["Access Time: October 17, 2022"]], "Kabupaten Contoh 2024-03-01.csv")


@pytest.mark.parametrize(
    ("note", "basis"),
    [
        ("Hasil Proyeksi Penduduk Indonesia 2015-2045 Hasil SUPAS 2015", "projection:2015"),
        ("Sumber: Sensus Penduduk 2010", "census:2010"),
        ("Sumber: Dinas Kependudukan dan Pencatatan Sipil", "register"),
    ],
)
def test_footnotes_name_the_series(note, basis):
    assert set(read([*TABLE, [], [note]]).figures["basis"]) == {basis}


def test_hints_are_normalised():
    assert check_hints(Hints(sex="P", unit="Ribu", measure="kelahiran")) == Hints(
        None, None, "female", "thousands", "births"
    )
    for bad in (Hints(sex="x"), Hints(unit="dozens"), Hints(measure="cows"), Hints(year=20), Hints(region=" ")):
        with pytest.raises(UsageError, match="--as-"):
            check_hints(bad)


@pytest.mark.parametrize("line", ["# Exported: 2017-03-09", "Aplikasi SIAK edisi 2017"])
def test_a_line_above_the_table_does_not_outrank_the_file_name(line):
    cleaned = read([[line], HEADER, *ROWS], "Kabupaten Contoh 2020.csv")
    assert series(cleaned) == both() and not codes(cleaned)


@pytest.mark.parametrize("name", ["a.csv", "b.csv", "f.csv", "desa_1000.csv"])
def test_a_short_file_name_says_nothing(name):
    cleaned = read([["Umur", "Jumlah"], *zip(AGES, WOMEN, strict=True)], name, region="Atlantis", year=2020)
    assert series(cleaned) == {("Atlantis", "population", "total", 2020): WOMEN}


def test_the_decimal_point_of_rates_does_not_shrink_counts():
    rows = [
        ["Umur", "Perempuan 2020", "b_i"],
        *[[age, f"{n / 1000:.3f}", 0.99] for age, n in zip(AGES, WOMEN, strict=True)],
    ]
    assert series(read(rows, region="Atlantis", unit="persons"))["Atlantis", "population", "female", 2020] == WOMEN


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        ([T, HEADER, *ROWS[:-1], ["75+", "-", 3], ["Jumlah", sum(MEN[:-1]), sum(WOMEN[:-1]) + 3]], "empty-is-zero"),
        (changed(6, ["30-34", -5]), "negative-value"),
        (
            [T, ["Daerah", *HEADER], *[[part, *row] for part in ("Perkotaan", "Perdesaan") for row in ROWS]],
            "parts-added",
        ),
    ],
)
def test_cleaning_leaves_what_was_loaded_as_it_is(rows, key):
    loaded = load(as_csv(rows), "data.csv")
    for values in loaded.figures.values():
        values.setflags(write=False)

    def state():
        arrays = {name: values.tobytes() for name, values in loaded.figures.items()}
        return arrays, deepcopy(list(loaded.places)), list(loaded.findings), repr(loaded.tables)

    before = state()
    first = clean(loaded)
    assert key in [item.key for item in first.findings]
    assert state() == before
    assert clean(loaded).figures.equals(first.figures)
