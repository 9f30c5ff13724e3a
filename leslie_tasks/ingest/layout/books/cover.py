"""What a book is about, and from that the area and year of each of its tables."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from leslie_tasks.ingest.formats.pdf.document import Page
from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.labels import meaning, region_in
from leslie_tasks.regions.names import fold, split_kind
from schemas.vocabulary import LEVELS

T = TypeVar("T")
AreaKey = tuple[str | None, str]
_YEARBOOK = re.compile(r"(?i)((?:\S+ ){1,6})(?:dalam angka|in figures)(?: tahun)?( \d{4})?")
_COVER_CHARS = 300


def area_key(name: str, level: str | None) -> AreaKey:
    """Alike for `Desa Sumberejo` and a village `1. Sumber Rejo` or `Sumberrejo`, as one book may have them all."""
    kind, rest = split_kind(re.sub(r"^\d+\.\s*|^\d+ ", "", name))
    bare = re.sub(r"([^aeiou\d])\1", r"\1", fold(rest))
    return level, f"kota {bare}" if kind == "Kota" and level == "regency" else bare


def key_of_area(area: Area) -> AreaKey:
    return area_key(area.name, area.level)


def depth(level: str | None) -> int:
    """An area of unknown level may lie in any other."""
    return LEVELS.index(level) if level else len(LEVELS)


def area_in(*texts: str) -> Area | None:
    return next((Area.of(named) for text in texts if (named := region_in(text))), None)


@dataclass(frozen=True)
class Cover:
    area: Area | None
    regency: Area | None  # the publisher's, in a book about no larger area
    year: int | None  # in the book's title, which is seldom that of its figures
    renamed: Mapping[AreaKey, Area] = field(default_factory=dict)  # by --as-region

    def area_of(self, table: PrintedTable) -> Area | None:
        """The caption's; the total row's if that is narrower or the cover sides with it; else the book's."""
        captioned, totalled = captioned_area(table), area_in(table.total_label)
        if captioned and totalled:
            outvoted = totalled.level == captioned.level and self.is_about(totalled)
            if outvoted or depth(totalled.level) > depth(captioned.level):
                return self.placed(totalled)
        area = captioned or totalled or self.area
        return self.placed(area) if area else None

    def rival_of(self, table: PrintedTable, area: Area) -> Area | None:
        """Another area that the table may be about: books are made by copying a neighbour's."""
        for other in (captioned_area(table), area_in(table.total_label), self.area):
            if other and other.level == area.level and key_of_area(other) != key_of_area(area):
                return other
        return self.area if self.area and depth(area.level) < depth(self.area.level) else None

    def with_largest_called(self, name: str, tables: Sequence[PrintedTable]) -> Cover:
        areas = [area for table in tables if (area := self.area_of(table))]
        largest = min(areas, key=lambda area: depth(area.level), default=None)
        return replace(self, renamed={key_of_area(largest): Area.called(name)}) if largest else self

    def is_about(self, area: Area) -> bool:
        return self.area is not None and key_of_area(area) == key_of_area(self.area)

    def placed(self, area: Area) -> Area:
        """Within the areas that it names, and those of the book that are larger."""
        around = {outer.level: outer for outer in [*_chain(self.regency), *_chain(self.area)]}
        around |= {outer.level: outer for outer in _chain(area.within) if not self.is_about(outer)}
        area, within = self.renamed.get(key_of_area(area), area), None
        for level in LEVELS[: depth(area.level)]:
            if level in around and level != "country" and (area.level or level == "regency"):
                within = replace(self.renamed.get(key_of_area(around[level]), around[level]), within=within)
        return replace(area, within=within)


def captioned_area(table: PrintedTable) -> Area | None:
    return area_in(*table.remarks, *table.caption.halves)


def captioned_year(table: PrintedTable) -> int | None:
    years = (meaning(text).years for text in [*table.remarks, *table.caption.halves])
    return next((found[0] for found in years if len(found) == 1), None)


def read_cover(pages: Sequence[Page], tables: Sequence[PrintedTable]) -> Cover:
    """By majority: under the cover of one district's book there often lies the text of another's."""
    front = [" ".join(page.text.split()) for page in pages if page.text.strip()]
    margins = [line.text for page in pages if page.lines for line in (page.lines[0], page.lines[-1])]
    titles = [found for text in [*front, *margins] for found in _YEARBOOK.finditer(text)]
    area = _commonest(area_in(found[1]) for found in titles)
    year = _commonest(int(found[2]) for found in titles if found[2])
    for text in _other_titles(pages, tables, margins):
        area = area or area_in(text)
        year = year or next(iter(meaning(text).years), None)
    lines = [line for page in pages for line in page.text.splitlines()] + [n for table in tables for n in table.notes]
    regency = _commonest(named for line in lines for named in _chain(area_in(line)) if named.level == "regency")
    return Cover(area, None if area and depth(area.level) <= depth("regency") else regency, year)


def _other_titles(pages: Sequence[Page], tables: Sequence[PrintedTable], margins: list[str]) -> Iterator[str]:
    """Of a book that is not "Dalam Angka": its first page, unless a table is on it, and its running heads."""
    if pages and not any(table.headings and pages[0].number in table.pages for table in tables):
        yield ", ".join(pages[0].text[:_COVER_CHARS].splitlines())
    unnumbered = Counter(re.sub(r"^\d{1,3}\b|\b\d{1,3}$", "", text).strip() for text in margins)
    of_tables = " ".join(text for table in tables for text in [table.caption.text, *table.notes, *table.labels])
    yield from (text for text, times in unnumbered.most_common() if times > 1 and text not in of_tables)


def _chain(area: Area | None) -> list[Area]:
    return [replace(area, within=None), *_chain(area.within)] if area else []


def _commonest(votes: Iterable[T | None]) -> T | None:
    return next((vote for vote, _ in Counter(votes).most_common() if vote), None)
