"""The day of a count, the period of births and migrants, and the series that a table belongs to."""

import calendar

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.layout.labels import basis_named, meaning
from leslie_tasks.ingest.layout.reader import check_hints
from leslie_tasks.ingest.layout.times import month_and_day
from tests.ingest.samples import AGES, HEADER, PLAIN, ROWS, TABLE, TITLE, WOMEN, both, codes, keys, plus, read, series

BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember".split()  # noqa: SIM905
UNDATED = TITLE.removesuffix(", 2020")
BIRTHS = "Jumlah Kelahiran di Kabupaten Contoh"
MOTHERS = dict(zip(AGES[3:10], [188, 690, 855, 645, 360, 111, 16], strict=True))


def days(cleaned):
    return {str(day)[:10] for day in cleaned.figures["reference_date"]}


def periods(cleaned):
    return set(zip(cleaned.figures["year"], cleaned.figures["year_end"].fillna(0), strict=True))


def births(heading="Jumlah", title=f"{BIRTHS}, 2020"):
    return [[title], ["Umur Ibu", heading], *MOTHERS.items()]


@pytest.mark.parametrize(
    ("said", "day"),
    [
        ("2020", "NaT"),
        ("Semester I 2020", "2020-06-30"),
        ("Tahun 2020 Semester 2", "2020-12-31"),
        ("Semester Kedua Tahun 2020", "2020-12-31"),
        ("Triwulan III 2020", "2020-09-30"),
        ("Februari 2020", "2020-02-29"),
        ("Akhir Tahun 2020", "2020-12-31"),
        ("Des 2020", "2020-12-31"),
        ("per 31 Desember 2020", "2020-12-31"),
        ("Keadaan 1 Juli 2020", "2020-07-01"),
        ("as of March 15, 2020", "2020-03-15"),
        ("per 30/09/2020", "2020-09-30"),
        ("2020-12-31", "2020-12-31"),
        ("2020-11", "2020-11-30"),
        ("202002", "2020-12-31"),
        ("Hasil SP2020", "2020-09-15"),
        ("Hasil Sensus Penduduk 2020 (September)", "2020-09-15"),
    ],
)
def test_a_title_dates_the_count(said, day):
    cleaned = read([[f"{UNDATED}, {said}"], HEADER, *ROWS])
    assert series(cleaned) == both() and days(cleaned) == {day} and not codes(cleaned)


@pytest.mark.parametrize(
    ("line", "day"),
    [
        ("Sumber: Disdukcapil, DKB Semester II 2020", "2020-12-31"),
        ("Sumber: Disdukcapil, DKB Semester II 2021", "NaT"),
        ("Sumber: Sensus Penduduk 2020", "2020-09-15"),
        ("Sumber: Sensus Penduduk 2010", "NaT"),
        ("Proyeksi Penduduk 2020-2050 Hasil SP2020", "NaT"),
        ("Diunduh 3 Maret 2020", "NaT"),
        ("Cibinong, 12 Juli 2020", "NaT"),
    ],
)
def test_a_footnote_dates_only_the_count_that_it_is_about(line, day):
    assert days(read([*TABLE, [], [line]])) == {day}


def test_a_signature_or_a_district_called_juli_is_no_date():
    assert days(read([["Kota Bogor, 12 Juli 2020"], *TABLE], region="Kabupaten Contoh")) == {"NaT"}
    assert meaning("Penduduk Kecamatan Juli 2020").when is None and meaning("sep=;").when is None


def test_a_table_of_censuses_dates_each():
    rows = [["Tahun", *HEADER], *[[year, *row] for year in (1990, 2000, 2005, 2010) for row in ROWS]]
    cleaned = read(rows, "sensus penduduk Kabupaten Contoh.csv")
    assert days(cleaned) == {"1990-10-31", "2000-06-30", "NaT", "2010-05-15"}
    assert set(cleaned.figures["basis"].dropna()) == {"census:1990", "census:2000", "census:2010"}


@pytest.mark.parametrize(
    ("title", "name", "note", "basis"),
    [
        (f"Proyeksi {TITLE}", "data.csv", "", "projection"),
        (TITLE, "proyeksi-penduduk.csv", "", "projection"),
        (TITLE, "projection_2015_2045.csv", "", "projection:2015"),
        (f"Proyeksi {TITLE}", "data.csv", "Sumber: Sensus Penduduk 2010", "projection"),
        (TITLE, "data.csv", "Catatan: angka hasil proyeksi", "projection"),
        (TITLE, "bahan proyeksi.csv", "Sumber: Sensus Penduduk 2020", "census:2020"),
    ],
)
def test_a_projection_is_marked_wherever_that_is_said(title, name, note, basis):
    assert set(read([[title], HEADER, *ROWS, [note]], name).figures["basis"]) == {basis}


def test_each_column_may_have_its_own_basis():
    rows = [[UNDATED], ["Umur", "Sensus 2020", "Proyeksi 2025"], *zip(AGES, WOMEN, WOMEN, strict=True)]
    figures = read(rows).figures
    assert set(zip(figures["year"], figures["basis"], strict=True)) == {(2020, "census:2020"), (2025, "projection")}


JUNE_AND_DECEMBER = [
    [TITLE],
    ["Umur", "Juni", "", "Desember", "", "Jumlah", ""],
    ["", *["L", "P"] * 3],
    *[[*early, *late[1:], early[1] + late[1], early[2] + late[2]] for early, late in zip(plus(-9), ROWS, strict=True)],
]


def test_of_june_and_december_the_later_is_taken_and_never_their_sum():
    cleaned = read(JUNE_AND_DECEMBER)
    assert series(cleaned) == both() and days(cleaned) == {"2020-12-31"} and not codes(cleaned)


def test_the_date_flag_picks_among_columns_and_overrides_a_title():
    assert series(read([row[:5] for row in JUNE_AND_DECEMBER], date="2020-06-30")) == both(plus=-9)
    cleaned = read([[f"{UNDATED}, Juni 2019"], HEADER, *ROWS], date="2020-03-01")
    assert series(cleaned) == both() and days(cleaned) == {"2020-03-01"}


@pytest.mark.parametrize(
    ("heading", "labels", "day"),
    [
        ("Semester", [1, 2], "2020-12-31"),
        ("Bulan", [1, 2], "2020-02-29"),
        ("Triwulan", ["I", "II"], "2020-06-30"),
        ("Keadaan", ["Maret", "Agustus"], "2020-08-31"),
        ("Periode", [202001, 202002], "2020-12-31"),
        ("Periode", [202002, 202003], "2020-03-31"),
        ("Periode", ["2020-06", "2020-10"], "2020-10-31"),
        ("Tanggal", ["30/06/2020", "01/12/2020"], "2020-12-01"),
        ("Tanggal", [44012, 44196], "2020-12-31"),
        ("reference_date", ["2020-06-30", "2020-09-15"], "2020-09-15"),
    ],
)
def test_a_column_dates_the_counts(heading, labels, day):
    rows = [[label, *row] for label, more in zip(labels, (-9, 0), strict=True) for row in plus(more)]
    cleaned = read([[TITLE], [heading, *HEADER], *rows])
    assert series(cleaned) == both() and days(cleaned) == {day}


PARTS = [*BULAN, *calendar.month_name[1:], "Agt", "Okt", "Dec", "Jan-Jun", "Januari s.d. November", "Juli - Desember"]
PARTS += ["January to June", "s/d Juni", "Semester I", "Smt 2", "Triwulan IV", "1 Januari - 30 Juni", "Paruh Pertama"]


@pytest.mark.parametrize("part", PARTS)
def test_births_of_a_part_of_the_year_are_no_years(part):
    for table in (births(part), births(title=f"{BIRTHS} {part} 2020")):
        cleaned = read(table)
        assert codes(cleaned) == ["part-of-year"] and cleaned.figures.empty
        assert cleaned.places["name"].tolist() == ["Kabupaten Contoh"]


@pytest.mark.parametrize("table", [births("Semester II"), births(title=f"{BIRTHS}, Desember 2020")])
def test_the_period_flag_says_that_they_are(table):
    assert "--as-period 2020" in read(table).findings[-1].message
    assert read(table, period="2020").figures["value"].tolist() == list(MOTHERS.values())


@pytest.mark.parametrize(
    "whole", ["Januari-Desember", "Jan - Dec", "s.d. Desember", "per 31 Desember", "Semester I dan II"]
)
def test_january_to_december_is_a_year(whole):
    for table in (births(whole), births(title=f"{BIRTHS} {whole} 2020")):
        cleaned = read(table)
        assert cleaned.figures["value"].tolist() == list(MOTHERS.values()) and not codes(cleaned)
        assert days(cleaned) == {"NaT"}


MONTHLY = [31, 28, 35, 30, 29, 33, 36, 27, 30, 32, 28, 34]


@pytest.mark.parametrize(
    ("headings", "values", "year"),
    [
        (BULAN, MONTHLY, 373),
        ([*BULAN, "Jumlah"], [*MONTHLY, 373], 373),
        (["TW I", "TW II", "TW III", "TW IV"], [94, 92, 93, 94], 373),
        ([*BULAN[:6], "Jumlah"], [*MONTHLY[:6], 186], None),
        (BULAN[:11], MONTHLY[:11], None),
        (BULAN, [sum(MONTHLY[: n + 1]) for n in range(12)], None),
    ],
)
def test_months_are_added_only_if_they_make_a_year(headings, values, year):
    cleaned = read([[f"{BIRTHS}, 2020"], ["Kecamatan", *headings], ["Parung", *values]])
    assert cleaned.figures["value"].tolist() == ([year] if year else [])
    assert set(codes(cleaned)) == (set() if year else {"part-of-year"})


def test_december_beside_other_dates_is_only_a_month():
    rows = [["Kota Uji", f"2010-{month:02}", "births", "total", "", n] for month, n in enumerate(MONTHLY, 1)]
    assert read([PLAIN, *rows]).figures["value"].tolist() == [373]
    assert set(codes(read([PLAIN, rows[5], rows[11]]))) == {"part-of-year"}


@pytest.mark.parametrize(
    ("above", "below", "is_part"),
    [
        ("Periode: Januari s/d Juni", "", True),
        ("", "Catatan: data sampai dengan Juni 2020", True),
        ("", "Sumber: Disdukcapil, Semester I 2020", True),
        ("", "Sumber: Disdukcapil, Semester II 2020", False),
        ("", "Sumber: Long Form Sensus Penduduk (Juni 2020)", False),
    ],
)
def test_a_line_beside_the_table_may_bound_its_births(above, below, is_part):
    title, *rows = births()
    assert codes(read([title, [above], *rows, [below]])) == ["part-of-year"] * is_part


def test_a_folder_dates_what_its_files_do_not():
    cleaned = read([[UNDATED], HEADER, *ROWS], folders=["AGREGAT_202002", "skripsi 2031"])
    assert series(cleaned) == both() and days(cleaned) == {"2020-12-31"} and not codes(cleaned)
    assert days(read(TABLE, folders=["AGREGAT_202402"])) == {"NaT"}
    doubtful = read([[UNDATED], HEADER, *ROWS], folders=["skripsi 2020"])
    assert series(doubtful) == both() and codes(doubtful) == ["year-inferred"]


def test_births_in_a_semesters_folder_are_left_out_with_one_warning():
    table = [["Kecamatan", "JML_LAHIR"], ["Parung", 618], ["Ciawi", 410]]
    cleaned = read(table, folders=["DKB Semester 1 2024"])
    assert codes(cleaned) == codes(cleaned, "warning") == ["part-of-year"] and cleaned.figures.empty
    assert read(table, folders=["DKB Semester 1 2024"], period="2024").figures["value"].tolist() == [618, 410]


def migrants(title, heading="Migrasi Neto"):
    return [[title], ["Kabupaten/Kota", "Migrasi Masuk", "Migrasi Keluar", heading], ["Kota Uji", 900, 1300, -400]]


@pytest.mark.parametrize(
    ("table", "hints", "period"),
    [
        (migrants("Migrasi Penduduk, 2022"), {}, (2022, 0)),
        (migrants("Migrasi Penduduk, 2022"), {"period": "2017-2022"}, (2017, 2022)),
        (migrants("Migrasi Penduduk"), {"period": "2017-2022"}, (2017, 2022)),
        (migrants("Migrasi Risen, 2022"), {}, (2017, 2022)),
        (migrants("Migrasi Risen, 2022", "Neto"), {}, (2017, 2022)),
        (migrants("Recent Migration, 2022", "Net Migration"), {}, (2017, 2022)),
        (migrants("Migrasi Penduduk, 2022", "Migrasi Risen Neto"), {}, (2017, 2022)),
        (migrants("Migrasi Risen, 2015-2020"), {}, (2015, 2020)),
        (migrants("Migrasi Risen, 2022"), {"period": "2022"}, (2022, 0)),
        ([PLAIN, ["Kota Uji", 2022, "net_migration", "total", "", -400]], {"period": "2017-2022"}, (2017, 2022)),
    ],
)
def test_the_period_of_migrants(table, hints, period):
    cleaned = read(table, **hints)
    assert periods(cleaned) == {period} and cleaned.figures["value"].tolist() == [-400] and not codes(cleaned)


def test_the_period_flag_does_not_merge_several_years():
    rows = [PLAIN, *[["Kota Uji", year, "births", "total", "", 900] for year in (2019, 2020)]]
    cleaned = read(rows, period="2017-2022")
    assert periods(cleaned) == {(2019, 0), (2020, 0)} and codes(cleaned) == ["flag-unused"]
    assert periods(read([PLAIN, ["Kota Uji", "2017-2022", "births", "total", "", 900]])) == {(2017, 2022)}


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["2005-10"], {(2005, 2010)}),
        (["1995-00", "2000-05", "2005-10", "2010-15"], {(1995, 2000), (2000, 2005), (2005, 2010), (2010, 2015)}),
        (["2005-10", "2006-03"], {(2005, 0), (2006, 0)}),
        (["Oktober 2005"], {(2005, 0)}),
    ],
)
def test_a_short_period_is_told_from_a_month(labels, expected):
    cleaned = read([PLAIN, *[["Arcadia", label, "tfr", "total", "", 2.5] for label in labels]])
    assert periods(cleaned) == expected
    assert ("period-short" in keys(cleaned)) == ((2005, 2010) in expected)


def test_people_are_counted_in_a_month_not_over_a_period():
    cleaned = read([PLAIN, *[["Arcadia", "2005-10", "population", "female", age, 9] for age in AGES]])
    assert periods(cleaned) == {(2005, 0)} and days(cleaned) == {"2005-10-31"}


@pytest.mark.parametrize(
    "hints",
    [
        {"date": "2020-02-30"},
        {"date": "30/06/2020"},
        {"date": "0020-06-30"},
        {"date": "2020-06-30", "year": 2021},
        {"period": "2022-2017"},
        {"period": "five"},
        {"period": "2017-9999"},
    ],
)
def test_flags_that_name_no_time_are_wrong_usage(hints):
    with pytest.raises(UsageError, match=f"--as-{next(iter(hints))}"):
        check_hints(Hints(**hints))


PIECES = (
    "Jan|Mei|Desember|may|ſep|Semester|TW|II|kedua|s.d.|per|-|/|.|_|,| | |0|1|2|12|29|31|99|2020|2005|202402|２|sp|İ"
)


@settings(max_examples=400)
@given(st.lists(st.sampled_from(PIECES.split("|")), max_size=9).map("".join))
def test_any_text_gives_a_real_day_or_none(text):
    said = meaning(text)
    if said.when:
        month, day = month_and_day(said.when.until)
        assert 1 <= day <= calendar.monthrange(2020, month)[1] and 0 <= said.when.since <= 12
    assert not said.period or said.period[0] < said.period[1]
    assert (basis_named(text) or "census").startswith("census")
