"""Labels and numbers, by example and by fuzzing, and whole tables written and read back."""

import math

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest.formats.numerals import State, read_numbers
from leslie_tasks.ingest.layout.age_labels import NO_END, OLDEST, parse_age, settle
from leslie_tasks.ingest.layout.labels import basis_in, meaning, subject
from tests.ingest.samples import AGES, as_csv, codes, read, series


@pytest.mark.parametrize(
    ("bounds", "labels"),
    [
        (
            (0, 5),
            ["0-4", "00 - 04", "0–4 tahun", "Umur 0 s/d 4 Thn", "0 to 4 years", "<5", "<= 4", "'0-4", "[0,5)", "0_4"],
        ),
        (
            (75, NO_END),
            [
                "75+",
                "75 +",
                ">75",
                "≥ 75",
                ">=75",
                "75 ke atas",
                "75 Tahun Keatas",
                "75 and over",
                "75+ tahun",
                "usia_75_thn_ke_atas",
                "lebih_dari_75",
            ],
        ),
        ((0, 1), ["<1", "0", "0 tahun", "under 1", "kurang dari 1 tahun", "0-11 bulan", "0-12 Bulan"]),
        ((1, 5), ["1-4", "4-Jan", "1-Apr"]),
        (None, ["", "Jumlah", "2019-2024", "9-5", "200", "0-6 bulan", "-4", "2.5", "2024-03-01", "<0"]),
    ],
)
def test_age_labels(bounds, labels):
    assert {label: (age := parse_age(label)) and age[:2] for label in labels} == dict.fromkeys(labels, bounds)


@pytest.mark.parametrize(
    ("before", "label", "start"), [("70-74", ">75", 75), ("70-74", ">74", 75), ("71-75", ">75", 76)]
)
def test_above_starts_where_the_class_before_ends(before, label, start):
    assert settle([parse_age(before), parse_age(label)], fertility=False)[0][1].start == start


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1234", 1234, 1234),
        ("1.234,5", None, 1234.5),
        ("1,234.5", 1234.5, None),
        ("1 234", 1234, 1234),
        ("1\u00a0234,5", None, 1234.5),
        ("1.234", 1.234, 1234),
        ("0,997", None, 0.997),
        ("2.881.400", None, 2881400),
        ("−12", -12, -12),
        ("12,5*", None, 12.5),
        ("1.2e3", 1200, None),
        ("12.34.5", None, None),
        ("1 23", None, None),
        ("12%", None, None),
        ("inf", None, None),
    ],
)
def test_numbers(text, point, comma):
    found = read_numbers(pa.array([text]))
    assert [None if math.isnan(value[0]) else value[0] for value in (found.point, found.comma)] == [point, comma]


NOISE = st.text(max_size=30) | st.text("0123456789.,-+ <>=eE*/tahun²٣", max_size=12)


@settings(max_examples=400)
@given(NOISE)
def test_parsers_give_a_value_or_nothing(text):
    age = parse_age(text)
    assert age is None or (0 <= age.start < age.end and age.start <= OLDEST)
    found = read_numbers(pa.array([text]))
    assert (found.state[0] == State.NUMBER) == (math.isfinite(found.point[0]) or math.isfinite(found.comma[0]))
    assert all(1800 <= year <= 2200 for year in meaning(text).years)
    subject(text, strict=True), basis_in(text)


LABELS = "||Umur|Tahun|Jumlah|L|P|Wilayah|Kecamatan|Aceh|Kota A|TFR|Kelahiran|measure|parent|kode|Semester|Perkotaan|x"
LABELS += "|a|b|lx|Lx|Penduduk|Satuan|Jiwa|Juni|Jan-Des|Bulan|nmkec|Migrasi Risen|Neto|1/2|2005-10|202401|0 L|Kelas"
CELLS = st.sampled_from(f"{LABELS}|0-4|5-9|10+|0|1|5|2020|2020-2025|1.234|7,5|-|...".split("|"))


@settings(max_examples=300)
@given(st.lists(st.lists(CELLS, min_size=2, max_size=6), min_size=2, max_size=6), st.booleans())
def test_any_grid_gives_figures_or_a_refusal(rows, hinted):
    try:
        figures = read(rows, **({"region": "Aceh", "year": 2020} if hinted else {})).figures
    except Refusal as refusal:
        assert "data.csv" in str(refusal) and refusal.finding.code != "reader-fault"
    else:
        assert not figures.duplicated(["place", "measure", "sex", "year", "year_end", "age_start"]).any()


NUMBER_FORMATS = [("", "."), (",", "."), (".", ","), (" ", ","), ("", ",")]
AGE_FORMATS = ["{}-{}", "{:02} - {:02}", "{}–{} tahun", "{} s/d {}"]
KEYS = [(sex, year) for sex in ("male", "female") for year in (2020, 2025)]
SEX = {"male": "Laki-laki", "female": "Perempuan"}


def down(ages, table, unit):
    head = [["Umur", "Laki-laki" + unit, "", "Perempuan" + unit, ""], ["", 2020, 2025, 2020, 2025]]
    return [*head, *zip(ages, *table.values(), strict=True)]


def across(ages, table, unit):
    return [
        ["Penduduk" + unit],
        ["Tahun", "Jenis Kelamin", *ages],
        *[[y, SEX[s], *row] for (s, y), row in table.items()],
    ]


def long(ages, table, unit):
    rows = [[age, SEX[s], cell, y] for (s, y), row in table.items() for age, cell in zip(ages, row, strict=True)]
    return [["kelompok_umur", "jenis_kelamin", "jumlah_penduduk" + unit, "tahun"], *rows]


@settings(max_examples=100)
@given(
    hundreds=st.lists(st.integers(5, 1500), min_size=64, max_size=64),
    layout=st.sampled_from([down, across, long]),
    marks=st.sampled_from(NUMBER_FORMATS),
    age_format=st.sampled_from(AGE_FORMATS),
    last=st.sampled_from(["75+", ">75", "75 ke atas"]),
    thousands=st.booleans(),
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    case=st.sampled_from([str, str.upper, str.lower]),
)
def test_a_table_reads_back_equal(hundreds, layout, marks, age_format, last, thousands, separator, encoding, case):
    def written(persons):
        return (f"{persons / 1000:,.1f}" if thousands else f"{persons:,}").translate({44: marks[0], 46: marks[1]})

    persons = {key: [100 * n for n in hundreds[16 * at : 16 * at + 16]] for at, key in enumerate(KEYS)}
    table = {key: [*map(written, values), written(sum(values))] for key, values in persons.items()}
    ages = [age_format.format(5 * n, 5 * n + 4) for n in range(len(AGES) - 1)] + [last, "Jumlah"]
    rows = [[case(str(cell)) for cell in row] for row in layout(ages, table, " (ribu)" if thousands else "")]
    cleaned = read(as_csv(rows, separator, encoding), region="Kabupaten Contoh")
    assert series(cleaned) == {("Kabupaten Contoh", "population", *key): values for key, values in persons.items()}
    assert not codes(cleaned)
