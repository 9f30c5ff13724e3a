"""A book may print an area's population several times. Each series is taken from one table."""

from __future__ import annotations

from collections.abc import Sequence

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest.layout.books.checks import against_own_totals
from leslie_tasks.ingest.layout.books.own_totals import OwnTotals
from leslie_tasks.ingest.layout.books.readings import Reading, SeriesKey, agree, page_ranges
from leslie_tasks.ingest.layout.figures import BOTH
from schemas.vocabulary import MEASURES, SEXES

_MOST_BROAD_CLASSES = 5  # 0-14, 15-64 and 65+ say little about ages


def choose(readings: Sequence[Reading], totals: OwnTotals) -> tuple[list[Reading], list[Finding]]:
    """What is taken, in the book's order; and a warning where a table that is left has other figures."""

    def merit(reading: Reading) -> tuple[bool, bool, bool, bool, int]:
        schedules = reading.schedules.values()
        classes = max(len(schedule.values) for schedule in schedules)
        fits_book = not any(against_own_totals(reading, totals))
        return reading.tells_sexes, classes > _MOST_BROAD_CLASSES, fits_book, all(s.adds_up for s in schedules), classes

    source: dict[SeriesKey, Reading] = {}
    chosen, findings = [], []
    for reading in sorted(readings, key=merit, reverse=True):
        taken = [key for key in reading.schedules if key in source]
        differing = (key for key in taken if not agree(reading.schedules[key].total, source[key].schedules[key].total))
        if key := next(differing, None):
            findings.append(_disagreement(key, source[key], reading))
        # The sum of two sexes goes with them.
        left = {*taken, *(key._replace(sex=BOTH) for key in taken)}
        if new := reading.schedules.keys() - left:
            source |= dict.fromkeys(new, reading)
            chosen.append(reading.only(new))
    return sorted(chosen, key=lambda reading: reading.table.pages), findings


def _disagreement(key: SeriesKey, used: Reading, left: Reading) -> Finding:
    return finding(
        "book-tables-disagree",
        where=used.where,
        region=used.schedules[key].region,
        measure=MEASURES[key.measure],
        year=key.year,
        sex=SEXES[key.sex],
        sum=used.schedules[key].total,
        other=left.schedules[key].total,
        pages=page_ranges(left.table.pages),
        page=left.table.pages[0],
    )
