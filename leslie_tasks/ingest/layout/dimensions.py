"""A column of text that no heading explains may name the areas."""

from __future__ import annotations

import re

import numpy as np

from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.figures import groups_of
from leslie_tasks.ingest.layout.labels import meaning
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.spellings import has_phrase, vocabulary

_FEWEST_CLASSES = 3
_NAMES_TESTED = 40
_NEARLY_ALL = 0.8
_MERGED_SHARE = 0.4  # of blanks in a column of merged cells: two rows to a label leave half
_LEVEL_IN_HEADING = {
    "village": "des|kelurahan|kel$|adm_?4|wadmkd",
    "district": "kec|adm_?3|wadmkc",
    "regency": "kab|kot|adm_?2|wadmkk",
    "province": "pro[vp]|adm_?1|wadmpr",
}


def find_region_column(block: RowBlock, columns: Columns) -> None:
    """Moves a column of names that divides the table into whole age schedules from `categories` to `places`."""
    age = columns.single.get("age")
    across = {said.age for values in columns.values for said in values.headings if said.age}
    if not columns.categories or columns.is_plain or not (age or len(across) >= _FEWEST_CLASSES):
        return

    def codes(labels: Labels) -> np.ndarray:
        texts, index = block.grid.columns[labels.index].distinct(block.rows)
        return merged_down(texts, index)

    known = [codes(labels) for labels in (*columns.single.values(), *columns.places, *columns.codes)]
    known = known or [np.zeros(len(block.rows), np.int8)]
    for labels in sorted(columns.categories, key=lambda labels: len(np.unique(codes(labels)))):
        own = codes(labels)
        without_codes = known[: len(known) - len(columns.codes)] or known
        divides = len(groups_of(*without_codes, own)[1]) > len(groups_of(*without_codes)[1])
        if divides and _holds_names(block, labels) and (not age or _each_has_all_ages(block, own, age)):
            columns.categories.remove(labels)
            columns.places.append(labels)
            for place in columns.places:
                place.level = place.level or _level_in(place.heading)
            columns.guessed_place = labels
            known.insert(0, own)


def _level_in(heading: str) -> str | None:
    return next((level for level, part in _LEVEL_IN_HEADING.items() if re.search(part, heading.casefold())), None)


def _holds_names(block: RowBlock, labels: Labels) -> bool:
    """Not religions, schooling or any other known way to divide people."""
    known = vocabulary()["breakdowns"]
    if has_phrase(labels.heading, known["headings"]) or "other" in meaning(labels.heading).kinds:
        return False
    texts = block.grid.columns[labels.index].distinct(block.rows)[0][:_NAMES_TESTED]
    texts = [text for text in texts if text and not meaning(text).is_total]
    names = [
        text
        for text in texts
        if re.search(r"[^\W\d_]{3}", text)
        and meaning(text).strange
        and "other" not in meaning(text).kinds
        and not has_phrase(text, known["labels"])
    ]
    return len(names) > 1 and len(names) >= _NEARLY_ALL * len(texts)


def _each_has_all_ages(block: RowBlock, names: np.ndarray, age: Labels) -> bool:
    texts, index = block.grid.columns[age.index].distinct(block.rows)
    is_class = np.array([bool(parse_age(text)) for text in texts])
    rows = is_class[index]
    first = groups_of(names[rows], index[rows])[1]
    classes = np.bincount(names[rows][first])
    classes = classes[classes > 0]
    return bool(is_class.sum() >= _FEWEST_CLASSES and np.median(classes) >= _NEARLY_ALL * is_class.sum())


def merged_down(texts: list[str], index: np.ndarray) -> np.ndarray:
    """In a column that is mostly blank, as merged cells leave it, a label holds until the next."""
    if "" not in texts:
        return index
    blank = np.array([not text for text in texts])[index]
    if blank.mean() < _MERGED_SHARE or blank[0]:
        return index
    return index[np.maximum.accumulate(np.where(blank, 0, np.arange(len(index))))]
