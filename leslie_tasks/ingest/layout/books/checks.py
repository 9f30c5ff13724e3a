"""A book against itself. Each table is checked against its printed total later, like any other file's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest.layout.books.cover import AreaKey, depth
from leslie_tasks.ingest.layout.books.own_totals import OwnTotal, OwnTotals
from leslie_tasks.ingest.layout.books.readings import Reading, SeriesKey, page_ranges
from leslie_tasks.ingest.layout.figures import BOTH, FEMALE, MALE
from schemas.vocabulary import SEXES

_MOST_WORDED = 2
_TELLING_DIGITS = 6  # in a row: so many are not repeated by chance


def all_against_own_totals(readings: Sequence[Reading], totals: OwnTotals) -> list[Finding]:
    """The largest areas first, and the rest in one finding: where a district's total differs, its villages' do."""
    ordered = sorted(readings, key=lambda reading: depth(reading.area.level if reading.area else None))
    found = [item for reading in ordered for item in against_own_totals(reading, totals)]
    if len(found) <= _MOST_WORDED + 1:
        return found
    rest = {name: [item.details[name] for item in found[_MOST_WORDED:]] for name in ("region", "off")}
    return [*found[:_MOST_WORDED], finding("book-totals-mismatch", file=readings[0].loaded.name, **rest)]


def against_own_totals(reading: Reading, totals: OwnTotals) -> Iterator[Finding]:
    """One for an area and year: about both sexes if they differ, else about the first that does."""
    told = set()
    for key, region, persons, own in _compared(reading, totals):
        if not own.fits(persons) and (key.area, key.year) not in told:
            told.add((key.area, key.year))
            printed = own.nearest(persons)
            yield finding(
                "book-total-mismatch",
                where=reading.where,
                region=region,
                year=key.year,
                sex=SEXES[key.sex],
                sum=persons,
                printed=printed,
                page=own.page,
                off=persons / printed - 1,
            )


def fits_own_total(reading: Reading, totals: OwnTotals) -> bool:
    """False too if the book has none to compare with."""
    fits = [own.fits(persons) for _, _, persons, own in _compared(reading, totals)]
    return bool(fits) and all(fits)


def _compared(reading: Reading, totals: OwnTotals) -> Iterator[tuple[SeriesKey, str, float, OwnTotal]]:
    """Each sum with the book's nearest total. It may give the register's and the census's: either will do."""
    sums = {key: (series.region, series.total) for key, series in reading.populations.items() if not key.part}
    for key, (region, women) in list(sums.items()):
        if key.sex == FEMALE and (men := sums.get(key._replace(sex=MALE))):
            sums[key._replace(sex=BOTH)] = region, women + men[1]
    for key in sorted(sums, key=lambda key: (key.sex != BOTH, key.sex)):
        region, persons = sums[key]
        if own := totals.get((key.area, key.year, key.sex)):
            yield key, region, persons, _counterpart(own, persons)


def _counterpart(own: Sequence[OwnTotal], persons: float) -> OwnTotal:
    return min(own, key=lambda total: (not total.is_by_sex, abs(total.nearest(persons) - persons)))


def same_tables(chosen: Sequence[Reading], every: Sequence[Reading]) -> Iterator[Finding]:
    """Each pair of areas once."""
    holders: dict[object, list[tuple[AreaKey, str, Reading]]] = {}
    for reading in every:
        for figures, area, region in _by_area(reading):
            holders.setdefault(figures, []).append((area, region, reading))
    told: set[frozenset[AreaKey]] = set()
    for reading in chosen:
        for figures, area, region in _by_area(reading):
            for other_area, other, source in holders.get(figures, []):
                if other_area != area and frozenset((area, other_area)) not in told:
                    told.add(frozenset((area, other_area)))
                    pages = page_ranges(source.table.pages)
                    yield finding("same-table", where=reading.where, region=region, other=other, pages=pages)
                    break


def _by_area(reading: Reading) -> Iterator[tuple[object, AreaKey, str]]:
    """Each area's and year's figures of one sex, the first that it has: enough to know a copy by."""
    subtotals = {place.name for place in reading.loaded.places if place.is_subtotal}
    seen = set()
    for key, schedule in sorted(reading.populations.items(), key=lambda item: item[0].sex):
        if (key.area, key.year) not in seen and schedule.total and schedule.region not in subtotals:
            seen.add((key.area, key.year))
            yield schedule.values, key.area, schedule.region


def repeated_rows(reading: Reading) -> Iterator[Finding]:
    """A class with the figures of the one above was pasted, not counted."""
    if not reading.table.holds_ages(0) or not reading.populations:
        return
    for above, row in pairwise(reading.table.rows):
        figures = [cell.text for cell in row[1:]]
        digits = sum(char.isdigit() for char in "".join(figures[:2]))
        if figures == [cell.text for cell in above[1:]] and digits >= _TELLING_DIGITS:
            yield finding(
                "repeated-row", where=reading.where, cell=row[0].address, age=row[0].text, above=above[0].text
            )
