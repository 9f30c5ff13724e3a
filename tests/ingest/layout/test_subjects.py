"""The figures decide what is a population, which columns are its ages, and which column names its areas."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.samples import (
    AGES,
    HEADER,
    MEN,
    PLAIN,
    ROWS,
    TABLE,
    TITLE,
    WOMEN,
    both,
    classes,
    codes,
    keys,
    plus,
    read,
    refusal_of,
    series,
)

T = [TITLE]
WHERE = {"region": "Kabupaten Contoh", "year": 2020}
GROUPS = {  # per thousand of each class
    "shape-few-children": [0, 0, 0, 5, 60, 300, 420, 470, 500, 520, 540, 560, 590, 620, 650, 700],  # heads of household
    "shape-elderly": [8, 12, 14, 15, 15, 16, 17, 19, 22, 27, 35, 50, 80, 140, 260, 420],  # the disabled
    "shape-few-adults": [90, 900, 980, 700, 200, 10, 2, 1, 1, 0, 0, 0, 0, 0, 0, 0],  # pupils
}


def group(rates):
    return [[age, m * rate // 1000, w * rate // 1000] for (age, m, w), rate in zip(ROWS, rates, strict=True)]


@pytest.mark.parametrize("key", GROUPS)
@pytest.mark.parametrize("name", ["data.csv", "penduduk.csv"])
def test_a_group_is_told_by_its_ages(key, name):
    table = [HEADER, *group(GROUPS[key])]
    reason = refusal_of(table, name)
    assert (reason.key, reason.code) == (key, "not-population") and "--as-measure population" in reason.message
    assert len(read(table, name, measure="population", unit="persons", **WHERE).figures) == 32


def test_no_title_makes_a_population_of_people_without_children():
    assert refusal_of([T, HEADER, *group(GROUPS["shape-few-children"])]).key == "shape-few-children"


def test_an_old_population_that_says_it_is_one_is_read():
    assert len(read([T, HEADER, *group([100] * 12 + [900] * 4)]).figures) == 32


def test_a_table_that_begins_at_seventeen_is_of_voters_or_mothers():
    table = [HEADER, ["17-19", 900, 800], *ROWS[4:]]
    assert refusal_of(table, **WHERE).key == "shape-adults-only"
    assert set(read(table, measure="deaths", **WHERE).figures["measure"]) == {"deaths"}


def test_a_group_with_a_populations_ages_is_told_by_its_size():
    table = [HEADER, *group([200] * 16)]
    assert refusal_of(table, region="Jawa Barat", year=2020).key == "size-of-group"
    assert codes(read(table, region="Jawa Barat", year=2020, measure="population")) == ["size-implausible"]


@pytest.mark.parametrize(
    ("name", "warnings"),
    [
        ("AGR_RASIO_JENIS_KELAMIN_KEL_UMUR.csv", []),
        ("data_pemilih.csv", ["measure-inferred"]),
        ("kk.csv", ["measure-inferred"]),
        ("kelahiran.csv", ["measure-inferred"]),
        ("kematian.csv", ["measure-inferred"]),
    ],
)
def test_a_whole_pyramid_overrules_a_file_name(name, warnings):
    cleaned = read([HEADER, *ROWS], name, **WHERE)
    assert series(cleaned) == both() and codes(cleaned) == warnings
    assert not codes(read([HEADER, *ROWS], name, measure="population", **WHERE))


@pytest.mark.parametrize(
    "name", ["disabilitas.csv", "miskin.csv", "belum punya ktp.csv", "anggota rumah tangga petani.csv"]
)
def test_but_not_the_name_of_a_group_that_has_all_ages(name):
    assert refusal_of([HEADER, *ROWS], name, **WHERE).key == "other-subject"


def test_the_divisor_of_a_crude_rate_is_not_the_count():
    table = [
        ["Umur", "JML_TALAK", "JML_PENDUDUK_PERTENGAHAN", "PENDUDUK_15THN_LEBIH", "ANGKA_TALAK_KASAR"],
        *[[age, 2, n, n, 0.1] for age, n in zip(AGES, WOMEN, strict=True)],
    ]
    assert refusal_of(table, **WHERE).key == "rate-base"
    assert read(table, measure="population", **WHERE).figures["value"].tolist() == WOMEN


def test_lifetime_migrants_are_no_flow():
    table = [["Migrasi Seumur Hidup, 2020"], ["Provinsi", "Migrasi Neto"], ["Bali", 9000]]
    assert refusal_of(table).key == "lifetime-migrants"


OTHER_COLUMNS = {
    "Jumlah KK": 900,
    "Islam": 7000,
    "A": 60,
    "B": 70,
    "AB": 9,
    "O": 80,
    "Tidak Diketahui": 5000,
    "Guru": 12,
}
BANDS = {"03 - 04": 310, "05": 170, "06 - 11": 990, "12 - 14": 480, "15 - 17": 470, "18 - 22": 760, "17+": 8000}


@settings(max_examples=20)
@given(
    others=st.lists(st.sampled_from(sorted(OTHER_COLUMNS)), unique=True),
    bands=st.lists(st.sampled_from(sorted(BANDS)), unique=True),
    bands_first=st.booleans(),
    order=st.sampled_from([list, sorted]),
)
def test_the_run_of_ages_is_found_among_other_columns(others, bands, bands_first, order):
    run, extra = order(zip(AGES, WOMEN, strict=True)), [(band, BANDS[band]) for band in bands]
    aged = extra + run if bands_first else run + extra
    headings, values = zip(
        *aged, ("Kawin", 5), ("Nelayan", 3), *[(name, OTHER_COLUMNS[name]) for name in others], strict=True
    )
    cleaned = read([["Kecamatan", *headings], ["Parung", *values], ["Ciawi", *values]], year=2020)
    assert series(cleaned) == {(name, "population", "total", 2020): WOMEN for name in ("Parung", "Ciawi")}
    assert not codes(cleaned) and ("bands-ignored" in keys(cleaned)) == bool(bands)


def test_other_bands_may_repeat_a_class_of_the_run():
    cleaned = read([["Kecamatan", *AGES, "0-4", "5-6", "7-12"], ["Parung", *WOMEN, 39000, 16000, 49000]], year=2020)
    assert cleaned.figures["value"].tolist() == WOMEN and not codes(cleaned)


def test_households_are_told_by_their_unit():
    assert refusal_of([["Kecamatan", "Jumlah", "Satuan"], ["Parung", 30000, "KK"]], "penduduk.csv").key == "other-rows"


def test_a_report_of_changes_gives_its_last_count():
    table = [["Desa", "Penduduk Awal", "Lahir", "Meninggal", "Penduduk Akhir"], ["Mekar", 3000, 50, 20, 3030]]
    assert read(table, year=2020).figures["value"].tolist() == [3030, 50, 20]


def test_bands_under_the_classes_are_left_out_too():
    cleaned = read([*TABLE, ["7-12", 52000, 50000], ["0-5", 50000, 48000], ["17+", 300000, 290000]])
    assert series(cleaned) == both() and not codes(cleaned)


SINGLE = [900 - 9 * age for age in range(80)]


@pytest.mark.parametrize(
    "form",
    [
        "{age} {sex}",
        "{age}_{long}",
        "{sex}_{age:02}",
        "{sex}{age}",
        "{en}_{age}",
        "usia_{age}_{long}",
        "{age} thn {sex}",
    ],
)
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_single_ages_fused_with_the_sex(form, case):
    sexes = [{"sex": "L", "long": "LK", "en": "M"}, {"sex": "P", "long": "PR", "en": "F"}]
    headings = [case(form.format(age=age, **sex)) for age in range(81) for sex in sexes]
    values = [n + more for n in [*SINGLE, 1500] for more in (7, 0)]
    cleaned = read([["Desa", *headings], ["Mekar", *values]], year=2020)
    assert series(cleaned)["Mekar", "population", "female", 2020] == [*SINGLE, 1500]
    assert classes(cleaned)[-2:] == [(79, 80), (80, None)] and not codes(cleaned)


@pytest.mark.parametrize(
    ("form", "last"),
    [("{}_{:02}_{:02}", "{}_75"), ("{}_{:02}_{:02}", "{}_75_UP"), ("{}{:02}{:02}", "{}75")],
)
def test_classes_fused_with_the_sex(form, last):
    headings = [h for sex in "MF" for h in (*(form.format(sex, a, a + 4) for a in range(0, 75, 5)), last.format(sex))]
    cleaned = read([["Kabupaten", *headings], ["Kabupaten Contoh", *MEN, *WOMEN]], year=2020)
    assert series(cleaned) == both() and classes(cleaned)[-1] == (75, None) and not codes(cleaned)


def test_a_last_single_age_like_the_one_before_stays_closed():
    cleaned = read([T, ["Umur", "Perempuan"], *[[age, 9 * n] for age, n in enumerate(SINGLE[:61])]])
    assert classes(cleaned)[-1] == (60, 61) and codes(cleaned) == ["no-open-class"]


@pytest.mark.parametrize(("unit", "scale"), [("Jiwa", 1), ("Ribu Jiwa", 1000)])
def test_each_value_may_have_its_unit_beside_it(unit, scale):
    rows = [
        ["", "KABUPATEN", *[cell for age in AGES for cell in (f"JUMLAH WANITA USIA {age}", "")]],
        ["", "KABUPATEN", *["NILAI", "SATUAN"] * 16],
        [0, "KAB CONTOH", *[cell for n in WOMEN for cell in (n / scale, unit)]],
        [1],
    ]
    cleaned = read({"Sheet1": rows}, year=2020)
    assert cleaned.figures["value"].tolist() == WOMEN and not codes(cleaned)


def test_blood_groups_by_age_are_no_leslie_rates():
    for headings in (["A", "B", "AB", "O"], ["A", "B"]):
        table = [
            ["Umur", *headings],
            *[[age, *[n // 9000] * len(headings)] for age, n in zip(AGES, WOMEN, strict=True)],
        ]
        assert refusal_of(table, **WHERE).key == "columns-unknown"


def by_name(heading, names, across=False):
    if across:
        return [
            T,
            [heading, "JK", *AGES],
            *[[name, sex, *n] for name in names for sex, n in (("L", MEN), ("P", WOMEN))],
        ]
    return [T, [heading, *HEADER], *[[name, *row] for name in names for row in ROWS]]


@pytest.mark.parametrize("across", [False, True])
@pytest.mark.parametrize(("heading", "level"), [("nmkec", "district"), ("Puskesmas", None), ("", None)])
def test_names_that_each_have_all_ages_are_regions(heading, level, across):
    cleaned = read(by_name(heading, ["Cikalong", "Pancatengah"], across))
    assert series(cleaned) == both("Cikalong") | both("Pancatengah") and not codes(cleaned)
    assert cleaned.places["level"].fillna("").tolist()[-1] == (level or "")


@pytest.mark.parametrize(
    "table",
    [
        by_name("agm", ["Islam", "Kristen"]),
        by_name("Kewarganegaraan", ["Pribumi", "Pendatang"]),
        [
            T,
            ["sts", *HEADER],
            *[["Lajang", *row] for row in ROWS],
            *[["Duda", *r] for r in group(GROUPS["shape-few-children"])],
        ],
    ],
)
def test_groups_of_people_are_not(table):
    assert refusal_of(table).key == "extra-dimension"


def test_a_heading_makes_regions_of_them():
    assert len(series(read(by_name("Wilayah", ["Tinggi", "Rendah"])))) == 4


TOTALS = {
    ("Parung", "population_total", "total", 2020): [123400],
    ("Ciawi", "population_total", "total", 2020): [98700],
}


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ([["Jumlah Penduduk Menurut Kecamatan"], ["Kecamatan", 2020], ["Parung", 123400], ["Ciawi", 98700]], "x.csv"),
        (
            [["Kecamatan", "Jumlah"], ["Parung", "123.400"], ["Ciawi", "98.700"], ["Jumlah", "222.100"]],
            "penduduk 2020.csv",
        ),
        (
            [
                ["Penduduk, Laju Pertumbuhan dan Kepadatan Penduduk Menurut Kecamatan, 2020"],
                ["Kecamatan", "Jumlah Penduduk (Ribu)", "Laju Pertumbuhan", "Kepadatan"],
                ["Parung", 123.4, 1.2, 1670],
                ["Ciawi", 98.7, 0.9, 3820],
            ],
            "x.csv",
        ),
        (
            [
                PLAIN,
                ["Parung", 2020, "population_total", "total", "", 123400],
                ["Ciawi", 2020, "population", "total", "", 98700],
            ],
            "x.csv",
        ),
    ],
)
def test_a_population_without_ages_is_a_total(table, name):
    cleaned = read(table, name)
    assert series(cleaned) == TOTALS and not codes(cleaned) and cleaned.figures["age_start"].isna().all()


def test_totals_by_sex_beside_the_ages_of_both_are_kept_apart():
    rows = [
        ["Kecamatan", "Jumlah Penduduk", "Laki-laki", "Perempuan", *AGES],
        ["Parung", sum(WOMEN), 227000, sum(WOMEN) - 227000, *WOMEN],
    ]
    assert series(read(rows, year=2020)) == {
        ("Parung", "population", "total", 2020): WOMEN,
        ("Parung", "population_total", "male", 2020): [227000],
        ("Parung", "population_total", "female", 2020): [sum(WOMEN) - 227000],
    }


def test_unnamed_totals_need_evidence():
    provinces = [["region", 2010, 2020], ["Aceh", 4523100, 5459900], ["Bali", 3907400, 4380800]]
    assert set(read(provinces).figures["measure"]) == {"population_total"}
    assert refusal_of([provinces[0], ["Aceh", 861900, 814900], ["Bali", 174900, 165200]]).key == "measure-unknown"
    by_sex = [["Kecamatan", "L", "P"], ["Parung", 5100, 4900], ["Ciawi", 4100, 4000]]
    assert set(read(by_sex, "AGR_JK_2020.csv").figures["measure"]) == {"population_total"}
    assert refusal_of(by_sex, "santri 2020.csv").key == "measure-unknown"
    assert len(read(by_sex, "santri 2020.csv", measure="population_total").figures) == 4
    assert refusal_of([by_sex[0], ["Parung", 5100, 900], ["Ciawi", 4100, 800]], "AGR_2020.csv").key == "measure-unknown"


@pytest.mark.parametrize(
    ("title", "heading", "values"),
    [
        ("Jumlah Penduduk Miskin Menurut Kecamatan", "Jumlah Penduduk", [9000, 8000]),
        ("Kepadatan Penduduk Menurut Kecamatan", "Jumlah", [1670, 3820]),
        ("Distribusi Penduduk Menurut Kecamatan", "Nilai", [55.6, 44.4]),
        ("Penduduk Usia 15 Tahun ke Atas Menurut Kecamatan", "Jumlah", [90000, 70000]),
        ("Penduduk Menurut Kecamatan", "Perempuan Usia 15-49", [30000, 20000]),
        ("Penduduk Usia Produktif Menurut Kecamatan", "Jumlah Penduduk", [90000, 70000]),
    ],
)
def test_a_part_of_the_population_is_no_total(title, heading, values):
    table = [[title], ["Kecamatan", heading], *zip(["Parung", "Ciawi"], values, strict=True)]
    assert refusal_of(table, year=2020).code == "not-population"


def test_totals_that_cannot_be_read_cost_nothing_else():
    beside = [["Wilayah", "Penduduk", "TFR"], ["Atlantis", 123.4, 2.1]]
    assert series(read(beside, year=2020)) == {("Atlantis", "tfr", "total", 2020): [2.1]}
    cleaned = read({"A": TABLE, "B": [["Wilayah", "Penduduk"], ["Atlantis", 123.4]]})
    assert series(cleaned) == both() and not codes(cleaned)


def test_odd_tables_end_in_a_finding():
    assert refusal_of([["2005-10", "L 202401", "Penduduk"], ["a", 2020, 900], ["b", 2020, 800]]).code != "reader-fault"
    assert codes(read([["Umur", "Kematian", "L 202001"], ["Jiwa", 1000, "1/2"]], **WHERE), "error")


def test_a_total_with_an_age_is_refused():
    assert codes(read([PLAIN, ["Bali", 2020, "population_total", "total", "0-4", 9]])) == ["unreadable-age"]


@pytest.mark.parametrize("region", ["Kecamatan Contoh", "Desa Contoh", "Kabupaten Contoh"])
def test_a_size_that_fits_no_unit_warns_at_every_level(region):
    table = [["Umur", "Penduduk L", "Penduduk P"], *[[age, 15 * m, 15 * w] for age, m, w in plus(0)]]
    assert codes(read(table, region=region, year=2020)) == ["size-implausible"]
