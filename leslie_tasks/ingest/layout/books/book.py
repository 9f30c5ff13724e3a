"""From a PDF to its figures: find the tables, let the reader read each, take the right ones and check them."""

from __future__ import annotations

from collections.abc import Sequence

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.formats.pdf.document import read_pages, stopwatch
from leslie_tasks.ingest.layout.books import checks
from leslie_tasks.ingest.layout.books.choosing import choose
from leslie_tasks.ingest.layout.books.cover import read_cover
from leslie_tasks.ingest.layout.books.own_totals import find_own_totals
from leslie_tasks.ingest.layout.books.page_findings import about_pages, pages_of, why_nothing
from leslie_tasks.ingest.layout.books.printed import PrintedTable, find_tables
from leslie_tasks.ingest.layout.books.readings import Reading, located, merged, where
from leslie_tasks.ingest.layout.books.subjects import OTHER, is_by_age_and_sex, measure_of
from leslie_tasks.ingest.layout.books.table_reader import ReadGrid, TableReader
from leslie_tasks.ingest.layout.figures import Loaded


def read_book(data: bytes, name: str, hints: Hints, read_grid: ReadGrid) -> Loaded:
    check_time = stopwatch(name)
    pages = read_pages(data, name, hints.page)
    if any(page.is_own_report for page in pages) and not hints.measure:
        raise Refusal(finding("own-export", file=name))
    tables = find_tables(pages, check_time)
    by_age = [table for table in tables if table.is_by_age]
    likely = [table for table in by_age if table.headings and measure_of(table) != OTHER]
    cover = read_cover(pages, tables)
    if hints.region and hints.page is None:
        cover = cover.with_largest_called(hints.region, likely)
    reader = TableReader(name, cover, find_own_totals(tables, cover), read_grid, check_time)
    if hints.page is None:
        asked, errors = _whole_book(reader, likely, hints)
        others: list[Reading] = []
    else:
        on_page = [table for table in tables if hints.page in table.pages]
        asked, failures = reader.read_each([table for table in on_page if table in likely] or on_page, hints)
        errors = [reason for _, reason in failures]
        others = reader.read_each([table for table in likely if table not in on_page], Hints())[0]
    if not asked:
        raise Refusal(errors[0] if errors else why_nothing(name, pages, pages_of(by_age), hints.page))
    chosen, disagreements = choose(asked, reader.totals)
    findings = [
        *_notes_folded(chosen, name),
        *about_pages(name, pages, pages_of(one.table for one in chosen), set() if hints.page else pages_of(by_age)),
        *(item for reading in chosen for item in checks.repeated_rows(reading)),
        *checks.same_tables(chosen, [*asked, *others]),
        *checks.all_against_own_totals(chosen, reader.totals),
        *disagreements,
        *(reason for reason in errors if reason.code != "not-population"),
    ]
    return merged(chosen, findings)


def _whole_book(
    reader: TableReader, tables: Sequence[PrintedTable], hints: Hints
) -> tuple[list[Reading], list[Finding]]:
    """Those with a caption and by sex, if any is. Beside them, a failure counts if its table is plainly one of ours."""
    readings, failures = reader.read_each(tables, hints)
    readings = [reading for reading in readings if reading.table.caption.text] or readings
    if any(reading.tells_sexes for reading in readings):
        readings = [reading for reading in readings if reading.tells_sexes or not reading.populations]
    errors = [reason for table, reason in failures if is_by_age_and_sex(table)]
    return readings, errors if readings or errors else [reason for _, reason in failures]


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
    return [*(located(item, where(name, pages)) for item, pages in alike.values()), *findings]
