"""What the columns of labels say about each row. Every distinct label is read once."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout import age_labels
from leslie_tasks.ingest.layout.age_labels import Age, parse_age
from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.dimensions import merged_down
from leslie_tasks.ingest.layout.figures import PARTS, UNIT_CODES, groups_of
from leslie_tasks.ingest.layout.labels import Meaning, main_measure, meaning, region_in
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.place_columns import places_of_rows
from leslie_tasks.ingest.layout.places import NOWHERE, Places
from leslie_tasks.ingest.layout.times import When, date_of_serial, day_number, nth_part, number_of
from leslie_tasks.ingest.spellings import vocabulary, words
from schemas.vocabulary import MEASURES, SEXES

UNSAID, UNREAD, OTHER = -1, -2, -3  # a label that is blank, not understood, or about something else
_LAST_ROWS = 1000  # of those without a year, searched for grand totals
_MOST_CATEGORIES = 50  # a column with more distinct texts is not searched for urban and rural
# A column divides the figures if it multiplies the distinct rows by this much.
_DIVIDES = 1.2
_DIVIDES_IF_UNIQUE = 1.9  # one with a new text in every row also tells repeated rows apart
_TIME_FIELDS = ("year", "year_end", "until", "since")
_MONTHS_IN = {"semester": 6, "quarter": 3, "month": 1}


def age_of(text: str) -> Age:
    """A class, or the mark for a label that is none."""
    if age := parse_age(text):
        return age
    said = meaning(text)
    if not text or text.casefold() in vocabulary()["markers"]["nil"] + vocabulary()["markers"]["missing"]:
        return Age(age_labels.NO_AGE, 0)
    if "unknown" in said.kinds:
        return Age(age_labels.UNKNOWN, 0)
    if not said.age and (said.is_total or region_in(text) or words(text)[:1] in (["jumlah"], ["total"])):
        return Age(age_labels.TOTAL, 0)
    return Age(age_labels.UNREADABLE, 0)


def _times_of(texts: list[str]) -> np.ndarray:
    """For each label of a column of years, its `_TIME_FIELDS`. 2005-10 may have both a `year_end` and an `until`."""
    read = np.array([_time_of(text) for text in texts], np.int16).reshape(-1, len(_TIME_FIELDS))
    year, year_end, until, since = read.T
    stamps = np.array([bool(re.fullmatch(r"\d{6}", text)) for text in texts]) & (until > 0)
    if (stamps & (since == 0)).any():  # beside 202403, 202401 is January
        for at in np.flatnonzero(stamps):
            until[at], since[at] = day_number(int(texts[at][-2:])), 0
    either = (year_end > 0) & (until > 0)
    if ((until > 0) & ~either).any() or len(set(year[either])) < either.sum():  # beside 2005-01, 2005-10 is October
        year_end[either] = 0
    return read


def _time_of(text: str) -> tuple[int, int, int, int]:
    text = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", text)
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    text = re.sub(r"^(19\d\d)(\d\d)$", r"\1-\2", text)
    said = meaning(date_of_serial(text) or text)
    when = said.when or When()
    if said.period and not said.years:
        return *said.period, when.until, when.since
    return (said.years[0], 0, when.until, when.since) if len(said.years) == 1 else (UNREAD, 0, 0, 0)


def _part_of(label: Meaning) -> str | None:
    if label.strange:
        return None
    return label.part or ("whole" if label.is_total else None)


class Rows:
    """Arrays with an entry per row of a block, under the names of `figures.FIELDS`, and `unit`."""

    def __init__(self, block: RowBlock, columns: Columns, where: str, findings: list[Finding]) -> None:
        self.block, self.columns, self.where, self.findings = block, columns, where, findings
        self.keep = np.ones(len(block.rows), bool)
        self.fields: dict[str, np.ndarray] = {}
        self.ages: list[Age] = []  # `fields["age"]` points into this
        self.area: Area | None = None  # a total row may carry the region's name
        readers: dict[str, Callable[[Labels], None]] = {  # in this order: each may build on those before it
            "age": self._read_age,
            "year": self._read_year,
            "year_end": self._read_year_end,
            **{role: partial(self._read_within_year, months=months) for role, months in _MONTHS_IN.items()},
            "date": partial(self._read_within_year, months=1),
            "sex": self._read_sex,
            "measure": self._read_measure,
            "unit": self._read_unit,
        }
        for role, read in readers.items():
            if role in columns.single:
                read(columns.single[role])
        for index in columns.spilled:
            column = block.grid.columns[index]
            spilled = column.numbers.state[column.codes[block.rows]] == State.NUMBER
            self._refuse("row-too-long", Labels(index, ""), spilled)

    def texts(self, labels: Labels, ditto: bool = False) -> tuple[list[str], np.ndarray]:
        """Under `ditto`, a column that is mostly blank is read as merged cells: a label holds until the next."""
        texts, index = self.block.grid.columns[labels.index].distinct(self.block.rows)
        return texts, merged_down(texts, index) if ditto and not self.columns.is_plain else index

    def _refuse(self, key: str, labels: Labels, bad: np.ndarray, **details: Any) -> None:
        bad = bad & self.keep
        if bad.any():
            grid = self.block.grid
            row = int(self.block.rows[bad.argmax()])
            text = grid.columns[labels.index].text(row)[: limits.CELL_CHARS]
            cell = grid.cell(row, labels.index)
            self.findings.append(finding(key, where=self.where, cell=cell, text=text, count=int(bad.sum()), **details))
            self.keep &= ~bad

    def _ignore(self, other: np.ndarray, texts: list[str], index: np.ndarray) -> None:
        """Rows of some other indicator."""
        if other.any():
            names = [texts[at] for at in np.unique(index[other])[:5]]
            if other.all():
                raise Refusal(finding("other-rows", where=self.where, labels=names))
            self.findings.append(finding("rows-ignored", where=self.where, count=int(other.sum()), labels=names))
            self.keep &= ~other

    def _read(self, name: str, labels: Labels, read: Callable[[str], int], dtype: Any, expected: str) -> None:
        texts, index = self.texts(labels, ditto=name != "year_end")
        values = np.array([read(text) for text in texts], dtype)
        self.fields[name] = values[index]
        if (values == UNREAD).any():
            self._refuse("unreadable-label", labels, self.fields[name] == UNREAD, expected=expected)

    def _read_age(self, labels: Labels) -> None:
        texts, self.fields["age"] = self.texts(labels, ditto="measure" not in self.columns.single)
        self.ages = [age_of(text) for text in texts]
        if self.columns.has_named_classes:
            in_order = [at for at in self.fields["age"].tolist() if self.ages[at].start == age_labels.UNREADABLE]
            for order, at in enumerate(in_order):
                self.ages[at] = Age(order, order + 1)
            self.findings.append(finding("ages-in-order", where=self.where))
        for text, age in zip(texts, self.ages, strict=True):
            if age.start == age_labels.TOTAL and (named := region_in(text)):
                self.area = Area.of(named)
        other = [
            age.start == age_labels.UNREADABLE and "other" in meaning(text).kinds
            for text, age in zip(texts, self.ages, strict=True)
        ]
        self._ignore(np.array(other)[self.fields["age"]], texts, self.fields["age"])
        if "age_end" in self.columns.single:
            self._read_age_end(self.columns.single["age_end"])
        elif "measure" not in self.columns.single:
            # A last row "TFR" under the rates by age.
            tfr = [meaning(text).measures == ("tfr",) for text in texts]
            if any(tfr):
                self.fields["measure"] = np.where(tfr, MEASURES.index("tfr"), UNSAID).astype(np.int8)[
                    self.fields["age"]
                ]

    def _read_age_end(self, labels: Labels) -> None:
        """`age_start` and `age_end`, half-open as in the store's views."""
        texts, index = self.texts(labels)
        starts, classes = self.fields["age"], self.ages
        self.fields["age"], first = groups_of(starts, index)
        self.ages = []
        for row in first:
            age, end = classes[starts[row]], parse_age(texts[index[row]])
            if age.form == "single":
                age = Age(age.start, end.start if end else age_labels.NO_END)
            self.ages.append(Age(age_labels.UNREADABLE, 0) if age_labels.NO_AGE > age.start >= age.end else age)

    def _read_year(self, labels: Labels) -> None:
        texts, index = self.texts(labels, ditto=True)
        read = _times_of(texts)
        for at, name in enumerate(_TIME_FIELDS):
            if at == 0 or read[:, at].any():
                self.fields[name] = read[:, at][index]
        if (read[:, 0] == UNREAD).any():
            # A grand total over the years is nobody's figure.
            for at in np.flatnonzero(self.fields["year"] == UNREAD)[-_LAST_ROWS:]:
                self.keep[at] &= not meaning(next(filter(None, self.block.grid.row(self.block.rows[at])))).is_total
            self._refuse("unreadable-label", labels, self.fields["year"] == UNREAD, expected="a year")

    def _read_year_end(self, labels: Labels) -> None:
        given = self.fields.get("year_end", 0)
        missing = ("", *vocabulary()["markers"]["missing"], "-")
        self._read("year_end", labels, lambda t: 0 if t.casefold() in missing else _time_of(t)[0], np.int16, "a year")
        end = self.fields["year_end"] = np.where(self.fields["year_end"] == 0, given, self.fields["year_end"])
        if "year" in self.fields:
            early = (end > 0) & (end < self.fields["year"])
            self._refuse("unreadable-label", labels, early, expected="a year after the period's first")

    def _read_within_year(self, labels: Labels, months: int) -> None:
        """A bare number counts parts of so many `months`. The column may also be the only one to give the year."""
        texts, index = self.texts(labels, ditto="date" not in self.columns.single)

        def read(text: str) -> When:
            said = meaning(date_of_serial(text) or text)
            if not text or said.is_total:
                return When()
            return said.when or nth_part(number_of((words(text) or [""])[-1]), months) or When(UNREAD)

        until, since, _ = np.array([read(text) for text in texts], np.int16).T
        for name, values in (("until", until), ("since", since)):
            self.fields[name] = np.where(until[index] == 0, self.fields.get(name, 0), values[index])
        self._refuse("unreadable-label", labels, self.fields["until"] == UNREAD, expected="a semester or month")
        years = [meaning(text).years for text in texts]
        if "year" not in self.fields and all(len(own) == 1 for own in years):
            self.fields["year"] = np.array([own[0] for own in years], np.int16)[index]

    def _read_sex(self, labels: Labels) -> None:
        present = {text.casefold() for text in self.texts(labels)[0]}
        coded = {"1": "male", "2": "female"} if {"1", "2"} <= present <= {"1", "2", ""} else {}
        if coded:
            self.findings.append(finding("sex-coded", where=self.where, column=labels.heading))
        if "w" in present:  # beside W (wanita), P is pria
            coded["p"] = "male"
        coded |= dict.fromkeys(["t", "b", "both"], "total")

        def read(text: str) -> int:
            said = meaning(text)
            if text.casefold() in coded:
                return SEXES.index(coded[text.casefold()])
            if said.sex_or_total and not said.strange:
                return SEXES.index(said.sex_or_total)
            return UNSAID if text in ("", "-") else UNREAD

        self._read("sex", labels, read, np.int8, "a sex")

    def _read_measure(self, labels: Labels) -> None:
        def read(text: str) -> int:
            said = meaning(text)
            if text.casefold() in MEASURES:
                return MEASURES.index(text.casefold())
            if said.measures and not said.strange and "other" not in said.kinds:
                return MEASURES.index(main_measure(said.measures))
            if "age" in meaning(labels.heading).headings and said.sex_or_total and not said.strange:
                return MEASURES.index("population")  # "Betina", above the rows of a and b
            return UNREAD if self.columns.is_plain and labels.heading.casefold() == "measure" else OTHER

        self._read("measure", labels, read, np.int8, "a measure")
        texts, index = self.texts(labels, ditto=True)
        self._ignore(self.fields["measure"] == OTHER, texts, index)
        # "Penduduk (Perempuan) (Ribu)" as a row's label.
        for name, known, offset in (("sex", SEXES, UNSAID), ("unit", UNIT_CODES, 0)):
            said = [getattr(meaning(text), name) for text in texts]
            if name not in self.columns.single and any(said):
                self.fields[name] = np.array([known.index(item) if item else offset for item in said], np.int8)[index]

    def _read_unit(self, labels: Labels) -> None:
        def read(text: str) -> int:
            said = meaning(text)
            if "other" in said.kinds:
                return OTHER
            if said.unit:
                return UNIT_CODES.index(said.unit)
            doubtful = said.strange or re.search(r"\d", text.removeprefix("1"))
            return UNREAD if doubtful and self.columns.is_plain else 0

        self._read("unit", labels, read, np.int8, "a unit")
        if self.columns.is_plain:
            self._refuse("unreadable-label", labels, self.fields["unit"] == OTHER, expected="a unit")
        else:  # households, or per cent
            self._ignore(self.fields["unit"] == OTHER, *self.texts(labels, ditto=True))

    def read_places(self, places: Places, outer: Area | None, prefix: str | None) -> None:
        found = places_of_rows(self.block, self.columns, partial(self.texts, ditto=True), places, outer, prefix)
        self.findings += [finding(key, where=self.where, **details) for key, details in found.notes]
        if parent := self.columns.single.get("parent"):
            self._refuse("parent-unclear", parent, found.has_unclear_parent)
        self.fields["place"] = found.place
        self._refuse("unreadable-label", found.column, found.place == NOWHERE, expected="a region")

    def read_categories(self) -> None:
        """Other columns of text matter only where they divide the figures: urban and rural, live and stillborn."""
        unknown = []
        for labels in self.columns.categories:
            texts, index = self.texts(labels, ditto=True)
            said = [meaning(text) for text in texts] if len(texts) <= _MOST_CATEGORIES else []
            parts = [_part_of(item) for item in said]
            if {"live", "stillborn"} & set(parts) and all(parts):
                kept = np.array([part == "live" for part in parts])[index]
                if not kept.all():
                    self.findings.append(finding("stillbirths-dropped", where=self.where, count=int((~kept).sum())))
                self.keep &= kept
            elif said and all(part in PARTS for part in parts):
                self.fields["part"] = np.array([PARTS.index(part or "whole") for part in parts], np.int8)[index]
            elif len(texts) > 1:
                unknown.append((labels, texts, index, parts))
        for labels, texts, index, parts in unknown:
            keys = [values[self.keep] for values in self.fields.values()] or [np.zeros(self.keep.sum(), np.int8)]
            without, within = len(groups_of(*keys)[1]), len(groups_of(*keys, index[self.keep])[1])
            factor = _DIVIDES_IF_UNIQUE if len(texts) == len(index) else _DIVIDES
            if within < factor * without:
                continue
            if "whole" not in parts:
                raise Refusal(finding("extra-dimension", where=self.where, column=labels.heading, labels=texts[:4]))
            self.keep &= np.array([part == "whole" for part in parts])[index]
            self.findings.append(finding("totals-taken", where=self.where, column=labels.heading))
