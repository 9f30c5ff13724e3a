"""Each remedy that the reader's messages offer, followed to a clean reading."""

import re

import pytest

from leslie_tasks.core.findings import Refusal
from tests.ingest.samples import AGES, HEADER, MEN, PLAIN, ROWS, TABLE, TITLE, TOTAL, WOMEN, as_csv, codes, plus, read

T, UNDATED = [TITLE], [TITLE.removesuffix(", 2020")]
WHERE = {"region": "Kabupaten Contoh", "year": 2020}
ABROAD = {"region": "Atlantis", "year": 2020}


def column(heading, values=WOMEN):
    return [["Umur", heading], *zip(AGES, values, strict=True)]


def scaled(factor, digits=0):
    return [round(n * factor, digits) for n in WOMEN]


def with_row(*rows):
    """The table, with these in place of 30-34."""
    return [T, HEADER, *ROWS[:6], *rows, *ROWS[7:]]


def plain(*rows):
    return [PLAIN, *[["Arcadia", *row] for row in rows]]


def parented(parent):
    areas = [("Mekar", "3201010", ""), ("Mekar", "3201020", ""), ("Sari", "", parent)]
    return [["region", "region_code", "parent", *PLAIN[1:]], *[[*area, 2020, "tfr", "total", "", 2] for area in areas]]


SHARES = column("Perempuan", scaled(100 / sum(WOMEN), 2))
SOUND = with_row(ROWS[6])
BY_GROUP = [T, ["Suku", *HEADER], *[[name, *row] for name in ("Sunda", "Betawi") for row in ROWS]]
BIRTHS = [["Kecamatan", "Kelahiran"], ["Parung", 1.9]]
STUDY = [["Umur", "Perempuan 2015", "Perempuan 2020", "Kelahiran"], *zip(AGES, WOMEN, WOMEN, [9] * 16, strict=True)]

# A finding's key, the table and flags that give it, and the flags that its message names.
BY_FLAG = [
    ("other-subject", [["Jumlah Santri Menurut Umur"], *column("Jumlah")], {}, {"measure": "population"} | WHERE),
    ("columns-unknown", column("cacah"), WHERE, {"measure": "population"}),
    ("percentages", SHARES, ABROAD, {"unit": "thousands"}),
    ("measure-unknown", [["Provinsi", 2020], ["Bali", 2.04]], {}, {"measure": "tfr"}),
    ("year-unknown", [UNDATED, HEADER, *ROWS], {}, {"year": 2020}),
    ("column-year-unknown", STUDY, {"region": "Atlantis"}, {"year": 2020}),
    ("region-unknown", [HEADER, *ROWS], {"year": 2020}, {"region": "Atlantis"}),
    ("region-and-year-unknown", [HEADER, *ROWS], {}, WHERE),
    ("unit-unknown", column("Perempuan", scaled(0.001, 1)), ABROAD, {"unit": "thousands"}),
    ("count-unit-unknown", BIRTHS, {"year": 2020}, {"unit": "thousands"}),
    ("number-format-unknown", plain([2020, "births", "total", "", "1.900"]), {}, {"unit": "persons"}),
    (
        "region-likely-national",
        column("Jumlah", scaled(270_200 / sum(WOMEN))),
        {"year": 2020},
        {"region": "Kota Uji", "unit": "persons"},
    ),
    ("year-conflict", {"2021": TABLE}, {}, {"year": 2021}),
    ("size-implausible", TABLE, {"region": "Desa Contoh"}, {"region": "Kota Contoh"}),
    ("unit-from-level", [T, *column("Perempuan", scaled(0.001))], {}, {"unit": "thousands"}),
    ("impossible-value", [["Provinsi", "AKB"], ["Bali", 0.9]], {"year": 2020}, {"unit": "per-1000"}),
    ("doubled-class", {"A": TABLE, "B": [T, HEADER, *plus(5)]}, {}, {"sheet": "A"}),
]
# A finding's key, the table that gives it, and the table as its message asks for it.
BY_EDIT = [
    ("no-figures", [T, HEADER, *[[age, "...", "..."] for age in AGES]], SOUND),
    ("no-header", [T, *ROWS], SOUND),
    ("columns-unknown", [T, *column("cacah")], [T, *column("Penduduk")]),
    (
        "no-ages",
        [["Provinsi", "ASFR 2020"], ["Bali", 60]],
        [["ASFR Bali 2020"], ["Umur", "ASFR"], *[[age, 60] for age in AGES[3:10]]],
    ),
    ("extra-dimension", BY_GROUP, [T, ["Wilayah", *HEADER], *BY_GROUP[2:]]),
    ("unreadable-label", plain(["20x0", "tfr", "total", "", 2]), plain([2020, "tfr", "total", "", 2])),
    ("row-too-long", as_csv(SOUND).replace(b"36975", b"36,975"), as_csv(SOUND).replace(b"36975", b'"36,975"')),
    ("parent-unclear", parented("Mekar"), parented("3201010")),
    (
        "population-period",
        plain(["2015-2020", "population", "total", "0+", 9]),
        plain([2020, "population", "total", "0+", 9]),
    ),
    (
        "total-with-age",
        plain([2020, "population_total", "total", "0+", 9]),
        plain([2020, "population_total", "total", "", 9]),
    ),
    ("unreadable-number", with_row(["30-34", "36g75", 36082]), SOUND),
    ("missing-value", with_row(["30-34", "", 36082]), with_row(["30-34", 0, 36082])),
    ("negative-value", with_row(["30-34", -36975, 36082]), SOUND),
    ("doubled-class", with_row(ROWS[6], ["30-34", 1, 2]), SOUND),
    ("overlapping-class", with_row(["28-34", *ROWS[6][1:]]), SOUND),
    ("missing-class", with_row(), SOUND),
    ("unreadable-age", [*SOUND[:-1], ["tua", *ROWS[-1][1:]]], SOUND),
    ("total-mismatch", [*with_row(["30-34", 3697, 36082]), TOTAL], [*SOUND, TOTAL]),
    ("no-open-class", SOUND[:-3], [*SOUND[:-4], ["60+", MEN[12], WOMEN[12]]]),
    ("part-only", [[f"{TITLE} (Perkotaan)"], HEADER, *ROWS], [[f"{TITLE} (Perkotaan dan Perdesaan)"], HEADER, *ROWS]),
    ("period-short", plain(["2005-10", "tfr", "total", "", 2]), plain(["Oktober 2005", "tfr", "total", "", 2])),
]


def findings_of(table, **hints):
    try:
        return read(table, **hints).findings
    except Refusal as refusal:
        return [refusal.finding]


def assert_mended(key, table, **hints):
    cleaned = read(table, **hints)
    assert len(cleaned.figures) and not codes(cleaned) and key not in [item.key for item in cleaned.findings]


@pytest.mark.parametrize(("key", "table", "hints", "remedy"), BY_FLAG, ids=[case[0] for case in BY_FLAG])
def test_the_flags_that_a_message_names_mend_it(key, table, hints, remedy):
    message = next(item.message for item in findings_of(table, **hints) if item.key == key)
    assert set(remedy) - {"year"} <= set(re.findall(r"--(?:as-)?(\w+)", message))
    assert_mended(key, table, **hints | remedy)


@pytest.mark.parametrize(("key", "table", "mended"), BY_EDIT, ids=[case[0] for case in BY_EDIT])
def test_the_edit_that_a_message_asks_for_mends_it(key, table, mended):
    assert key in [item.key for item in findings_of(table)]
    assert_mended(key, mended)


@pytest.mark.parametrize(
    ("table", "name", "hints", "field", "value"),
    [
        (TABLE, "x.csv", {"year": 2021}, "year", 2021),
        ([T, *column("Jumlah")], "x.csv", {"sex": "female"}, "sex", "female"),
        (column("Jumlah"), "perempuan.csv", WHERE | {"sex": "male"}, "sex", "male"),
        (TABLE, "x.csv", {"measure": "deaths"}, "measure", "deaths"),
        ([T, *column("Perempuan (Ribu)")], "x.csv", {"unit": "thousands"}, "value", 1000 * WOMEN[0]),
        ([T, ["Umur", "mx"], ["0+", 2]], "x.csv", {"unit": "per-1"}, "value", 2),
    ],
)
def test_a_flag_overrides_what_a_note_says_was_inferred(table, name, hints, field, value):
    assert read(table, name, **hints).figures[field][0] == value
