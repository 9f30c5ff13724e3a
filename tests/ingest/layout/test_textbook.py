"""Tables as textbooks, actuaries and spreadsheets leave them."""

import pytest

from leslie_tasks.ingest.formats.numerals import read_ratio
from tests.ingest.samples import (
    HEADER,
    MEN,
    PLAIN,
    ROWS,
    TITLE,
    WOMEN,
    both,
    classes,
    codes,
    keys,
    read,
    refusal_of,
    series,
)

DEER = {"region": "Rusa", "year": 2020}
STUDY = ["Age group", "Female", "a_i", "b_i"]


def herd(labels, headings=STUDY, b=(0.6, 0.25, "")):
    return [headings, *zip(labels, (120, 70, 30), (0, 3, 2), b, strict=True)]


def in_plain_format(labels):
    columns = {"population": (120, 70, 30), "a": (0, 3, 2), "b": (0.6, 0.25)}
    return [
        PLAIN,
        *[["Rusa", 2020, m, "female", *pair] for m in columns for pair in zip(labels, columns[m], strict=False)],
    ]


@pytest.mark.parametrize(
    ("table", "width"),
    [
        (herd(["0-2", "2-4", "4-6"]), 2),
        (herd(["0-1", "1-2", "2-3"]), 1),
        (herd(["0-1", "2-3", "4-5"]), 2),
        (herd(["1-2", "3-4", "5-6"]), 2),
        (herd([0, 2, 4]), 2),
        (herd([1, 2, 3]), 1),
        (herd([1, 2, 3], ["Kelas", "Jumlah betina", "Tingkat kesuburan", "Tingkat ketahanan hidup"]), 1),
        (herd([1, 2, 3], ["i", "Female", "a", "b"]), 1),
        (herd([0, 1, 2], ["Age", "Females", "Fecundity", "Survival"]), 1),
        (herd([0, 1, 2], b=("3/5", "1/4", "")), 1),
        (herd([0, 1, 2], b=("60%", "25 %", "-")), 1),
        (herd([0, 1, 2], ["Umur", "Betina", "a", "b (%)"], b=(60, 25, "")), 1),
        (herd([0, 1, 2], ["Umur", "Betina", "Angka kelahiran (a)", "Peluang hidup (b)"]), 1),
        (herd([0, 1, 2], ["Age class", "Number of females", "Birth rate", "Survival rate"]), 1),
        ([list(row) for row in zip(*herd(["0-2", "2-4", "4-6"], ["Kelas umur", "Betina", "a", "b"]), strict=True)], 2),
        (in_plain_format(["0-5", "5-10", "10-15"]), 5),
        (in_plain_format([1, 2, 3]), 1),
    ],
)
def test_a_textbooks_table(table, width):
    cleaned = read(table, **DEER)
    assert {key[1:3]: values for key, values in series(cleaned).items()} == {
        ("population", "female"): [120, 70, 30],
        ("a", "female"): [0, 3, 2],
        ("b", "female"): [0.6, 0.25],
    }
    assert classes(cleaned) == [(n * width, (n + 1) * width) for n in range(3)] and not codes(cleaned)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/2", 0.5),
        ("½", 0.5),
        ("1 1/2", 1.5),
        ("1½", 1.5),
        ("12,5%", 0.125),
        ("1/0", None),
        ("2", None),
        ("1/2/3", None),
    ],
)
def test_ratios(text, value):
    assert read_ratio(text) == value


@pytest.mark.parametrize(
    "labels", [["I", "II", "III"], ["Kelas 1", "Kelas 2", "Kelas 3"], ["muda", "remaja", "dewasa"]]
)
def test_classes_with_names_are_read_in_their_order(labels):
    cleaned = read(herd(labels, ["Kelas", "n", "Fi", "Pi"]), sex="female", **DEER)
    assert list(series(cleaned).values()) == [[120, 70, 30], [0, 3, 2], [0.6, 0.25]]
    assert codes(cleaned) == ["age-inferred"]


def test_a_fraction_is_no_count():
    assert codes(read([STUDY, [0, "1/2", 0, 0.5], [1, 70, 2, ""]], **DEER)) == ["unreadable-number"]


LIFE_TABLE = [[0, 100000, 98500], [1, 98000, 390000], [5, 97020, 483000], [10, 96000, 5760000]]


@pytest.mark.parametrize(("written", "case"), [("{}", str), ("{:,}", str.upper), ("{:_}", str.lower)])
def test_survivors_give_the_rates(written, case):
    rows = [[age, *(written.format(n).replace("_", ".") for n in figures)] for age, *figures in LIFE_TABLE]
    cleaned = read([["Umur", case("lx"), case("Lx")], *rows], sex="female", **DEER)
    assert series(cleaned) == {
        ("Rusa", "mx", "female", 2020): pytest.approx([2000 / 98500, 980 / 390000, 1020 / 483000, 1 / 60]),
    }
    assert classes(cleaned) == [(0, 1), (1, 5), (5, 10), (10, None)] and not codes(cleaned)


def test_survivors_alone_give_the_chances_of_dying():
    cleaned = read([["Umur", "lx"], *[row[:2] for row in LIFE_TABLE]], **DEER)
    assert series(cleaned) == {("Rusa", "qx", "total", 2020): pytest.approx([0.02, 0.01, 1020 / 97020, 1])}


def test_survivors_of_each_sex_from_a_radix_of_one():
    rows = [["x", "l(x) male", "l(x) female"], [0, 1, 1], [1, 0.9, 0.95], [2, 0.81, 0.76]]
    found = series(read(rows, **DEER))
    assert found["Rusa", "qx", "male", 2020] == pytest.approx([0.1, 0.1])
    assert found["Rusa", "qx", "female", 2020] == pytest.approx([0.05, 0.2])


def test_survivors_that_rise_name_their_cell():
    rows = [["Umur", "lx"], [0, 100000], [1, 98000], [5, 98700], [10, 96000]]
    assert "B4" in refusal_of(rows, **DEER).message


SMALL = [[age, m // 35, w // 35] for age, m, w in ROWS]


def as_a_spreadsheet_stores(rows):
    cells = [[age, *(n / 1000 if n >= 1000 else n for n in figures)] for age, *figures in rows]
    return {"Sheet": [["Jumlah Penduduk Kecamatan Contoh, 2020"], HEADER, *cells]}


def test_thousands_marks_that_became_decimal_points():
    men, women = ([row[at] for row in SMALL] for at in (1, 2))
    proved = read(as_a_spreadsheet_stores([*SMALL, ["Jumlah", sum(men), sum(women)]]))
    unproved = read(as_a_spreadsheet_stores(SMALL))
    summed = as_a_spreadsheet_stores(SMALL)
    summed["Sheet"].append(["Jumlah", *(sum(row[at] for row in summed["Sheet"][2:]) for at in (1, 2))])
    for cleaned in (proved, unproved, read(summed)):
        assert list(series(cleaned).values()) == [women, men]
    assert not codes(proved) and codes(unproved) == ["number-format-inferred"]


def test_true_decimals_are_left_alone():
    thousands = [[age, m / 1000, w / 1000] for age, m, w in [["0-4", 42000, WOMEN[0]], *ROWS[1:]]]
    cleaned = read({"Sheet": [[TITLE], HEADER, *thousands]})
    assert series(cleaned)["Kabupaten Contoh", "population", "male", 2020] == [42000, *MEN[1:]]
    assert "lost-thousands-unproved" not in keys(cleaned)


def test_full_width_digits():
    wide = str.maketrans("0123456789", "０１２３４５６７８９")
    rows = [["Wilayah", "Tahun", *HEADER], *[["Kabupaten Contoh", 2020, *row] for row in ROWS]]
    assert series(read([[str(cell).translate(wide) for cell in row] for row in rows])) == both()
