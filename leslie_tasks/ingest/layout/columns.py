"""What each column of a table holds: labels of some kind, or figures under a heading."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.ages_across import with_ages_spelled_out
from leslie_tasks.ingest.layout.labels import Meaning, is_title, meaning
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.times import date_of_serial
from leslie_tasks.ingest.spellings import in_ascii_digits, words
from leslie_tasks.regions.gazetteer import builtin, level_of
from schemas.fields import FIRST_YEAR, LAST_YEAR
from schemas.vocabulary import LEVELS

_SAMPLE = 300  # rows, spread over the table
_CONTENT_SAMPLE = 60  # of those, the texts whose words are read
_LONGEST_HEADING = 5  # words; a longer one over a column of labels is the table's title
_MOST_PART_LABELS = 4  # urban, rural, both and a spare
# The share of a column's cells that must be of a kind for the column to be.
_HALF = 0.5
_MOST = 0.6  # sexes and measures
_NEARLY_ALL = 0.8  # years, which other labels often mention
_PLACES = {"place", *LEVELS}
_WITHIN_YEAR = ("semester", "quarter", "month")
_SINGLE = ("parent", "year_end", "age_end", "date", *_WITHIN_YEAR, "measure", "unit", "sex", "age", "year")
_BY_HEADING = (*_SINGLE, "ignored")  # the first role that a heading names wins


@dataclass
class Labels:
    """A column that says which figure a row holds."""

    index: int
    heading: str
    level: str | None = None
    kemendagri: bool = False


@dataclass
class Values:
    """A column of figures, with its headings from the lowest up."""

    index: int
    headings: list[Meaning]

    @property
    def title(self) -> str:
        return " / ".join(said.text for said in reversed(self.headings))


@dataclass
class Columns:
    single: dict[str, Labels] = field(default_factory=dict)  # by role: age, year, sex, ...
    places: list[Labels] = field(default_factory=list)
    codes: list[Labels] = field(default_factory=list)
    categories: list[Labels] = field(default_factory=list)
    values: list[Values] = field(default_factory=list)
    spilled: list[int] = field(default_factory=list)  # columns of a text file beyond its header
    titles: list[str] = field(default_factory=list)  # headings that speak for the whole table
    guessed_place: Labels | None = None  # one of `places` that only its content shows to be one
    has_named_classes: bool = False  # the column of ages only names a textbook's classes, in their order

    @property
    def is_plain(self) -> bool:
        """The plain input format, in which nothing is guessed."""
        generic = any(place.level is None for place in self.places)
        one = len(self.values) == 1 or any(values.title.casefold() == "value" for values in self.values)
        return generic and one and {"measure", "year"} <= self.single.keys()


def find_columns(block: RowBlock) -> Columns:
    found = Columns()
    rows = block.rows[np.linspace(0, len(block.rows) - 1, min(len(block.rows), _SAMPLE)).astype(int)]
    headed = max((index for row in block.header for index, text in enumerate(row) if text), default=-1)
    header = with_ages_spelled_out(block.header)
    numeric: list[int] = []
    units: dict[int, Meaning] = {}  # by column, its most frequent label
    for index, column in enumerate(block.grid.columns):
        codes = column.codes[rows]
        if not (column.numbers.state[codes] != State.BLANK).any():
            codes = column.codes[block.rows]
        codes = codes[column.numbers.state[codes] != State.BLANK][:_SAMPLE]
        own = list(dict.fromkeys(row[index] for row in header if row[index]))
        if not len(codes):
            continue
        if block.grid.separator and index > headed >= 0 and numeric:
            found.spilled.append(index)
            continue
        texts = [in_ascii_digits(text) for text in column.labels.take(codes).to_pylist()]
        state = column.numbers.state[codes]
        is_numeric = np.mean(state != State.TEXT) >= _HALF
        if not (state == State.NUMBER).any() and meaning(" ".join(own)).is_heading:
            is_numeric = False  # a region called NA
        said = _heading_meaning(own)
        role = _role(said, texts, numeric=bool(is_numeric), headed=bool(own))
        labels = Labels(index, " ".join(own), said.level, "kemendagri" in said.headings)
        if role == "value":
            numeric.append(index)
        elif role == "place":
            found.places.append(labels)
        elif role == "code" and "id" not in words(labels.heading):  # an id is a database's, not BPS's
            found.codes.append(labels)
        elif role == "category":
            found.categories.append(labels)
        elif role in _SINGLE:
            _keep_finer(found, role, labels, block, rows)
        if role == "unit":
            units[index] = meaning(max(sorted(set(texts)), key=texts.count))
        if role != "value":
            found.titles += [text for text in own if meaning(text).years or len(text.split()) > _LONGEST_HEADING]
    if "measure" in found.single and not found.places:  # regions whose names are numbers
        found.places = [labels for labels in found.codes if "code" not in meaning(labels.heading).headings]
        found.codes = [labels for labels in found.codes if labels not in found.places]
    found.values = _headed(header, numeric)
    if len(units) > 1 and all(index - 1 in numeric for index in units):  # each value has its own unit beside it
        del found.single["unit"]
        for values in found.values:
            if (unit := units.get(values.index + 1)) and (unit.unit or "other" in unit.kinds):
                values.headings.append(unit)
    if found.values:
        shared = set.intersection(*({said.text for said in value.headings} for value in found.values))
        found.titles += sorted(text for text in shared if len(numeric) > 1 or is_title(text))
    return found


def _keep_finer(found: Columns, role: str, labels: Labels, block: RowBlock, rows: np.ndarray) -> None:
    """Of two columns of one kind, such as age and age group, the one with more labels; else the plainer heading."""

    def rank(one: Labels) -> tuple[int, int]:
        return len(set(block.grid.columns[one.index].codes[rows].tolist())), -len(one.heading)

    if role not in found.single or rank(labels) > rank(found.single[role]):
        found.single[role] = labels


def _share(texts: list[str], test: Callable[[str], object]) -> float:
    passed = {text: bool(test(text)) for text in set(texts)}
    return sum(passed[text] for text in texts) / len(texts)


def _is_year(text: str) -> bool:
    return bool(re.fullmatch("[0-9]{4}", text)) and FIRST_YEAR <= int(text) <= LAST_YEAR


def _may_be_time(text: str) -> bool:
    return bool(re.match(r"[12][., ]?\d{3}", text) or date_of_serial(text))


def _heading_meaning(own: list[str]) -> Meaning:
    """That of a column's headings together, unless only the lowest names a kind of label."""
    said = meaning(" ".join(own))
    if own and not said.is_heading and meaning(own[-1]).is_heading:
        return meaning(own[-1])
    return said


def _role(said: Meaning, texts: list[str], *, numeric: bool, headed: bool) -> str:
    """One of `_BY_HEADING`, or value, place, code or category."""
    headings = said.headings
    area_code = "code" in headings and bool(headings & (_PLACES | {"kemendagri"}))
    names_labels = said.is_heading and not said.years and not said.when and not said.unit
    if numeric and not names_labels:
        if "code" in headings and not said.measures:
            return "code" if area_code else "ignored"
        if not headed and _share(texts, _is_year) == 1 and len(set(texts)) < len(texts):
            return "year"
        return "value"
    if area_code and "parent" not in headings:
        wordless = _share(texts, lambda text: not re.search(r"[^\W\d]{4}", text))
        return "code" if wordless > _HALF else "place"
    if not numeric:
        if not (said.is_heading and "year" in headings) and _share(texts, parse_age) >= _HALF:
            return "age"
        distinct = set(texts)
        if len(distinct) <= _MOST_PART_LABELS and any(meaning(text).part in ("urban", "rural") for text in distinct):
            return "category"
        if said.headings == {"age"} and {"a", "b"} <= {name for text in distinct for name in meaning(text).measures}:
            return "measure"  # the heading is that of the ages across
    if role := _role_by_heading(said, texts, numeric):
        return role
    return "value" if numeric else _role_by_content(texts, said)


def _role_by_heading(said: Meaning, texts: list[str], numeric: bool) -> str | None:
    headings = said.headings
    if headings == {"code"}:
        return "code"
    if numeric and {"code", "age"} <= headings:
        return "ignored"
    for role in _BY_HEADING:
        if role in headings and said.is_heading and not (role == "ignored" and headings & _PLACES):
            if numeric and role == "year" and _share(texts, _may_be_time) < _HALF:
                return "value"  # "(Tahun)" is also the unit of life expectancy
            return role
    if headings & _PLACES:
        return "code" if numeric else "place"
    return None


def _role_by_content(texts: list[str], said: Meaning) -> str:
    texts = texts[:: max(1, len(texts) // _CONTENT_SAMPLE)]

    def share_saying(test: Callable[[Meaning], object]) -> float:
        return _share(texts, lambda text: not meaning(text).strange and test(meaning(text)))

    if share_saying(lambda cell: cell.sex and not cell.measures) >= _MOST:
        return "sex"
    if share_saying(lambda cell: cell.measures) >= _MOST:
        return "measure"
    if share_saying(lambda cell: cell.period or cell.years) >= _NEARLY_ALL:
        return "year"
    if share_saying(lambda cell: cell.when) >= _NEARLY_ALL:
        return "month"
    if _share(texts, lambda text: builtin(text) or level_of(text)) >= _HALF:
        return "place"
    if said.text and not said.strange and not said.headings and re.fullmatch("nam[ae]", said.text.casefold()):
        return "place"
    if (said.measures or said.sex or said.kinds & {"value", "total"}) and re.search(r"\d", "".join(texts)):
        return "value"  # its cells are unreadable, and are reported as such
    return "category"


def _headed(header: list[list[str]], numeric: list[int]) -> list[Values]:
    """An upper heading spans the columns to its right, up to the next heading at its height or above."""
    spanned = [list(row) for row in header]
    for left, index in pairwise(numeric):
        for depth, row in enumerate(spanned):
            if header[depth][index] or any(header[depth][left + 1 : index]):
                break
            if any(lower[index] for lower in header[depth + 1 :]):
                row[index] = row[left]
    for depth, row in enumerate(header):
        # One year or unit under several headings is merged across them all.
        filled = [row[index] for index in numeric if row[index]]
        if depth and len(filled) == 1 and row[numeric[0]] and all(any(up[i] for up in header[:depth]) for i in numeric):
            said = meaning(filled[0])
            if (said.years or said.when) and not said.measures and not said.sex:
                for index in numeric:
                    spanned[depth][index] = filled[0]
    return [Values(index, [meaning(row[index]) for row in reversed(spanned) if row[index]]) for index in numeric]
