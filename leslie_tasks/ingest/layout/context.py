"""What a table's columns do not say, taken from the flags, then its section label, title, sheet name and file name."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Generic, TypeVar

from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.layout.labels import (
    bare_name,
    basis_in,
    meaning,
    region_in,
    strange_words,
    subject,
    subject_sex,
    without_stamps,
)
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.spellings import vocabulary, words
from leslie_tasks.regions.gazetteer import Named, builtin, level_of
from schemas.vocabulary import LEVELS

T = TypeVar("T")
FLAG, SECTION, TITLE, SHEET, FILE = "flag", "section label", "title", "sheet name", "file name"


@dataclass(frozen=True)
class Said(Generic[T]):
    value: T
    source: str
    text: str = ""


@dataclass(frozen=True)
class Area:
    name: str
    level: str | None = None
    within: Area | None = None

    @classmethod
    def of(cls, named: Named) -> Area:
        return cls(named.name, named.level, cls.of(named.within) if named.within else None)

    @classmethod
    def called(cls, name: str) -> Area:
        known = builtin(name)
        return cls(known.name, known.level) if known else cls(name, level_of(name))


class Context:
    def __init__(self, block: RowBlock, titles: list[str], name: str, hints: Hints, sheets_are_areas: bool) -> None:
        self.hints, self.block, self.sheets_are_areas = hints, block, sheets_are_areas
        self.stem = without_stamps(PurePath(name).stem)
        sheet = block.grid.sheet or ""
        self.sheet = "" if re.fullmatch(r"(sheet|lembar|table|tabel) ?\d{0,3}", sheet.casefold()) else sheet
        self.texts = [(SECTION, text) for text in block.sections]
        self.texts += [(TITLE, text) for text in [*titles, *block.titles]]
        if self.sheet:
            self.texts.append((SHEET, self.sheet))
        self.texts.append((FILE, self.stem if len(self.stem) > 1 else ""))

    def _first(self, hint: T | None, read: Callable[[str], T | None], *sources: str) -> Said[T] | None:
        if hint is not None:
            return Said(hint, FLAG)
        for source, text in self.texts:
            if (not sources or source in sources) and (value := read(text)) is not None:
                return Said(value, source, text)
        return None

    def measure(self) -> Said[str] | None:
        """A measure, or `other`. Names of sheets and files are too free for an unknown word to mean much."""
        if self.hints.measure:
            return Said(self.hints.measure, FLAG)
        found = []
        for source, text in self.texts:
            spaced = text.replace("_", " ")
            strict = source == TITLE or bool(re.search(r"(?i)menurut|berdasarkan|\bby\b", spaced))
            if about := subject(spaced, strict=strict, region=self.hints.region):
                found.append(Said(about, source, text))

        def precedence(said: Said[str]) -> tuple[bool, bool]:
            """Of a title's lines, one known to be about something else speaks first, and one not understood last."""
            known_other = subject(said.text, strict=False) == "other"
            return not known_other, said.value == "other"

        nearest = [said for said in found if said.source == found[0].source]
        return min(nearest, key=precedence, default=None)

    def sex(self) -> Said[str] | None:
        def read(text: str) -> str | None:
            if meaning(text).is_total and len(words(text)) <= 2 and not meaning(text).measures:
                return meaning(text).sex or "total"
            births = set(meaning(text).measures) - {"population", "deaths"}
            return subject_sex(text) if births else meaning(text).sex

        return self._first(self.hints.sex, read)

    def year(self, periods: bool) -> Said[tuple[int, int]] | None:
        """A year and the end of its period, or 0."""

        def read(text: str) -> tuple[int, int] | None:
            said = meaning(text)
            if len(said.years) == 1:
                return said.years[0], 0
            return said.period if periods and not said.years else None

        def about_table(text: str) -> tuple[int, int] | None:
            """Not any line with a year: it may be an address, or the day of the export."""
            return read(text) if meaning(text).measures or not strange_words(text, self.hints.region) else None

        hint = (self.hints.year, 0) if self.hints.year else None
        found = self._first(hint, read, SECTION) or self._first(None, about_table, TITLE)
        return found or self._first(None, read, SHEET, FILE) or self._first(None, read)

    def other_year(self, taken: Said[tuple[int, int]]) -> Said[int] | None:
        """The sheet's or file's name, if it has another year than the title."""
        for source, text in self.texts:
            said = meaning(text)
            if taken.source == TITLE and source in (SHEET, FILE) and len(said.years) == 1:
                return Said(said.years[0], source, text) if said.years[0] != taken.value[0] else None
        return None

    def semester(self) -> int:
        said = self._first(None, lambda text: meaning(text).semester or None)
        return said.value if said else 0

    def part(self) -> str | None:
        def read(text: str) -> str | None:
            said = meaning(text)
            if said.is_total and len(words(text)) == 1:
                return "whole"
            return None if said.part == "live" else said.part

        said = self._first(None, read)
        return said.value if said else None

    def unit(self) -> str | None:
        said = self._first(None, lambda text: meaning(text).unit, SECTION, TITLE)
        said = said or self._first(None, lambda text: meaning(re.sub(r"\d", "", text)).unit)  # not villages_1000.csv
        # "Satuan: ribu jiwa" may stand below the table.
        below = (
            meaning(note).unit for note in self.block.notes if re.search(r"(?i)\b(satuan|unit|dalam|in thou)", note)
        )
        return said.value if said else next(filter(None, below), None)

    def area(self) -> Said[Area] | None:
        """The region that is named outright."""
        said = self._first(None, lambda text: Area.of(named) if (named := region_in(text)) else None)
        if said and said.source == TITLE:
            said = self._narrowest(said)
        own_sheet = self.sheets_are_areas and not (said and said.source == SECTION)
        if own_sheet and (named := region_in(self.sheet)):
            return Said(Area.of(named), SHEET, self.sheet)
        if self.hints.region and not (said and said.source == SECTION):
            said = Said(Area.called(self.hints.region), FLAG)
        for text in self.block.sections:
            if region_in(text):
                break
            if name := bare_name(text):
                return Said(Area(name, None, said.value if said else None), SECTION, text)
        if (
            own_sheet
            and (name := bare_name(self.sheet))
            and not (said and name.casefold() in said.value.name.casefold())
        ):
            return Said(Area(name, None, said.value if said else None), SHEET, self.sheet)
        return said

    def _narrowest(self, said: Said[Area]) -> Said[Area]:
        """A letterhead names the government above the region that the table is about."""
        for source, text in self.texts:
            named = region_in(text) if source in (TITLE, SHEET) else None
            if named and LEVELS.index(named.level) > LEVELS.index(said.value.level or "country"):
                area = Area.of(named)
                said = Said(replace(area, within=area.within or said.value), source, text)
        return said

    def guessed_area(self) -> Said[Area] | None:
        """A name that can hardly be anything but a region's."""
        said = self._first(None, bare_name, FILE)
        return Said(Area(said.value), said.source, said.text) if said else None

    def prefix(self) -> str | None:
        """Kabupaten or Kota, where a section label gives the names below it their kind."""
        for text in self.block.sections:
            for prefix, spellings in vocabulary()["prefix"].items():
                if " ".join(words(text)) in spellings:
                    return str(prefix)
        return None

    def listed_level(self) -> str | None:
        """The level in "menurut Kecamatan"."""
        for _, text in self.texts:
            if grouped := re.search(r"(?i)\b(?:menurut|by|per)\b(.*?)(?:\b(?:di|in)\b|$)", text):
                return meaning(grouped[1]).level
        return None

    def basis(self) -> str | None:
        found = {basis for text in self.block.notes if (basis := basis_in(text))}
        found = found or {basis for source, text in self.texts if source == TITLE and (basis := basis_in(text))}
        return found.pop() if len(found) == 1 else None
