"""What a table's columns do not say, taken from the flags, then its section label, title, sheet name and file name."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Generic, TypeVar

from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.layout.labels import (
    bare_name,
    basis_in,
    basis_named,
    meaning,
    region_in,
    strange_words,
    subject,
    subject_sex,
    without_stamps,
)
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.times import When, month_and_day
from leslie_tasks.ingest.spellings import has_phrase, vocabulary, words
from leslie_tasks.regions.gazetteer import Named, builtin, level_of
from schemas.vocabulary import LEVELS

T = TypeVar("T")
FLAG, SECTION, TITLE, SHEET, FILE = "flag", "section label", "title", "sheet name", "file name"
FOLDER, FOOTNOTE = "folder name", "footnote"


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
    def __init__(
        self,
        block: RowBlock,
        titles: list[str],
        name: str,
        hints: Hints,
        sheets_are_areas: bool,
        folders: Sequence[str] = (),
    ) -> None:
        self.folders = [without_stamps(folder) for folder in folders]  # they give only the year and the date
        self.hints, self.block, self.sheets_are_areas = hints, block, sheets_are_areas
        has_suffix = " " not in PurePath(name).suffix  # a DataFrame may be named "Kab. Serang"
        self.stem = without_stamps(PurePath(name).stem if has_suffix else name)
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
            return said.period if (periods or said.when) and not said.years else None

        def about_table(text: str) -> tuple[int, int] | None:
            """Not any line with a year: it may be an address, or the day of the export."""
            return read(text) if meaning(text).measures or not strange_words(text, self.hints.region) else None

        flagged = self.hints.year or (self.hints.day and self.hints.day.year)
        hint = (flagged, 0) if flagged else None
        found = self._first(hint, read, SECTION) or self._first(None, about_table, TITLE)
        found = found or self._first(None, read, SHEET, FILE) or self._first(None, read)
        of_folders = (Said(year, FOLDER, folder) for folder in self.folders if (year := read(folder)))
        return found or next((said for said in of_folders if _may_date(said.text)), None)

    def other_year(self, taken: Said[tuple[int, int]]) -> Said[int] | None:
        """The sheet's or file's name, if it has another year than the title."""
        for source, text in self.texts:
            said = meaning(text)
            if taken.source == TITLE and source in (SHEET, FILE) and len(said.years) == 1:
                return Said(said.years[0], source, text) if said.years[0] != taken.value[0] else None
        return None

    def times(self) -> Iterator[tuple[Said[When], bool]]:
        """Each time within a year that is named, the weightiest first, and whether it dates only counts of people."""
        footnotes = [
            (FOOTNOTE, text) for text in self.block.notes if basis_in(text) or _dates_data(text) or _bounds_data(text)
        ]
        folders = [(FOLDER, text) for text in self.folders if _may_date(text)]
        for source, text in [*self.texts, *footnotes, *folders]:
            said = meaning(text)
            if not said.when or (source == FOLDER and not said.years and not said.period and said.strange):
                continue
            if (
                source == TITLE
                and not said.measures
                and not (_dates_data(text) or _bounds_data(text))
                and self._is_foreign(text)
            ):
                continue  # "Payakumbuh, 12 Juli 2024" is when it was signed
            year = said.when.year or (said.years[0] if len(said.years) == 1 else 0)
            if (self.hints.year or self.hints.date) and source in (SECTION, TITLE):
                year = 0  # the flag corrects the year, not the months
            yield Said(said.when._replace(year=year), source, text), source == FOOTNOTE and not _bounds_data(text)

    def _is_foreign(self, line: str) -> bool:
        is_signature = bool(re.fullmatch(r"[^\d,]+, ?\d\d? \w+ \d{4}", line))
        return is_signature or bool(strange_words(line, self.hints.region))

    def mentions(self, phrases: Sequence[str], *more: str) -> Said[bool] | None:
        """The first of the table's texts, or of `more`, that has one of the phrases."""
        for source, text in [*((TITLE, text) for text in more), *self.texts]:
            if has_phrase(text, phrases):
                return Said(True, source, text)
        return None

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

    def basis(self, is_plain: bool) -> str | None:
        """From the footnotes, then the title, then the names. A title that says "projection" is never overruled."""

        def agreed(read: Callable[[str], str | None], texts: Sequence[str]) -> str | None:
            found = set(filter(None, map(read, texts)))
            return found.pop() if len(found) == 1 else None

        noted = agreed(basis_in, self.block.notes)
        titled = agreed(basis_named, [text for source, text in self.texts if source in (SECTION, TITLE)])
        named = agreed(basis_named, [self.sheet, self.stem])
        if noted and (_is_projection(noted) or not _is_projection(titled)):
            return noted
        if any(_is_projection(basis_named(text)) for text in self.block.notes):
            return titled if _is_projection(titled) else "projection"
        if is_plain and not _is_projection(named):
            return titled  # the plain format is for any country's censuses
        return titled or named


def _is_projection(basis: str | None) -> bool:
    return bool(basis and basis.startswith("projection"))


def _dates_data(line: str) -> bool:
    return bool(re.search(r"(?i)\b(keadaan|kondisi|posisi|semester|data per|as of|as at)\b", line))


def _bounds_data(line: str) -> bool:
    """It says up to when something was counted: "data sampai dengan Juni", "Januari-Juni"."""
    when = meaning(line).when
    from_january = bool(when and when.since == 1 and month_and_day(when.until)[0] > 1)
    return from_january or has_phrase(line, ["sampai", "hingga", "s d", "up to", "through"])


def _may_date(folder: str) -> bool:
    """Not a name such as `run-2031` or `tmp2024x`, which a program made."""
    return not re.search(r"(?i)^tmp|^(temp|test|run|job|build)(?![a-z])|[0-9a-f]{8}", folder)
