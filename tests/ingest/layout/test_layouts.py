"""The same made-up population in the layouts that people have."""

import datetime

import pytest

from leslie_tasks.core.findings import Refusal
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
    both,
    classes,
    codes,
    plus,
    read,
    series,
)

T = [TITLE]
UNDATED = [TITLE.removesuffix(", 2020")]
SEXES = [("Laki-laki", MEN), ("Perempuan", WOMEN)]
ONE_YEAR = {
    "title, blanks and notes": [T, [], HEADER, [], *ROWS[:8], [], *ROWS[8:], TOTAL, [], ["Sumber: BPS", " 2021"]],
    "title cut at its comma": [TITLE.split(","), HEADER, *ROWS],
    "title on two lines": [["Tabel 3.1.2", "", ""], *[[part] for part in TITLE.split(" di ")], HEADER, *ROWS],
    "numbered table": [["Tabel", 3.1, TITLE], HEADER, *ROWS],
    "letterhead": [["PEMERINTAH KABUPATEN CONTOH"], ["Dinas Kependudukan Bidang Informasi"], T, HEADER, *ROWS],
    "letterhead of the province": [["BPS PROVINSI JAWA TENGAH"], T, HEADER, *ROWS],
    "totals of earlier years": [T, HEADER, *ROWS, ["Jumlah 2020", *TOTAL[1:]], ["Jumlah 2019", 450000, 440000]],
    "a row of ratios": [*TABLE, ["Rasio Ketergantungan", 45.2, 44.1]],
    "english": [
        ["Population by Age Group and Sex in Contoh Regency, 2020"],
        ["Age Groups", "Population (Male)", "Population (Female)"],
        *ROWS,
    ],
    "yearbook": [
        ["Tabel 3.1.2 " + TITLE],
        ["Table 3.1.2 Population by Age Groups and Sex in Contoh Regency, 2020"],
        ["Kelompok Umur", "Jenis Kelamin/Sex", "", "Rasio Jenis Kelamin"],
        ["Age Groups", "Laki-Laki/Male", "Perempuan/Female", "Sex Ratio"],
        ["(1)", "(2)", "(3)", "(4)"],
        *[
            [age.replace("-", "‒"), f"{m:,}".replace(",", " "), f"{w:,}".replace(",", " "), "104,5"]
            for age, m, w in ROWS
        ],
        ["Kabupaten Contoh", *TOTAL[1:], "101,2"],
    ],
    "columns numbered": [T, HEADER, [1, 2, 3], *ROWS],
    "columns numbered by a spreadsheet": [T, HEADER, [-1, -2, -3], *ROWS],
    "rows numbered": [T, ["No.", *HEADER], *[[n, *row] for n, row in enumerate(ROWS, 1)], ["Jumlah", "", *TOTAL[1:]]],
    "index without a heading": [T, ["", *HEADER], *[[n, *row] for n, row in enumerate(ROWS)]],
    "indented": [[], *[["", "", *row] for row in TABLE]],
    "initials": [T, ["Umur", "L", "P"], *ROWS],
    "pria and wanita": [T, ["Umur", "P", "W"], *ROWS],
    "total first": [T, HEADER, TOTAL, *ROWS],
    "total unlabelled": [T, HEADER, *ROWS, ["", *TOTAL[1:]]],
    "total under a bare name": [T, HEADER, *ROWS, ["Contoh", *TOTAL[1:]]],
    "oldest first": [T, HEADER, *ROWS[::-1]],
    "pyramid": [T, ["Laki-laki", "Umur", "Perempuan"], *[[m, age, w] for age, m, w in ROWS]],
    "with shares": [
        T,
        ["Umur", "Laki-laki", "", "Perempuan", ""],
        ["", "Jumlah", "%", "Jumlah", "%"],
        *[[age, m, 6.25, w, 6.25] for age, m, w in ROWS],
    ],
    "header repeated at a page break": [T, HEADER, *ROWS[:8], [], HEADER, *ROWS[8:], TOTAL],
    "broad subtotals": [
        T,
        HEADER,
        *ROWS[:3],
        ["0-14", sum(MEN[:3]), sum(WOMEN[:3])],
        *ROWS[3:],
        ["65+", sum(MEN[13:]), sum(WOMEN[13:])],
    ],
    "labelled lines": [["Wilayah:", "Kabupaten Contoh"], ["Tahun:", 2020], [], HEADER, *ROWS],
    "labelled lines without colons": [["Wilayah", "Kabupaten Contoh"], ["Tahun", 2020], [], HEADER, *ROWS],
    "ages across": [T, ["Jenis Kelamin", *AGES, "Jumlah"], *[[sex, *row, sum(row)] for sex, row in SEXES]],
    "ages across without a corner": [T, ["", *AGES], *[[sex, *row] for sex, row in SEXES]],
    "ages over sexes": [
        ["Wilayah", "Tahun", *[cell for age in AGES for cell in (age, "")]],
        ["", "", *["L", "P"] * 16],
        ["Kabupaten Contoh", 2020, *[cell for row in ROWS for cell in row[1:]]],
    ],
    "ages and sexes fused": [
        ["kabupaten", "tahun", *[f"{sex}_{age.replace('-', '_')}" for sex in ("lk", "pr") for age in AGES]],
        ["Kabupaten Contoh", 2020, *MEN, *WOMEN],
    ],
    "a section per sex": [
        T,
        ["Umur", "Jumlah"],
        *[row for sex, values in SEXES for row in ([sex], *zip(AGES, values, strict=True), ["Jumlah", sum(values)])],
    ],
    "sex merged down": [
        T,
        ["Jenis Kelamin", "Umur", "Jumlah"],
        *[[sex if age == "0-4" else "", age, n] for sex, values in SEXES for age, n in zip(AGES, values, strict=True)],
    ],
    "age merged down": [T, ["Umur", "JK", "Jiwa"], *[row for a, m, w in ROWS for row in ([a, "L", m], ["", "P", w])]],
    "sex in codes": [T, ["Umur", "JK", "Jumlah"], *[row for a, m, w in ROWS for row in ([a, 1, m], [a, 2, w])]],
    "first ages only": [T, HEADER, *[[5 * n, *row[1:]] for n, row in enumerate(ROWS)]],
    "shared bounds": [T, HEADER, *[[f"{5 * n}-{5 * n + 5}" if n < 15 else "75+", *r[1:]] for n, r in enumerate(ROWS)]],
    "half-open columns": [
        T,
        ["age_start", "age_end", "male", "female"],
        *[[5 * n, 5 * n + 5 if n < 15 else "", *row[1:]] for n, row in enumerate(ROWS)],
    ],
    "urban and rural": [
        T,
        ["Umur", "Perkotaan", "", "Perdesaan", ""],
        ["", "L", "P", "L", "P"],
        *[[age, m - 900, w - 800, 900, 800] for age, m, w in ROWS],
    ],
    "urban, rural and both": [
        T,
        ["Umur", "Perkotaan", "", "Perdesaan", "", "Perkotaan + Perdesaan", ""],
        ["", *["L", "P"] * 3],
        *[[age, m - 900, w - 800, 900, 800, m, w] for age, m, w in ROWS],
    ],
    "urban and rural in rows": [
        T,
        ["Tipe Daerah", *HEADER],
        *[row for a, m, w in ROWS for row in (["Perkotaan", a, m - 900, w - 800], ["Perdesaan", a, 900, 800])],
    ],
    "a further dimension with its total": [
        T,
        ["Golongan Darah", *HEADER],
        *[row for a, m, w in ROWS for row in (["AB", a, 9, 8], ["O", a, m - 9, w - 8], ["Total", a, m, w])],
    ],
    "two semesters": [T, ["Semester", *HEADER], *[[1, *row] for row in plus(-50)], *[[2, *row] for row in ROWS]],
    "two dates": [
        T,
        ["Tanggal", *HEADER],
        *[["2020-06-30", *r] for r in plus(-50)],
        *[["2020-12-31", *r] for r in ROWS],
    ],
    "semesters across": [
        T,
        ["Umur", "Semester I", "", "Semester II", ""],
        ["", "L", "P", "L", "P"],
        *[[age, m - 9, w - 8, m, w] for age, m, w in ROWS],
    ],
    "halves side by side": [T, [*HEADER, "", *HEADER], *[[*ROWS[n], "", *ROWS[n + 8]] for n in range(8)]],
    "a column of remarks": [T, [*HEADER, "Status"], *[[*row, "sementara" if row[0] == "0-4" else ""] for row in ROWS]],
    "provisional figures": [T, HEADER, *[[age, f"{m}*", f"{w} **"] for age, m, w in ROWS]],
}


@pytest.mark.parametrize("layout", ONE_YEAR)
@pytest.mark.parametrize("workbook", [False, True])
def test_one_year(layout, workbook):
    cleaned = read({"Sheet1": ONE_YEAR[layout]} if workbook else ONE_YEAR[layout])
    assert series(cleaned) == both()
    assert classes(cleaned) == [(age, age + 5) for age in range(0, 75, 5)] + [(75, None)]
    assert not codes(cleaned)


LATER = [TITLE.replace("2020", "2025")]
PAIRS = list(zip(ROWS, plus(7), strict=True))
TWO_YEARS = {
    "one under the other": [*TABLE, ["Sumber: BPS 2021"], [], LATER, HEADER, *plus(7)],
    "short second title": [UNDATED, ["Tahun 2020"], HEADER, *ROWS, [], ["Tahun 2025"], HEADER, *plus(7)],
    "side by side": [[TITLE, "", "", "", *LATER], [*HEADER, "", *HEADER], *[[*a, "", *b] for a, b in PAIRS]],
    "sections": [UNDATED, HEADER, [2020], *ROWS, TOTAL, [2025], *plus(7)],
    "year merged down": [
        UNDATED,
        ["Tahun", *HEADER],
        *[[y if r[0] == "0-4" else "", *r] for y, n in ((2020, 0), (2025, 7)) for r in plus(n)],
    ],
    "years over sexes": [
        UNDATED,
        ["Umur", 2020, "", 2025, ""],
        ["", "L", "P", "L", "P"],
        *[[*a, *b[1:]] for a, b in PAIRS],
    ],
    "sexes over years": [
        ["Kelompok Umur", *UNDATED],
        ["", "Laki-laki", "", "Perempuan", ""],
        ["", 2020, "2025*", 2020, "2025*"],
        *[[a[0], a[1], b[1], a[2], b[2]] for a, b in PAIRS],
    ],
    "fused": [UNDATED, ["umur", "L2020", "P2020", "L2025", "P2025"], *[[*a, *b[1:]] for a, b in PAIRS]],
    "a sheet per year": {
        "Catatan": [["Diolah dari BPS"]],
        "2020": [UNDATED, HEADER, *ROWS],
        "2025": [UNDATED, HEADER, *plus(7)],
    },
    "a sheet per sex": {
        sex: [UNDATED, ["Umur", 2020, 2025], *[[age, n, n + 7] for age, n in zip(AGES, values, strict=True)]]
        for sex, values in SEXES
    },
    "beside another subject": {
        "A": TABLE,
        "B": [LATER, HEADER, *plus(7)],
        "C": [["Jumlah Penduduk Miskin Menurut Kelompok Umur di Kabupaten Contoh, 2020"], HEADER, *plus(-5000)],
    },
}


@pytest.mark.parametrize("layout", TWO_YEARS)
def test_two_years(layout):
    cleaned = read(TWO_YEARS[layout])
    assert series(cleaned) == both() | both(year=2025, plus=7)
    assert not codes(cleaned)


AREAS = (("Cibinong", 0), ("Parung", 7))
TWO_AREAS = {
    "a sheet each": {name: [T, HEADER, *plus(n)] for name, n in AREAS},
    "sections": [T, HEADER, *[row for name, n in AREAS for row in ([name], *plus(n))]],
    "merged down": [T, ["Kecamatan", *HEADER], *[[a if r[0] == "0-4" else "", *r] for a, n in AREAS for r in plus(n)]],
    "with their total": [
        T,
        ["Kecamatan", *HEADER],
        *[[name, *row] for name, n in AREAS for row in plus(n)],
        *[["Jumlah", age, 2 * m + 7, 2 * w + 7] for age, m, w in ROWS],
    ],
    "with the regency as their total": [
        ["Tahun", "Kabupaten", "Kecamatan", *HEADER],
        *[[2020, "Kabupaten Contoh", name, *row] for name, n in AREAS for row in plus(n)],
        *[[2020, "Kabupaten Contoh", "Kabupaten Contoh", age, 2 * m + 7, 2 * w + 7] for age, m, w in ROWS],
    ],
    "with the regency's bare name as their total": [
        T,
        ["Kecamatan", *HEADER],
        *[[name, *row] for name, n in AREAS for row in plus(n)],
        *[["CONTOH", age, 2 * m + 7, 2 * w + 7] for age, m, w in ROWS],
    ],
    "across": [
        [TITLE.replace("Umur dan", "Umur, Kecamatan dan")],
        ["Umur", "Cibinong", "", "Parung", ""],
        ["", "L", "P", "L", "P"],
        *[[*a, *b[1:]] for a, b in PAIRS],
    ],
}


@pytest.mark.parametrize("layout", TWO_AREAS)
def test_two_areas(layout):
    cleaned = read(TWO_AREAS[layout])
    assert series(cleaned) == both("Cibinong") | both("Parung", plus=7)
    assert cleaned.places["name"][cleaned.places["parent"][1:]].tolist() == ["Kabupaten Contoh"] * 2
    assert not codes(cleaned)


def test_a_district_called_sumber_is_no_footnote():
    rows = [
        ["Kecamatan", "Tahun", "Kelahiran"],
        ["Sumber", 2020, 900],
        ["Talun", 2020, 800],
        ["Sumber Jaya", 2020, 2001],
    ]
    assert read([*rows, ["Sumber: Dinkes", 2021]]).figures["value"].tolist() == [900, 800, 2001]


def test_figures_remember_their_cell():
    figures = read({"Data": [[], *[["", *row] for row in TABLE]]}).figures
    row = figures[(figures["sex"] == "female") & (figures["age_start"] == 10)].iloc[0]
    assert (row["sheet"], row["cell"], row["value"]) == ("Data", "D6", WOMEN[2])
    assert read(ONE_YEAR["urban and rural"]).figures["cell"][0] == "C4+E4"
    assert read([T, [], ["line\nbreak"], HEADER, *ROWS]).figures["cell"][0] == "C5"


@pytest.mark.parametrize(
    ("five", "ten"),
    [
        ("9-May", "14-Oct"),
        ("05-Sep", "Okt-14"),
        (datetime.datetime(2024, 9, 5), datetime.datetime(2014, 10, 1)),
        (datetime.date(2023, 5, 9), datetime.date(2023, 10, 14)),
        (45421, 41913),
    ],
)
def test_ages_that_became_dates(five, ten):
    ages = ["0-4", five, ten, *AGES[3:]]
    assert series(read({"x": [T, HEADER, *zip(ages, MEN, WOMEN, strict=True)]})) == both()
    assert series(read({"x": [T, ["Sex", *ages], ["M", *MEN], ["F", *WOMEN]]})) == both()


def test_single_ages_across():
    rows = [T, ["JK", *range(75), "75+"], ["P", *range(900, 824, -1)]]
    cleaned = read(rows)
    assert cleaned.figures["value"].tolist() == list(range(900, 824, -1))
    assert classes(cleaned)[-2:] == [(74, 75), (75, None)]


def test_counts_that_look_like_years_are_counts():
    rows = [
        ["Kecamatan", "Tahun", "Jumlah Kelahiran"],
        ["Parung", 2020, 2019],
        ["Ciawi", 2020, 2021],
        ["Tajur", 2020, 950],
    ]
    assert [values[0] for values in series(read(rows)).values()] == [2021, 2019, 950]
    assert series(read([T, HEADER, *[[age, 2000 + n, 1990 + n] for n, age in enumerate(AGES)]]))[
        "Kabupaten Contoh", "population", "female", 2020
    ] == list(range(1990, 2006))


def test_fertility_by_province_and_regency_in_one_column():
    names = [
        "JAMBI",
        "KERINCI",
        "MERANGIN",
        "KOTA JAMBI",
        "GORONTALO",
        "BOALEMO",
        "GORONTALO",
        "POHUWATO",
        "KOTA GORONTALO",
    ]
    rows = [
        ["Angka Kelahiran Menurut Kelompok Umur Ibu (ASFR) Hasil Long Form SP2020, 2022"],
        ["Provinsi/Kabupaten/Kota", *AGES[3:10], "TFR"],
        *[[name, 20 + n, 100, 130, 100, 60, 18, 3, 2.15] for n, name in enumerate(names)],
    ]
    cleaned = read({"ASFR": rows})
    places, first = cleaned.places, cleaned.figures.query("age_start == 15")
    assert not codes(cleaned)
    assert first["value"].tolist() == pytest.approx([(20 + n) / 1000 for n in range(9)])
    assert places["level"].tolist() == ["province", *["regency"] * 3, "province", *["regency"] * 4]
    assert places["parent"].tolist() == [-1, 0, 0, 0, -1, 4, 4, 4, 4]
    assert set(cleaned.figures["measure"]) == {"asfr", "tfr"} and set(cleaned.figures["year"]) == {2022}


def test_sections_tell_kabupaten_from_kota():
    rows = [
        ["Umur Harapan Hidup Menurut Kabupaten/Kota di Provinsi Jawa Barat (tahun)"],
        ["Kabupaten/Kota", 2023],
        *[["Kabupaten/Regency"], ["1. Bogor", "71,92"], ["2. Sukabumi", "71,83"]],
        *[["Kota/Municipality"], ["1. Bogor", "74,45"], ["Jawa Barat", "73,80"]],
    ]
    assert {key[0]: values[0] for key, values in series(read(rows)).items()} == {
        "Kabupaten Bogor": 71.92,
        "Kabupaten Sukabumi": 71.83,
        "Kota Bogor": 74.45,
        "Jawa Barat": 73.8,
    }


def test_life_table_gives_its_rates_and_life_expectancy_at_birth():
    rows = [["Tabel Kematian Perempuan Provinsi Bali, 2020"], ["x", "n", "nqx", "lx", "ex"]]
    rows += [
        [0, 1, 0.02, 100000, 74.5],
        [1, 4, 0.004, 98000, 75.0],
        [5, 5, 0.002, 97608, 71.3],
        [10, 5, 1, 97413, 66.4],
    ]
    cleaned = read(rows)
    assert series(cleaned) == {
        ("Bali", "qx", "female", 2020): [0.02, 0.004, 0.002, 1],
        ("Bali", "life_expectancy", "female", 2020): [74.5],
    }
    assert classes(cleaned)[-4:] == [(0, 1), (1, 5), (5, 10), (10, None)]


def test_rates_by_period_with_a_row_for_tfr():
    rows = [
        ["ASFR Provinsi Bali"],
        ["Umur Ibu", "2020-2025"],
        *zip(AGES[3:10], [20, 100, 130, 100, 60, 18, 2], strict=True),
    ]
    cleaned = read([*rows, ["TFR", 2.15]])
    assert series(cleaned) == {
        ("Bali", "asfr", "total", 2020): pytest.approx([0.02, 0.1, 0.13, 0.1, 0.06, 0.018, 0.002]),
        ("Bali", "tfr", "total", 2020): [2.15],
    }
    assert set(cleaned.figures["year_end"]) == {2025}


def test_stillbirths_are_not_births():
    rows = [["kabupaten", "status_kelahiran", "jenis_kelamin", "jumlah_kelahiran", "tahun"]]
    rows += [["KABUPATEN BOGOR", "HIDUP", "PEREMPUAN", 49720, 2012], ["KABUPATEN BOGOR", "MATI", "PEREMPUAN", 47, 2012]]
    assert series(read(rows)) == {("KABUPATEN BOGOR", "births", "female", 2012): [49720]}
    across = [
        ["Kabupaten", "Tahun", "Lahir Hidup", "Lahir Mati", "Lahir Hidup + Mati"],
        ["Bogor", 2012, 49720, 47, 49767],
    ]
    assert series(read(across)) == {("Bogor", "births", "total", 2012): [49720]}


@pytest.mark.parametrize(
    "title",
    [
        "Jumlah Penduduk Miskin Menurut Kelompok Umur di Kabupaten Contoh, 2020",
        "Penduduk yang Memiliki Jaminan Kesehatan Menurut Umur di Kabupaten Contoh, 2020",
        "Jumlah Pengunjung Perpustakaan Menurut Umur di Kabupaten Contoh, 2020",
        "Migrasi Masuk Seumur Hidup Kabupaten Contoh 2020",
        "Number of Dengue Cases by Age in Contoh Regency, 2020",
        "Pengguna Internet Menurut Kelompok Umur di Kabupaten Contoh, 2020",
        "Persentase Penduduk Menurut Kelompok Umur di Kabupaten Contoh, 2020",
    ],
)
def test_another_subject_is_never_a_population(title):
    for rows, name in (([[title], HEADER, *ROWS], "data.csv"), ([HEADER, *ROWS], f"{title}.csv")):
        with pytest.raises(Refusal, match="--as-measure") as refusal:
            read(rows, name)
        assert refusal.value.finding.code == "not-population"
    assert series(read([[title], HEADER, *ROWS], measure="population")) == both()


def test_deaths_by_age_are_deaths():
    cleaned = read([[TITLE.replace("Penduduk", "Kematian Penduduk")], HEADER, *ROWS])
    assert set(cleaned.figures["measure"]) == {"deaths"}


def test_a_further_dimension_without_total_is_refused():
    rows = [T, ["Suku", *HEADER], *[[group, *row] for group in ("Sunda", "Betawi") for row in ROWS]]
    with pytest.raises(Refusal, match="'Suku'"):
        read(rows)


@pytest.mark.parametrize(
    "name", ["Sweden", "=1+1", "<script>alert(1)</script>", "NA", "Total", "12", "Côte d'Ivoire", "Desa", "# 5"]
)
def test_plain_format_takes_names_as_they_are(name):
    rows = [PLAIN, *[[name, 2020, "population", "female", age, n + 0.5] for age, n in zip(AGES, WOMEN, strict=True)]]
    cleaned = read([*rows, [name, 2020, "life_expectancy", "female", "", 74.5]])
    assert series(cleaned) == {
        (name, "population", "female", 2020): [n + 0.5 for n in WOMEN],
        (name, "life_expectancy", "female", 2020): [74.5],
    }
    assert not cleaned.findings


def test_plain_format_with_every_column():
    rows = [["value", "unit", "year_end", "parent", "region_code", *PLAIN[:5]]]
    for name, code, parent in (
        ("Mekar", "3201010001", "3201010"),
        ("Mekar", "3201010002", "Nanggung"),
        ("Nanggung", "3201010", ""),
    ):
        rows += [[1.5, "thousands", "", parent, code, name, 2020, "population", "female", age] for age in ("0-4", "5+")]
    rows += [[-12, "", 2025, "", "3201010", "Nanggung", 2020, "net_migration", "male", ""]]
    cleaned = read(rows)
    assert cleaned.places[["name", "code", "parent"]].to_numpy().tolist() == [
        ["Nanggung", "3201010", -1],
        ["Mekar", "3201010001", 0],
        ["Mekar", "3201010002", 0],
    ]
    assert sorted(cleaned.figures["value"]) == [-12, *[1500] * 6]
    assert cleaned.figures["year_end"].dropna().tolist() == [2025]


@pytest.mark.parametrize("name", ["X", "Kota", "Bali"])
def test_plain_rows_whose_value_looks_like_a_year(name):
    cleaned = read([PLAIN, [name, 2020, "births", "female", "", 2015], [name, 2020, "deaths", "total", "", 1999]])
    assert series(cleaned) == {(name, "births", "female", 2020): [2015], (name, "deaths", "total", 2020): [1999]}


def test_plain_format_has_no_subtotals():
    villages = (("Cipayung", 20), ("Setu", 10), ("Ceger", 10))
    rows = [[name, 2020, "population", "female", age, n, "Cipayung"] for name, n in villages for age in AGES]
    assert len(series(read([[*PLAIN, "parent"], *rows]))) == 3


def test_codes_of_both_systems():
    head = ["bps_kode_kecamatan", "bps_nama_kecamatan", "KODE_KEC", "kemendagri_nama_kecamatan", "tahun", *HEADER]
    places = read([head, *[["3273120", "UJUNG BERUNG", "32.73.26", "UJUNGBERUNG", 2020, *row] for row in ROWS]]).places
    assert places.iloc[0].tolist() == ["UJUNG BERUNG", "district", "3273120", "327326", -1]
    papua = read(
        [["kode_provinsi", "provinsi", "tahun", "tfr"], [91, "PAPUA", 2020, 2.7], [11, "ACEH", 2020, 2.4]]
    ).places
    assert papua["code"].isna().all() and papua["kemendagri_code"].tolist() == ["91", "11"]
