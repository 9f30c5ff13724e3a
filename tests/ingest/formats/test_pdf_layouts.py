"""However a table is set on the page, it gives the same figures."""

import io

import pypdfium2
import pytest

from tests.ingest.formats.books import D_MEN, D_WOMEN, DISTRICT, SEX_HEADER, Book, age_rows, caption, expected, part_of
from tests.ingest.samples import AGES, codes, read, series

pytestmark = pytest.mark.usefixtures("without_a_process")

PROSE = "Penduduk usia 15-64 tahun tercatat 71 persen dari semua"
ROWS = age_rows()


def numbered_under_a_wrong_heading():
    header = [["", "", ("Jenis Kelamin/Sex", 3), "Rasio"], ["", "", "", "Perempuan/", "", "Jenis"]]
    header += [[("Desa", 2), "Laki-laki/Male", "Female", "Jumlah/Total", "Kelamin"]]
    rows = [[f"{at}.", *row, "101,25"] for at, row in enumerate(ROWS[:-1], 1)]
    return Book().by_age(rows=[*rows, [("Nama Kecamatan", 2), *ROWS[-1][1:], "99,80"]], header=header)


def ruled_by_a_word_processor():
    book = Book(title=None, font="times", size=11).sheet(watermark=False)
    book.set_xy(40, 60)
    book.multi_cell(0, 14, f"Tabel 4. Penduduk {DISTRICT} Menurut Umur dan Jenis Kelamin\nTahun 2023", align="C")
    book.ln(4)
    with book.table(text_align="CENTER", line_height=16) as table:
        for row in [["No", "Kelompok\nUmur", "Laki-laki\n(jiwa)", "Perempuan\n(jiwa)", "Jumlah"]]:
            table.row(row)
        for at, row in enumerate(ROWS, 1):
            table.row([str(at) if at < len(ROWS) else "", *map(str, row)])
    return book


def on_its_side(angle):
    book = Book().sheet()
    with book.rotation(angle, 300, 400):
        book.at = 200
        book.caption(caption()).grid(SEX_HEADER, ROWS)
    return book


def continued(header, mark):
    book = Book().sheet().caption(caption()).grid(SEX_HEADER, ROWS[:9])
    return book.sheet().lines(mark).grid(header, ROWS[9:])


def total_alone_overleaf():
    return Book().sheet().caption(caption()).grid(SEX_HEADER, ROWS[:-2]).sheet().grid([], ROWS[-2:])


def columns_continued():
    book = Book().sheet().caption(caption()).grid([row[:2] for row in SEX_HEADER], [row[:2] for row in ROWS])
    book.sheet().lines(["Lanjutan Tabel/Continued Table 3.2"])
    return book.grid([[row[0], *row[2:]] for row in SEX_HEADER], [[row[0], *row[2:]] for row in ROWS])


def beside_prose():
    book = Book(title=None, font="times", size=10).sheet(watermark=False)
    book.lines([PROSE] * 40, left=310)
    book.at = 70
    book.lines([PROSE] * 5).lines(["Tabel 1. Penduduk Menurut Umur dan Jenis Kelamin", f"di {DISTRICT}, 2023"])
    return book.grid([["Umur", "Laki-laki", "Perempuan", "Jumlah"]], ROWS, right=285).lines([PROSE] * 5)


def halves_side_by_side():
    rows = [[*left, *right] for left, right in zip(ROWS[:8], ROWS[8:16], strict=True)]
    return Book().by_age(rows=rows, header=[["Umur", "Laki-laki", "Perempuan", "Jumlah"] * 2])


def ages_across():
    rows = [[sex, *(row[at] for row in ROWS)] for at, sex in enumerate(("Laki-laki", "Perempuan", "Jumlah"), 1)]
    return Book(size=5).by_age(rows=rows, header=[["", ("Kelompok Umur", 17)], ["Kelamin", *AGES, "Jumlah"]])


def sexes_in_sections():
    rows = []
    for at, sex in enumerate(("Laki-laki", "Perempuan", "Laki-laki + Perempuan"), 1):
        rows += [[sex], *([row[0], row[at]] for row in ROWS)]
    return Book(size=7).by_age(rows=rows, header=[["Kelompok Umur", "Penduduk"]])


def with_marks_and_a_level_watermark():
    book = Book().sheet().caption(caption())
    first_row = book.at + len(SEX_HEADER) * book.leading
    book.grid(SEX_HEADER, ROWS)
    with book.local_context(font_size=5):
        book.text(558.2, first_row - 3, "1")
    with book.local_context(font_size=60):
        book.text(120, first_row + 13, "DRAFT 2024")
    return book


def printed_twice_for_bold():
    book = Book().sheet().caption(caption())
    top = book.at
    book.grid(SEX_HEADER, ROWS)
    book.at = top
    return book.grid(SEX_HEADER, ROWS, left=40.3, right=560.3)


def label_wrapped_around_the_total():
    book = Book().sheet().caption(caption(area=None)).grid(SEX_HEADER, ROWS[:-1])
    book.text(42, book.at - 5, "Kecamatan")
    book.text(42, book.at + 5, "Sukamaju")
    return book.grid([], [["", *ROWS[-1][1:]]])


def one_column_set_lower():
    book = Book().sheet().caption(caption())
    top = book.at + len(SEX_HEADER) * book.leading
    book.grid(SEX_HEADER, [[*row[:2], "", row[3]] for row in ROWS])
    book.at = top + 5
    return book.grid([], [["", "", row[2], ""] for row in ROWS])


def a_page_for_each_sex():
    book = Book()
    for at, sex in enumerate(("Laki-laki", "Perempuan"), 1):
        book.by_age(caption(subject=f"Penduduk {sex}"), [[row[0], row[at]] for row in ROWS], [["Umur", "Jumlah"]])
    return book


def a_registers_profile():
    book = Book(title=None, thousands=".").sheet(watermark=False)
    book.lines(["JUMLAH DAN PROPORSI PENDUDUK DIRINCI MENURUT UMUR", "Kecamatan : Sukamaju", "Tahun : 2023"])
    header = [["Umur", ("Laki-laki", 2), ("Perempuan", 2), ("Jumlah", 2)], ["", *["n (jiwa)", "%"] * 3]]
    return book.grid(header, [[age, men, "3,21", women, "3,11%", both, "6,32"] for age, men, women, both in ROWS])


LAYOUTS = {
    "spaces": lambda: Book().by_age(),
    "dots, centred": lambda: Book(thousands=".").by_age(align="centre"),
    "commas, to the left": lambda: Book(thousands=",", font="times").by_age(align="left"),
    "a typewriter's wide spaces": lambda: Book(font="courier").by_age(),
    "tight columns": lambda: Book().by_age(header=[["Umur", "L", "P", "L+P"]], right=165),
    "widely spaced ranges": lambda: Book().by_age(rows=age_rows(ages=[age.replace("-", "    -    ") for age in AGES])),
    "numbered": numbered_under_a_wrong_heading,
    "ruled": ruled_by_a_word_processor,
    "turned left": lambda: on_its_side(90),
    "turned right": lambda: on_its_side(270),
    "continued": lambda: continued(SEX_HEADER, ["Lanjutan Tabel/Continued Table 3.2"]),
    "continued under its header": lambda: continued(SEX_HEADER, []),
    "continued under its caption": lambda: continued(SEX_HEADER, ["Tabel 3.2 (lanjutan) " + " ".join(caption()[:2])]),
    "continued bare": lambda: continued([], []),
    "two rows overleaf": total_alone_overleaf,
    "columns continued": columns_continued,
    "beside prose": beside_prose,
    "side by side": halves_side_by_side,
    "ages across": ages_across,
    "sections": sexes_in_sections,
    "misspelt": lambda: Book().by_age(header=[["", "", "Perem-", ""], ["Umur", "Laki2", "puan/Famale", "Jumah"]]),
    "leaders": lambda: Book().by_age(rows=[[row[0] + "." * 90, *row[1:]] for row in ROWS]),
    "shares beside counts": a_registers_profile,
    "uneven": one_column_set_lower,
    "marks": with_marks_and_a_level_watermark,
    "false bold": printed_twice_for_bold,
    "wrapped label": label_wrapped_around_the_total,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_figures(layout):
    cleaned = read(LAYOUTS[layout]().data, "buku 2024.pdf")
    assert series(cleaned) == expected() and not codes(cleaned)


def test_a_page_for_each_sex():
    assert series(read(a_page_for_each_sex().data)) == {k: v for k, v in expected().items() if "total" not in k}


def test_a_page_that_the_viewer_turns():
    document, data = pypdfium2.PdfDocument(on_its_side(90).data), io.BytesIO()
    document[1].set_rotation(90)
    document.save(data)
    assert series(read(data.getvalue())) == expected()


def test_each_figure_has_its_own_page_row_and_column():
    figures = read(continued(SEX_HEADER, []).data).figures.query("sex == 'female'").set_index("age_start")
    assert figures.loc[[0, 40, 45], ["sheet", "cell"]].to_numpy().tolist() == [
        ["2", "R1C3"],
        ["2", "R9C3"],
        ["3", "R1C3"],
    ]


@pytest.mark.parametrize(
    "years", [[("2018", 3), ("2023", 3)], ["2018", "", "", "2023", "", ""]], ids=["centred", "left"]
)
def test_a_heading_over_several_columns_holds_for_each(years):
    men, women = part_of(D_MEN, 2), part_of(D_WOMEN, 2)
    rows = [[*earlier, *later[1:]] for earlier, later in zip(age_rows(men, women), ROWS, strict=True)]
    header = [["", *years], *([row[0], *row[1:] * 2] for row in SEX_HEADER[:2])]
    cleaned = read(Book().by_age(caption(year="2018 dan 2023"), rows, header).data)
    assert series(cleaned) == expected() | expected(year=2018, men=men, women=women) and not codes(cleaned)


def test_single_ages_run_on_over_pages_without_a_heading():
    men, women = [900 - 11 * age for age in range(76)], [890 - 10 * age for age in range(76)]
    rows = age_rows(men, women, [*map(str, range(75)), "75+"])
    book = Book().sheet().caption(caption()).grid(SEX_HEADER, rows[:30])
    book.sheet().grid([], rows[30:60]).sheet().grid([], rows[60:])
    assert series(read(book.data)) == expected(men=men, women=women)


def test_a_unit_above_the_last_column_is_the_whole_tables():
    rows = [[row[0], *(f"{value / 10:.1f}".replace(".", ",") for value in row[1:])] for row in ROWS]
    book = Book(title=None).by_age(caption("Provinsi Bali"), rows, [["", "", "", "(ribu jiwa)"], *SEX_HEADER])
    women = series(read(book.data))["Bali", "population", "female", 2023]
    assert women == pytest.approx([100 * value for value in D_WOMEN])


def test_an_empty_cell_does_not_shift_its_neighbours():
    rows = [[row[0], "", *row[2:]] if row[0] == "20-24" else row for row in ROWS]
    cleaned = read(Book().by_age(rows=rows).data)
    assert series(cleaned)[DISTRICT, "population", "female", 2023] == D_WOMEN
    assert any("R5C2" in item.message for item in cleaned.findings if item.severity == "error")
