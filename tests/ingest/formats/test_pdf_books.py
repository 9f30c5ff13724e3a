"""Which of a book's tables are taken, whose they are, and what is said of a book that contradicts itself."""

import pytest

from leslie_tasks import run
from leslie_tasks.core.findings import Refusal
from leslie_tasks.core.version import code_version
from tests.ingest.formats.books import D_MEN, D_WOMEN, DISTRICT, Book, age_rows, caption, expected, part_of
from tests.ingest.samples import AGES, codes, read, series

pytestmark = pytest.mark.usefixtures("without_a_process")

MEN, WOMEN = sum(D_MEN), sum(D_WOMEN)
VILLAGE = {"men": part_of(D_MEN, 4), "women": part_of(D_WOMEN, 4)}
V_MEN, V_WOMEN = sum(VILLAGE["men"]), sum(VILLAGE["women"])
VILLAGES = {"Sukamaju": (V_MEN, V_WOMEN), "Cibiru": (MEN - V_MEN, WOMEN - V_WOMEN)}
IN_VILLAGE = caption(f"Desa Sukamaju {DISTRICT}")
WORKERS = caption(subject="Penduduk yang Bekerja")


def said(cleaned, code):
    return " ".join(item.message for item in cleaned.findings if item.code == code)


def parents(cleaned):
    names = cleaned.places["name"]
    return {name: names.get(parent) for name, parent in zip(names, cleaned.places["parent"], strict=True)}


def broad(values):
    return [sum(values[:3]), sum(values[3:13]), sum(values[13:])]


@pytest.fixture(scope="module")
def yearbook():
    """Its pages are: 1 cover, 2 chart, 3 villages, 4 broad classes, 5 district, 6 village, 7-9 not the population."""
    book = Book().sheet().lines(["Gambar 3.1 Piramida Penduduk Menurut Umur dan Jenis Kelamin, 2022"])
    book.grid([["", "Laki-laki", "Perempuan"]], [row[:3] for row in age_rows(total=None)][::-1]).by_village(VILLAGES)
    book.by_age(rows=age_rows(broad(D_MEN), broad(D_WOMEN), ["0-14", "15-64", "65+"])).by_age()
    book.by_age(IN_VILLAGE, age_rows(**VILLAGE, total="Nama Kecamatan"))
    book.by_age(WORKERS, age_rows(D_MEN[3:], D_WOMEN[3:], AGES[3:]))
    book.by_age(["Penduduk Menurut Umur dan Jenis Kelamin yang Memiliki Akta, 2021"], age_rows(**VILLAGE))
    return book.by_age(caption(year=2020, subject="Banyaknya Pengunjung Puskesmas"), age_rows(**VILLAGE)).data


def test_only_the_populations_are_taken_each_under_its_parent(yearbook):
    cleaned = read(yearbook)
    assert series(cleaned) == expected() | expected("Desa Sukamaju", **VILLAGE) and not codes(cleaned)
    assert parents(cleaned) == {"Kabupaten Contoh": None, DISTRICT: "Kabupaten Contoh", "Desa Sukamaju": DISTRICT}
    assert "read p. 5-6. The tables by age on p. 4, 7-9 were left" in said(cleaned, "sheet-skipped")


def test_page_reads_a_table_that_was_left(yearbook):
    assert series(read(yearbook, page=4)) == expected(men=broad(D_MEN), women=broad(D_WOMEN))


@pytest.mark.parametrize(
    ("page", "message"),
    [(1, "Tables by age are on p. 4-9"), (10, "from 1 to 9"), (8, r"\[p. 8\].*something other than the whole")],
)
def test_a_wrong_page_is_told_apart(yearbook, page, message):
    with pytest.raises(Refusal, match=message):
        read(yearbook, page=page)


def test_as_region_names_the_books_area_and_leaves_its_villages(yearbook):
    cleaned = read(yearbook, region="Kecamatan Baru")
    assert series(cleaned) == expected("Kecamatan Baru") | expected("Desa Sukamaju", **VILLAGE)
    assert (
        parents(cleaned)["Kecamatan Baru"] == "Kabupaten Contoh"
        and parents(cleaned)["Desa Sukamaju"] == "Kecamatan Baru"
    )


def test_a_table_under_a_strange_caption_is_read_once_it_is_vouched_for():
    data = Book().by_age(caption(subject="Cacah Warga Tetap")).data
    with pytest.raises(Refusal, match="give --page 2 and --as-measure"):
        read(data)
    assert series(read(data, page=2, measure="population")) == expected()


def test_under_a_strange_caption_the_books_own_total_decides():
    book = Book().by_village(VILLAGES).by_age(caption(subject="Penduduk Rentan"), age_rows(**VILLAGE))
    cleaned = read(book.by_age(caption(subject="Jumah Penduduk Terdaftar")).data)
    assert series(cleaned) == expected() and not codes(cleaned)


@pytest.mark.parametrize(
    "texts",
    [
        ["Karakteristik Responden"],
        ["Penduduk Menurut Umur dan Jenis Kelamin Penyandang Disabilitas, 2023"],
        ["Jumlah Kematian Akibat Kecelakaan Menurut Umur dan Jenis Kelamin, 2023"],
    ],
)
def test_a_table_shaped_like_a_population_is_not_taken_against_its_caption(texts):
    with pytest.raises(Refusal) as refusal:
        read(Book().by_age(texts).data)
    assert refusal.value.finding.code == "not-population"


def test_villages_across_include_the_one_named_like_the_district():
    rows = [[age, w, m, m + w] for age, m, w, _ in age_rows(total=DISTRICT)]
    texts = ["Penduduk Menurut Kelompok Umur Menurut Desa di Kabupaten Contoh, 2023"]
    cleaned = read(Book().by_age(texts, rows, [["Kelompok Umur", "Sukamaju", "Cibiru", "Jumlah"]]).data)
    assert series(cleaned)["Sukamaju", "population", "total", 2023] == D_WOMEN
    assert parents(cleaned) == {"Kabupaten Contoh": None, DISTRICT: "Kabupaten Contoh"} | dict.fromkeys(
        VILLAGES, DISTRICT
    )


@pytest.mark.parametrize(("thousands", "warnings"), [("23", []), ("22,8", []), ("22", ["book-total-mismatch"])])
def test_a_total_in_thousands_is_allowed_its_rounding(thousands, warnings):
    assert 22_800 < V_MEN + V_WOMEN < 22_850
    book = Book().sheet().caption([f"Penduduk dan Laju Pertumbuhan Menurut Desa di {DISTRICT}, 2023"])
    book.grid(
        [["Desa", "Penduduk (ribu)", "Laju Pertumbuhan"]], [["Cibiru", "12", "1,2"], ["Jumlah", thousands, "0,9"]]
    )
    assert codes(read(book.by_age(rows=age_rows(**VILLAGE)).data)) == warnings


def test_a_table_whose_last_page_is_lost_is_not_taken_for_the_whole():
    assert codes(read(Book().by_age(rows=age_rows()[:9]).data))


def test_a_printed_report_of_ours_is_not_read_back_as_counts():
    data = Book().by_age().lines([f"Made by bps-leslie {code_version()}."]).data
    with pytest.raises(Refusal, match="written by bps-leslie"):
        read(data)
    assert series(read(data, measure="population")) == expected()


def test_a_table_without_ages_is_read_by_its_page():
    book = Book(title=None).sheet().caption(["Angka Kelahiran Total Menurut Provinsi, 2020"])
    data = book.grid([["Provinsi", "TFR"]], [["Aceh", "2,42"], ["Bali", "2,04"]]).data
    with pytest.raises(Refusal, match="give its page with --page"):
        read(data)
    assert series(read(data, page=1)) == {
        ("Aceh", "tfr", "total", 2020): [2.42],
        ("Bali", "tfr", "total", 2020): [2.04],
    }


def test_the_cover_gives_what_the_caption_lacks_and_warns_of_its_year():
    data = Book().by_age(caption(area=None, year=None)).data
    cleaned = read(data)
    assert series(cleaned) == expected(year=2024) and "--as-year 2023" in said(cleaned, "year-inferred")
    assert codes(cleaned) == ["year-inferred"]
    cleaned = read(data, year=2023)
    assert series(cleaned) == expected() and not codes(cleaned)


def test_another_publishers_cover():
    book = Book(title=None).sheet().lines(["PROFIL PERKEMBANGAN KEPENDUDUKAN", "KOTA BLITAR", "TAHUN 2023"])
    men, women = [3 * value for value in D_MEN], [3 * value for value in D_WOMEN]
    cleaned = read(book.by_age(caption(area=None), age_rows(men, women)).by_age().data)
    assert series(cleaned) == expected("Kota Blitar", men=men, women=women) | expected()
    assert parents(cleaned)[DISTRICT] == "Kota Blitar" and not codes(cleaned)


def test_a_caption_left_from_another_book_is_outvoted_with_a_warning():
    data = Book().by_age(caption("Kecamatan Tetangga"), age_rows(total=DISTRICT)).data
    cleaned = read(data)
    assert series(cleaned) == expected() and "Kecamatan Tetangga" in said(cleaned, "region-conflict")
    cleaned = read(data, page=2, region="Kecamatan Tetangga")
    assert series(cleaned) == expected("Kecamatan Tetangga") and not codes(cleaned)


def test_a_pasted_row_is_named_beside_the_total_that_it_spoils():
    rows = age_rows()
    rows[12][1:] = rows[11][1:]
    cleaned = read(Book().by_age(rows=rows).data)
    assert set(codes(cleaned, "error")) == {"total-mismatch"} and cleaned.figures.empty
    assert "R13C1: class 60-64 has the same figures as 55-59" in said(cleaned, "repeated-row")


@pytest.mark.parametrize("page", [None, 3])
def test_a_villages_table_printed_as_the_districts(page):
    book = Book().by_village(VILLAGES).by_age(rows=age_rows(**VILLAGE)).by_age(IN_VILLAGE, age_rows(**VILLAGE))
    cleaned = read(book.data, page=page)
    assert sorted(codes(cleaned)) == ["book-total-mismatch", "same-table"]
    assert f"-75.0% from the book's own total of {MEN + WOMEN:,} on p. 2" in said(cleaned, "book-total-mismatch")
    assert "as Desa Sukamaju on p. 4" in said(cleaned, "same-table")


def test_a_total_of_another_year_proves_nothing_and_swapped_sexes_show():
    assert not codes(read(Book().by_village({"Cibiru": (9000, 9100), "Ciawi": (800, 900)}, 2019).by_age().data))
    swapped = read(Book().by_village(VILLAGES, total="Jumlah").by_age(rows=age_rows(D_WOMEN, D_MEN)).data)
    assert "female" in said(swapped, "book-total-mismatch")


def test_of_two_tables_for_one_area_the_one_that_fits_the_book_is_used():
    data = Book().by_village(VILLAGES).by_age(rows=age_rows(**VILLAGE)).by_age().data
    cleaned = read(data)
    assert series(cleaned) == expected() and "--page 3 reads that one" in said(cleaned, "book-tables-disagree")
    assert series(read(data, page=3)) == expected(**VILLAGE)


def test_a_table_copied_from_another_book_is_found_in_the_store(tmp_path):
    books = {"Sukamaju": age_rows(), "Cibiru": age_rows(**VILLAGE), "Tetangga": age_rows()}
    for name, rows in books.items():
        book = Book(f"Kecamatan {name} Dalam Angka 2024").by_age(caption(f"Kecamatan {name}"), rows)
        (tmp_path / f"{name}.pdf").write_bytes(book.data)
    findings = run([tmp_path], db=tmp_path / "store.duckdb", steps=1).findings
    (message,) = findings.query("code == 'same-table'")["message"]
    assert "Kecamatan Tetangga" in message and "Sukamaju.pdf" in message
