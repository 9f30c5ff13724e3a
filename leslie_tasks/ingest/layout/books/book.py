"""From a PDF to its figures: find the tables, let the reader read each, take the right ones and check them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.pdf.document import Page, read_pages
from leslie_tasks.ingest.layout.books import checks
from leslie_tasks.ingest.layout.books.choosing import choose
from leslie_tasks.ingest.layout.books.cover import (
    Cover,
    area_in,
    captioned_area,
    captioned_year,
    depth,
    key_of_area,
    read_cover,
)
from leslie_tasks.ingest.layout.books.own_totals import find_own_totals
from leslie_tasks.ingest.layout.books.printed import PrintedTable, find_tables
from leslie_tasks.ingest.layout.books.readings import Reading, merged, page_ranges, where
from leslie_tasks.ingest.layout.books.subjects import is_by_age_and_sex, measure_of
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.layout.labels import meaning

ReadGrid = Callable[[Grid, Hints], Loaded]


def read_book(data: bytes, name: str, hints: Hints, read_grid: ReadGrid) -> Loaded:
    pages = read_pages(data, name, hints.page)
    tables = find_tables(pages)
    limits.enforce(name, "tables", len(tables), limits.TABLES)
    book = _Book(name, read_cover(pages, tables), read_grid)
    by_age = [table for table in tables if table.is_by_age]
    ours = [table for table in by_age if table.headings and measure_of(table) != "other"]
    if hints.page is None:
        asked, failures = book.read_whole(ours, hints)
        every = asked
    else:
        on_page = [table for table in tables if hints.page in table.pages]
        asked, failures = book.read_each([table for table in on_page if table in ours] or on_page, hints)
        every = [*asked, *book.read_each([table for table in ours if table not in on_page], Hints())[0]]
    if not asked:
        raise Refusal(failures[0] if failures else _why_nothing(name, pages, by_age, hints.page))
    totals = find_own_totals(tables, book.cover)
    chosen, findings = choose(asked, totals)
    findings += _notes_folded(chosen, name)
    findings += [item for reading in chosen for item in checks.repeated_rows(reading)]
    findings += checks.all_against_own_totals(chosen, totals)
    findings += [*checks.same_tables(chosen, every), *failures]
    findings += _about_pages(name, pages, chosen, by_age if hints.page is None else [])
    return merged(chosen, findings)


class _Book:
    """Hands the reader each table with its area and year, which the reader could only guess from the file's name."""

    def __init__(self, name: str, cover: Cover, read_grid: ReadGrid) -> None:
        self.name, self.cover, self.read_grid = name, cover, read_grid

    def read_whole(self, tables: Sequence[PrintedTable], hints: Hints) -> tuple[list[Reading], list[Finding]]:
        """The tables of whole populations, by sex if any is. A failure counts if the table is plainly one of them."""
        areas = [self.cover.area_of(table) for table in tables]
        main = min(filter(None, areas), key=lambda area: depth(area.level), default=None)
        if main and hints.region:
            self.cover = replace(self.cover, renamed={key_of_area(main): Area.called(hints.region)})
        readings, failures, doubtful = list[Reading](), list[Finding](), list[Finding]()
        for table, area in zip(tables, areas, strict=True):
            # --as-region names the book's area, not each village in it.
            is_main = not area or not main or key_of_area(area) == key_of_area(main)
            found, failed = self.read_each([table], hints if is_main else replace(hints, region=None))
            readings += [
                one
                for one in found
                if not any(s.first_age for s in one.populations.values()) or is_by_age_and_sex(table)
            ]
            (failures if is_by_age_and_sex(table) else doubtful).extend(failed)
        if any(reading.tells_sexes for reading in readings):
            readings = [reading for reading in readings if reading.tells_sexes or not reading.populations]
        return readings, failures if readings or failures else doubtful

    def read_each(self, tables: Sequence[PrintedTable], hints: Hints) -> tuple[list[Reading], list[Finding]]:
        readings, failures = [], []
        for table in tables:
            try:
                readings.append(self._read(table, hints))
            except Refusal as refusal:
                failures.append(_located(refusal.finding, where(self.name, table.pages)))
        return readings, failures

    def _read(self, table: PrintedTable, hints: Hints) -> Reading:
        if measure_of(table) == "other" and not hints.measure:
            text = table.caption.halves[0][: limits.REASON_CHARS]
            raise Refusal(finding("other-subject", where=self.name, source="title", text=text))
        area = self.cover.placed(Area.called(hints.region)) if hints.region else self.cover.area_of(table)
        year = None if hints.date or hints.period or _dates_itself(table) else captioned_year(table) or self.cover.year
        own = replace(hints, region=hints.region or (area.name if area else None), year=hints.year or year, page=None)
        loaded = self.read_grid(table.grid(), own)
        ungiven = [f"--as-{flag}" for flag in ("region", "year") if getattr(hints, flag) is None]
        findings = [f for f in loaded.findings if f.key != "flag-unused" or f.details["flag"] not in ungiven]
        if area and not hints.region:
            findings += self._about_area(table, area)
        if year and not hints.year and not captioned_year(table):
            findings.append(finding("year-from-cover", where=self.name, year=year, before=year - 1))
        findings = [_located(item, where(self.name, table.pages)) for item in findings]
        return Reading(table, area, replace(loaded, findings=findings))

    def _about_area(self, table: PrintedTable, area: Area) -> Iterator[Finding]:
        if rival := self.cover.rival_of(table, area):
            yield finding(
                "book-area-conflict", where=self.name, region=area.name, other=rival.name, page=table.pages[0]
            )
        elif not captioned_area(table):
            source = "total row" if area_in(table.total_label) else "book's cover"
            yield finding("region-inferred", where=self.name, value=area.name, source=source)


def _notes_folded(readings: Sequence[Reading], name: str) -> list[Finding]:
    """The reader's findings, with one note for all the tables that it is true of."""
    alike: dict[object, tuple[Finding, list[int]]] = {}
    findings = []
    for reading in readings:
        for item in reading.loaded.findings:
            if item.severity == "note" and "where" in item.details:
                said = {key: value for key, value in item.details.items() if key not in ("where", "example")}
                alike.setdefault((item.key, repr(said)), (item, []))[1].extend(reading.table.pages)
            else:
                findings.append(item)
    return [*(_located(item, where(name, pages)) for item, pages in alike.values()), *findings]


def _located(item: Finding, place: str) -> Finding:
    return replace(item, details={**item.details, "where": place}) if "where" in item.details else item


def _dates_itself(table: PrintedTable) -> bool:
    """Its columns or sections have years, or it is of births or deaths over a period."""
    closing = table.closing_rows()
    labels = [label for at, label in enumerate(table.labels) if at not in closing]
    said = [meaning(text) for text in [*labels, *(text for heading in table.headings for text in heading)]]
    over_period = meaning(table.caption.halves[0]).period and measure_of(table) != "population"
    return (
        bool(over_period)
        or (any(text.years for text in said) and not captioned_year(table))
        or any(meaning(label).years for label in labels)
    )


def _why_nothing(name: str, pages: Sequence[Page], by_age: Sequence[PrintedTable], number: int | None) -> Finding:
    looked_at = [page for page in pages if number in (None, page.number)]
    if unreadable := [page.number for page in looked_at if page.is_unreadable]:
        return finding(
            "pdf-pages-unreadable-only", file=name, pages=page_ranges(unreadable), limit=limits.PDF_PAGE_CHARS
        )
    pictures = [page.number for page in looked_at if page.is_picture]
    if 2 * sum(page.is_picture or not page.has_text for page in looked_at) > len(looked_at):
        return finding("pdf-scan", where=where(name, [number]) if number else name)
    others = page_ranges({page for table in by_age for page in table.pages})
    if number:
        return finding("page-without-table" + ("-but-near" if others else ""), file=name, page=number, pages=others)
    if others:
        return finding("pdf-other-tables", file=name, pages=others)
    return finding("pdf-no-table" + ("-but-pictures" if pictures else ""), file=name, pages=page_ranges(pictures))


def _about_pages(
    name: str, pages: Sequence[Page], chosen: Sequence[Reading], by_age: Sequence[PrintedTable]
) -> Iterator[Finding]:
    read = {page for reading in chosen for page in reading.table.pages}
    if left := {page for table in by_age for page in table.pages} - read:
        yield finding("pages-skipped", file=name, read=page_ranges(read), pages=page_ranges(left))
    if recognised := [page.number for page in pages if page.is_recognised and page.number in read]:
        yield finding("pdf-recognised", where=where(name, recognised))
    if unreadable := [page.number for page in pages if page.is_unreadable]:
        yield finding("pdf-pages-unreadable", file=name, pages=page_ranges(unreadable), limit=limits.PDF_PAGE_CHARS)
