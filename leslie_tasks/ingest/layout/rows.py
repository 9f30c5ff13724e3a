"""What the columns of labels say about each row. Every distinct label is read once."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout import age_labels
from leslie_tasks.ingest.layout.age_labels import Age, parse_age
from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import PARTS, UNIT_CODES, groups_of
from leslie_tasks.ingest.layout.labels import main_measure, meaning, region_in
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.places import NOWHERE, Places, Tier, place_rows, plain_rows
from leslie_tasks.ingest.spellings import vocabulary, words
from leslie_tasks.regions.gazetteer import level_of
from schemas.vocabulary import LEVELS, MEASURES, SEXES

UNSAID, UNREAD, OTHER = -1, -2, -3


def age_of(text: str) -> Age:
    """A class, or the mark for a label that is none."""
    if age := parse_age(text):
        return age
    said = meaning(text)
    if not text or text.casefold() in vocabulary()["markers"]["nil"] + vocabulary()["markers"]["missing"]:
        return Age(age_labels.NO_AGE, 0)
    if "unknown" in said.kinds:
        return Age(age_labels.UNKNOWN, 0)
    total = said.is_total or (not said.age and (region_in(text) or words(text)[:1] in (["jumlah"], ["total"])))
    return Age(age_labels.TOTAL if total and not said.age else age_labels.UNREADABLE, 0)


def _year_of(text: str) -> tuple[int, int, int]:
    """Year, end of the period, and semester or month."""
    if stamp := re.fullmatch(r"((?:19|20)\d\d)-?(0[1-9]|1[0-2])(?:-?\d\d)?(?:[ T].*)?", text):
        return int(stamp[1]), 0, int(stamp[2])
    text = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", text)
    said = meaning(text)
    if short := re.fullmatch(r"((?:19|20)\d\d) ?[-–/] ?(\d\d)", text):
        start = int(short[1])
        return start, start + (int(short[2]) - start) % 100, 0
    if said.period and not said.years:
        return *said.period, 0
    return (said.years[0], 0, said.semester) if len(said.years) == 1 else (UNREAD, 0, 0)


class Rows:
    """Arrays with an entry per row of a block, under the names of `figures.FIELDS`, and `unit`."""

    def __init__(self, block: RowBlock, columns: Columns, where: str, findings: list[Finding]) -> None:
        self.block, self.columns, self.where, self.findings = block, columns, where, findings
        self.keep = np.ones(len(block.rows), bool)
        self.said: dict[str, np.ndarray] = {}
        self.ages: list[Age] = []  # `said["age"]` points into this
        self.area: Area | None = None  # a total row may carry the region's name
        for role in ("age", "year", "year_end", "semester", "sex", "measure", "unit"):
            if role in columns.single:
                getattr(self, f"_read_{role}")(columns.single[role])
        for index in columns.spilled:
            column = block.grid.columns[index]
            spilled = column.numbers.state[column.codes[block.rows]] == State.NUMBER
            self._refuse("row-too-long", Labels(index, ""), spilled)

    def texts(self, labels: Labels, ditto: bool = False) -> tuple[list[str], np.ndarray]:
        """Under `ditto`, a column that is mostly blank is read as merged cells: a label holds until the next."""
        texts, index = self.block.grid.columns[labels.index].distinct(self.block.rows)
        if ditto and "" in texts and not self.columns.is_plain:
            blank = np.array([not text for text in texts])[index]
            if blank.mean() >= 0.4 and not blank[0]:
                index = index[np.maximum.accumulate(np.where(blank, 0, np.arange(len(index))))]
        return texts, index

    def _refuse(self, key: str, labels: Labels, bad: np.ndarray, **details: Any) -> None:
        bad = bad & self.keep
        if bad.any():
            row, grid = int(self.block.rows[bad.argmax()]), self.block.grid
            text, cell = grid.columns[labels.index].text(row)[: limits.CELL_CHARS], grid.cell(row, labels.index)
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
        self.said[name] = values[index]
        if (values == UNREAD).any():
            self._refuse("unreadable-label", labels, self.said[name] == UNREAD, expected=expected)

    def _read_age(self, labels: Labels) -> None:
        texts, self.said["age"] = self.texts(labels, ditto="measure" not in self.columns.single)
        self.ages = [age_of(text) for text in texts]
        for text, age in zip(texts, self.ages, strict=True):
            if age.start == age_labels.TOTAL and (named := region_in(text)):
                self.area = Area.of(named)
        other = [
            age.start == age_labels.UNREADABLE and "other" in meaning(text).kinds
            for text, age in zip(texts, self.ages, strict=True)
        ]
        self._ignore(np.array(other)[self.said["age"]], texts, self.said["age"])
        if "age_end" in self.columns.single:
            self._read_age_end(self.columns.single["age_end"])
        elif "measure" not in self.columns.single:
            # A last row "TFR" under the rates by age.
            tfr = [meaning(text).measures == ("tfr",) for text in texts]
            if any(tfr):
                self.said["measure"] = np.where(tfr, MEASURES.index("tfr"), UNSAID).astype(np.int8)[self.said["age"]]

    def _read_age_end(self, labels: Labels) -> None:
        """`age_start` and `age_end`, half-open as in the store's views."""
        texts, index = self.texts(labels)
        starts, classes = self.said["age"], self.ages
        self.said["age"], first = groups_of(starts, index)
        self.ages = []
        for row in first:
            age, end = classes[starts[row]], parse_age(texts[index[row]])
            if age.form == "single":
                age = Age(age.start, end.start if end else age_labels.NO_END)
            self.ages.append(Age(age_labels.UNREADABLE, 0) if age_labels.NO_AGE > age.start >= age.end else age)

    def _read_year(self, labels: Labels) -> None:
        texts, index = self.texts(labels, ditto=True)
        read = np.array([_year_of(text) for text in texts], np.int16)
        for at, name in enumerate(("year", "year_end", "semester")):
            if at == 0 or read[:, at].any():
                self.said[name] = read[:, at][index]
        if (read[:, 0] == UNREAD).any():
            # A grand total over the years is nobody's figure.
            for at in np.flatnonzero(self.said["year"] == UNREAD)[-1000:]:
                self.keep[at] &= not meaning(next(filter(None, self.block.grid.row(self.block.rows[at])))).is_total
            self._refuse("unreadable-label", labels, self.said["year"] == UNREAD, expected="a year")

    def _read_year_end(self, labels: Labels) -> None:
        given = self.said.get("year_end", 0)
        missing = ("", *vocabulary()["markers"]["missing"], "-")
        self._read("year_end", labels, lambda t: 0 if t.casefold() in missing else _year_of(t)[0], np.int16, "a year")
        end = self.said["year_end"] = np.where(self.said["year_end"] == 0, given, self.said["year_end"])
        if "year" in self.said:
            early = (end > 0) & (end < self.said["year"])
            self._refuse("unreadable-label", labels, early, expected="a year after the period's first")

    def _read_semester(self, labels: Labels) -> None:
        def read(text: str) -> int:
            last = (words(text) or ["0"])[-1]
            named = {"i": 1, "ii": 2, "iii": 3, "iv": 4} | vocabulary()["ages"]["months"]
            return (
                int(last) if re.fullmatch("[0-9]{1,2}", last) else meaning(text).semester or named.get(last[:3], UNREAD)
            )

        self._read("semester", labels, read, np.int8, "a semester or month")

    def _read_sex(self, labels: Labels) -> None:
        present = {text.casefold() for text in self.texts(labels)[0]}
        coded = {"1": "male", "2": "female"} if {"1", "2"} <= present <= {"1", "2", ""} else {}
        if coded:
            self.findings.append(finding("sex-coded", where=self.where, column=labels.heading))
        coded |= {"p": "male"} if "w" in present else {}
        coded |= dict.fromkeys(["t", "b", "both"], "total")

        def read(text: str) -> int:
            said = meaning(text)
            sex = coded.get(text.casefold()) or (
                None if said.strange else said.sex or ("total" if said.is_total else None)
            )
            return SEXES.index(sex) if sex else UNSAID if text in ("", "-") else UNREAD

        self._read("sex", labels, read, np.int8, "a sex")

    def _read_measure(self, labels: Labels) -> None:
        def read(text: str) -> int:
            said = meaning(text)
            if text.casefold() in MEASURES:
                return MEASURES.index(text.casefold())
            if said.measures and not said.strange and "other" not in said.kinds:
                return MEASURES.index(main_measure(said.measures))
            return UNREAD if self.columns.is_plain and labels.heading.casefold() == "measure" else OTHER

        self._read("measure", labels, read, np.int8, "a measure")
        texts, index = self.texts(labels, ditto=True)
        self._ignore(self.said["measure"] == OTHER, texts, index)
        # "Penduduk (Perempuan) (Ribu)" as a row's label.
        for name, known, offset in (("sex", SEXES, UNSAID), ("unit", UNIT_CODES, 0)):
            said = [getattr(meaning(text), name) for text in texts]
            if name not in self.columns.single and any(said):
                self.said[name] = np.array([known.index(item) if item else offset for item in said], np.int8)[index]

    def _read_unit(self, labels: Labels) -> None:
        def read(text: str) -> int:
            said = meaning(text)
            if "other" in said.kinds:
                return OTHER
            harmless = not said.strange and not re.search(r"\d", text.removeprefix("1"))
            return UNIT_CODES.index(said.unit) if said.unit else 0 if harmless or not self.columns.is_plain else UNREAD

        self._read("unit", labels, read, np.int8, "a unit")
        self._refuse("unreadable-label", labels, self.said["unit"] == OTHER, expected="a unit")

    def read_places(self, places: Places, outer: Area | None, prefix: str | None) -> None:
        tiers = self._tiers()
        parent = self.columns.single.get("parent")
        used = [labels for tier in tiers for labels in tier[1:] if labels] + ([parent] if parent else [])
        read = {labels.index: self.texts(labels, ditto=True) for labels in used}
        parts = [index for _, index in read.values()]
        if len(tiers) == 1 and tiers[0][0] in (None, "regency") and not parent and len(parts[0]) < 200_000:
            # Where provinces and regencies share a column, a name's meaning depends on the rows above it.
            parts = [np.cumsum(np.diff(groups_of(*parts)[0], prepend=-1) != 0)]
        group, first = groups_of(*parts)

        def column(labels: Labels | None) -> list[str]:
            if labels is None:
                return [""] * len(first)
            texts, index = read[labels.index]
            return [texts[at] for at in index[first].tolist()]

        if parent or (self.columns.is_plain and len(tiers) == 1):
            found, unclear = plain_rows(places, column(tiers[-1][1]), column(tiers[-1][2]), column(parent))
            if unclear and parent:
                bad = np.isin(column(parent), unclear)[group]
                self._refuse("parent-unclear", parent, bad)
        else:
            found = place_rows(
                places, [Tier(t[0], column(t[1]), column(t[2]), column(t[3])) for t in tiers], outer, prefix
            )
        self.said["place"] = np.array(found, np.int32)[group]
        self._refuse("unreadable-label", used[0], self.said["place"] == NOWHERE, expected="a region")

    def _tiers(self) -> list[tuple[str | None, Labels | None, Labels | None, Labels | None]]:
        """Level, names, BPS codes and Kemendagri codes, from the broadest level down."""

        def count(labels: Labels) -> int:
            return len(self.block.grid.columns[labels.index].used(self.block.rows)[0])

        names: dict[str | None, Labels] = {}
        for labels in sorted(self.columns.places, key=lambda labels: labels.kemendagri):
            if len(self.columns.places) > 1 and not labels.level:
                labels.level = level_of(self.block.grid.columns[labels.index].text(self.block.rows[0]))
            names.setdefault(labels.level, labels)
        if None in names and len(names) > 1 and count(names[None]) <= max(count(names[lv]) for lv in names if lv):
            del names[None]  # islands beside provinces
        codes: dict[tuple[str | None, bool], Labels] = {}
        finest = max(names, key=[*LEVELS, None].index, default=None)
        for labels in self.columns.codes:
            level = labels.level if labels.level in names or (labels.level and None not in names) else finest
            dotted = bool(
                re.fullmatch(r"\d\d(\.\d{2,4})+", self.block.grid.columns[labels.index].text(self.block.rows[0]))
            )
            codes.setdefault((level, labels.kemendagri or (dotted and not self.columns.is_plain)), labels)
        levels = [lv for lv in [*LEVELS, None] if lv in names or (not names and (lv, False) in codes)]
        return [(lv, names.get(lv), codes.get((lv, False)), codes.get((lv, True))) for lv in levels]

    def read_categories(self) -> None:
        """Other columns of text matter only where they divide the figures: urban and rural, live and stillborn."""
        unknown = []
        for labels in self.columns.categories:
            texts, index = self.texts(labels, ditto=True)
            said = [meaning(text) for text in texts] if len(texts) <= 50 else []
            parts = [None if item.strange else item.part or ("whole" if item.is_total else None) for item in said]
            if {"live", "stillborn"} & set(parts) and all(parts):
                kept = np.array([part == "live" for part in parts])[index]
                if not kept.all():
                    self.findings.append(finding("stillbirths-dropped", where=self.where, count=int((~kept).sum())))
                self.keep &= kept
            elif said and all(part in PARTS for part in parts):
                self.said["part"] = np.array([PARTS.index(part or "whole") for part in parts], np.int8)[index]
            elif len(texts) > 1:
                unknown.append((labels, texts, index, parts))
        for labels, texts, index, parts in unknown:
            keys = [values[self.keep] for values in self.said.values()] or [np.zeros(self.keep.sum(), np.int8)]
            without, within = len(groups_of(*keys)[1]), len(groups_of(*keys, index[self.keep])[1])
            if within < 1.2 * without or (len(texts) == len(index) and within < 1.9 * without):
                continue
            if "whole" not in parts:
                raise Refusal(finding("extra-dimension", where=self.where, column=labels.heading, labels=texts[:4]))
            self.keep &= np.array([part == "whole" for part in parts])[index]
            self.findings.append(finding("totals-taken", where=self.where, column=labels.heading))
