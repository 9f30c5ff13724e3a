"""The columns of a textbook's table, whose headings are often single letters."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.columns import Columns, Labels, Values
from leslie_tasks.ingest.layout.labels import meaning
from leslie_tasks.ingest.layout.locating import RowBlock

_LETTER = re.compile(r"(?i)[ab][+-]?")
_LETTER_IN_BRACKETS = re.compile(r"\(([ab])(?:[ _]?[ix])?\)")  # "Peluang hidup (b)"
_OTHER_LETTERS = {"ab", "c", "d", "e", "o"}  # beside these, A and B are blood groups or grades
_MOST_WHOLE_A = 100  # without b beside it, a column A of larger whole numbers counts something


def find_leslie_columns(block: RowBlock, columns: Columns) -> None:
    """Settles which columns are a and b. Beside both, finds the classes and the population by their place."""
    headed = [values for values in columns.values if values.headings]
    for values in headed:
        if letter := _LETTER_IN_BRACKETS.search(values.headings[0].text):
            _name(values, letter[1])
    if _of(headed, "b") and not _of(headed, "a"):
        for values in _of(headed, "births"):
            if values.headings[0].unit == "per-1":  # "Birth rate"
                _name(values, "a")
    letters = [values for values in headed if _LETTER.fullmatch(values.headings[0].text)]
    can_be_rates = _can_be_rates(block, letters, headed)
    if can_be_rates and _of(headed, "a") and _of(headed, "b"):
        _find_classes(block, columns)
        for values in headed:
            if values.title.casefold() == "n" and not _of(headed, "population"):
                _name(values, "population")
    if not can_be_rates or "age" not in columns.single:
        for values in letters:
            values.headings[0] = replace(values.headings[0], measures=(), kinds=frozenset({"other"}))


def _of(headed: list[Values], measure: str) -> list[Values]:
    return [values for values in headed if measure in values.headings[0].measures]


def _name(values: Values, measure: str) -> None:
    said = values.headings[0]
    values.headings[0] = replace(said, measures=(measure,), strange=(), unit=None, kinds=said.kinds | {"measure"})


def _can_be_rates(block: RowBlock, letters: list[Values], headed: list[Values]) -> bool:
    """Whether the columns headed only A or B hold rates, not counts."""

    def figures(measure: str) -> np.ndarray:
        own = [block.grid.columns[values.index] for values in _of(letters, measure)]
        read = np.concatenate([[], *(np.fmin(c.numbers.point, c.numbers.comma)[c.codes[block.rows]] for c in own)])
        return read[~np.isnan(read)]

    if letters and any(values.headings[0].text.casefold() in _OTHER_LETTERS for values in headed):
        return False
    a, b = figures("a"), figures("b")
    rates, most = (b, 1) if len(b) else (a, np.inf if _of(headed, "b") else _MOST_WHOLE_A)
    return not ((rates == np.round(rates)).all() and rates.max(initial=0) > most)


def _find_classes(block: RowBlock, columns: Columns) -> None:
    """A first column headed only "Kelas" numbers the classes. Labels such as I, II or juvenile give their order."""
    if "age" not in columns.single and not columns.places:
        first = columns.values[0]
        if columns.categories:
            columns.single["age"] = columns.categories.pop(0)
        elif first.headings and all(said.kinds == {"filler"} and not said.years for said in first.headings):
            columns.single["age"] = Labels(first.index, first.title)
            columns.values.remove(first)
    if age := columns.single.get("age"):
        texts = block.grid.columns[age.index].distinct(block.rows)[0]
        classes = [text for text in texts if text and not meaning(text).is_total]
        columns.has_named_classes = len(texts) == len(block.rows) and not any(map(parse_age, classes))
