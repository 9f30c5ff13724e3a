"""Hands the reader each table with its area and year, which it could otherwise only guess from the file's name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.layout.books.checks import fits_own_total
from leslie_tasks.ingest.layout.books.cover import Cover, area_in, area_key, captioned_area, captioned_year, key_of_area
from leslie_tasks.ingest.layout.books.own_totals import OwnTotals
from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.books.readings import Reading, located, where
from leslie_tasks.ingest.layout.books.subjects import OTHER, UNCLEAR, measure_of
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.layout.labels import meaning

ReadGrid = Callable[[Grid, Hints], Loaded]
Failure = tuple[PrintedTable, Finding]


@dataclass(frozen=True)
class TableReader:
    name: str
    cover: Cover
    totals: OwnTotals
    read_grid: ReadGrid
    check_time: Callable[[], None]

    def read_each(self, tables: Sequence[PrintedTable], hints: Hints) -> tuple[list[Reading], list[Failure]]:
        readings, failures = [], []
        for table in tables:
            self.check_time()
            try:
                readings.append(self._read_if_ours(table, hints))
            except Refusal as refusal:
                failures.append((table, located(refusal.finding, where(self.name, table.pages))))
        return readings, failures

    def _read_if_ours(self, table: PrintedTable, hints: Hints) -> Reading:
        """Under a caption that is not understood, the figures decide: they must add up to the book's own total."""
        measure = measure_of(table)
        if measure not in (OTHER, UNCLEAR) or (hints.measure and hints.page):
            return self._read(table, hints)
        if measure == UNCLEAR:
            reading = self._read(table, replace(hints, measure=hints.measure or "population"))
            if fits_own_total(reading, self.totals):
                return reading
        text = table.caption.halves[0][: limits.REASON_CHARS]
        raise Refusal(finding("caption-of-other-subject", where=self.name, text=text, page=table.pages[0]))

    def _read(self, table: PrintedTable, hints: Hints) -> Reading:
        # In a whole book --as-region names the book's area, not each village in it: the cover has been told.
        named = hints.region if hints.page or not self.cover.area_of(table) else None
        area = self.cover.placed(Area.called(named)) if named else self.cover.area_of(table)
        year = None if hints.date or hints.period or _dates_itself(table) else captioned_year(table) or self.cover.year
        own = replace(hints, region=named or (area.name if area else None), year=hints.year or year, page=None)
        if area and any(area_key(texts[-1], area.level) == key_of_area(area) for texts in table.headings[1:-1]):
            # As a hint, the district's name would hide the column of the village that bears it too.
            table, own = replace(table, remarks=[area.name, *table.remarks]), replace(own, region=None)
        loaded = self.read_grid(table.grid(), own)
        ours = [flag for flag, given in (("--as-region", named), ("--as-year", hints.year)) if not given]
        findings = [item for item in loaded.findings if item.key != "flag-unused" or item.details["flag"] not in ours]
        if area and not hints.region:
            findings += self._about_area(table, area)
        if year and not hints.year and not captioned_year(table):
            findings.append(finding("year-from-cover", where=self.name, year=year, before=year - 1))
        findings = [located(item, where(self.name, table.pages)) for item in findings]
        return Reading(table, area, replace(loaded, findings=findings))

    def _about_area(self, table: PrintedTable, area: Area) -> Iterator[Finding]:
        if rival := self.cover.rival_of(table, area):
            page = table.pages[0]
            yield finding("book-area-conflict", where=self.name, region=area.name, other=rival.name, page=page)
        elif not captioned_area(table):
            source = "total row" if area_in(table.total_label) else "book's cover"
            yield finding("region-inferred", where=self.name, value=area.name, source=source)


def _dates_itself(table: PrintedTable) -> bool:
    """Its rows, sections or columns have years, or it is of births or deaths over a period."""
    closing = table.closing_rows()
    if any(meaning(label).years for at, label in enumerate(table.labels) if at not in closing):
        return True
    if meaning(table.caption.halves[0]).period and measure_of(table) != "population":
        return True
    return any(meaning(text).years for texts in table.headings for text in texts) and not captioned_year(table)
