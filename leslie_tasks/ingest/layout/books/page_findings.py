"""What is said of a PDF's pages: why none gave figures, or which were left."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.pdf.document import Page
from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.books.readings import page_ranges, where


def pages_of(tables: Iterable[PrintedTable]) -> set[int]:
    return {page for table in tables for page in table.pages}


def why_nothing(name: str, pages: Sequence[Page], by_age: set[int], number: int | None) -> Finding:
    """`by_age` are the pages with a table by age, and `number` is the one that was asked for."""
    looked_at = [page for page in pages if number in (None, page.number)]
    if unreadable := page_ranges([page.number for page in looked_at if page.is_unreadable]):
        return finding("pdf-pages-unreadable-only", file=name, pages=unreadable, limit=limits.PDF_PAGE_CHARS)
    if 2 * sum(page.is_picture or not page.has_text for page in looked_at) > len(looked_at):
        return finding("pdf-scan", where=where(name, [number]) if number else name)
    if number:
        key = "page-without-table-but-near" if by_age else "page-without-table"
        return finding(key, file=name, page=number, pages=page_ranges(by_age))
    if by_age:
        return finding("pdf-other-tables", file=name, pages=page_ranges(by_age))
    pictures = page_ranges([page.number for page in looked_at if page.is_picture])
    return finding("pdf-no-table-but-pictures" if pictures else "pdf-no-table", file=name, pages=pictures)


def about_pages(name: str, pages: Sequence[Page], read: set[int], by_age: set[int]) -> Iterator[Finding]:
    if left := by_age - read:
        yield finding("pages-skipped", file=name, read=page_ranges(read), pages=page_ranges(left))
    if recognised := [page.number for page in pages if page.is_recognised and page.number in read]:
        yield finding("pdf-recognised", where=where(name, recognised))
    if unreadable := page_ranges([page.number for page in pages if page.is_unreadable]):
        yield finding("pdf-pages-unreadable", file=name, pages=unreadable, limit=limits.PDF_PAGE_CHARS)
