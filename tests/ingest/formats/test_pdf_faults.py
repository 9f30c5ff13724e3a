"""PDFs that cannot be read, and the limits."""

import io
import zlib

import pypdfium2
import pytest
from fpdf.enums import TextMode
from PIL import Image

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest import limits
from tests.ingest.formats.books import Book, expected
from tests.ingest.samples import codes, read, series

SOUND = Book().by_age().data


def scanned(book):
    book.sheet().image(Image.new("L", (8, 8), 200), 0, 0, 595, 842)
    return book


def encrypted(password):
    book = Book().by_age()
    book.set_encryption(owner_password="publisher", user_password=password)
    return book.data


def pages_of(*parts):
    """What a viewer saves of (PDF, pages from 0) pairs."""
    document, data = pypdfium2.PdfDocument.new(), io.BytesIO()
    for source, pages in parts:
        document.import_pages(
            pypdfium2.PdfDocument(source, password="reader" if b"/Encrypt" in source else None), pages
        )
    document.save(data)
    return data.getvalue()


def inflating(megabytes):
    """A page whose content is packed twice."""
    packer = zlib.compressobj(1)
    stream = zlib.compress(b"".join([*(packer.compress(b" " * 1_000_000) for _ in range(megabytes)), packer.flush()]))
    return (
        b"%%PDF-1.4\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj\n"
        b"3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R>> endobj\n"
        b"4 0 obj <</Filter[/FlateDecode/FlateDecode]/Length %d>> stream\n%s\nendstream endobj\n"
        b"trailer <</Root 1 0 R>>\n%%%%EOF\n" % (len(stream), stream)
    )


@pytest.mark.parametrize(
    ("data", "code", "cause"),
    [
        (SOUND[:-400], "file-damaged", "cut short"),
        (b"%PDF-1.7\nnothing of the kind\n%%EOF", "file-damaged", "damaged PDF"),
        (encrypted("reader"), "file-encrypted", "password"),
        (scanned(scanned(Book(title=None))).data, "pdf-scan", "no text layer"),
        (scanned(Book().sheet().lines(["Kata Pengantar"])).data, "no-table", "pictures on p. 3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_pdf_that_cannot_be_read_gets_its_cause(data, code, cause):
    with pytest.raises(Refusal, match=f"buku.pdf.*{cause}") as refusal:
        read(data, "buku.pdf")
    assert refusal.value.finding.code == code


@pytest.mark.usefixtures("without_a_process")
def test_a_copy_without_the_password_is_read_and_so_is_one_locked_only_against_changes():
    assert series(read(pages_of((encrypted("reader"), [0, 1])))) == series(read(encrypted(""))) == expected()


@pytest.mark.usefixtures("without_a_process")
def test_recognised_text_over_a_scan_is_read_with_a_warning():
    book = Book()
    book.text_mode = TextMode.INVISIBLE
    cleaned = read(book.by_age().data)
    assert series(cleaned) == expected() and codes(cleaned) == ["pdf-recognised"]


def test_a_book_past_the_limit_on_pages_is_read_by_its_page(monkeypatch, without_a_process):
    monkeypatch.setattr(limits, "PDF_PAGES", 1)
    with pytest.raises(Refusal, match=r"2 pages; the limit is 1\. .*--page"):
        read(SOUND)
    assert series(read(SOUND, page=2)) == expected()


def test_a_small_file_that_inflates_is_stopped_and_its_tables_pages_alone_are_read(monkeypatch):
    monkeypatch.setattr(limits, "PDF_MEMORY_BYTES", 100_000_000)
    data = pages_of((SOUND, [0, 1]), (inflating(200), [0]))
    assert len(data) < 20_000
    with pytest.raises(Refusal, match="more than 100 MB of memory"):
        read(data)
    assert series(read(pages_of((data, [1])))) == expected()


def test_a_book_past_the_limit_on_words_is_read_once_cut_down(monkeypatch, without_a_process):
    monkeypatch.setattr(limits, "PDF_WORDS", 250)
    data = Book().by_age().by_age().data
    with pytest.raises(Refusal, match="more than 250 words"):
        read(data)
    assert series(read(pages_of((data, [1])))) == expected()


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [
        ("PDF_SECONDS", 0, "more than 0 seconds"),
        ("PDF_BYTES", 10, "limit is 10"),
        ("PDF_PAGE_CHARS", 200, "p. 2 could not"),
    ],
)
def test_the_other_limits(monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(Refusal, match=message):
        read(SOUND)
