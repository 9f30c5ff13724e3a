"""Age labels: `00 - 04`, `0–4 tahun`, `>75`, `75 ke atas`, `<1`, and those that a spreadsheet turned into dates."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from leslie_tasks.core.ages import age_label
from leslie_tasks.ingest.layout.times import date_of_serial, month_numbers
from leslie_tasks.ingest.spellings import any_of, in_ascii_digits, vocabulary

OLDEST = 130
NO_END = 999  # the end of an open class while it is read: unlike `core.ages.OPEN`, it sorts after every age
# Starts that are not ages. They sort after every age.
NO_AGE, UNKNOWN, TOTAL, UNREADABLE = 1000, 1001, 1002, 1003
_CLASS_YEARS = 5  # the usual width of a class
_LONGEST_LABEL = 60  # characters
_USUAL_DATES = ((1, 4), (5, 9), (10, 14))  # the classes that a spreadsheet turns into dates
_INFANTS = r"0 ?- ?1[12] ?(?:bulan|bln|months)"
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−~_", "-") | {"≥": ">=", "≤": "<="})


class Age(NamedTuple):
    """Half-open. `form` is range, single (one number), above (`>75`) or date."""

    start: int
    end: int
    form: str = "range"


@cache
def _words() -> dict[str, str]:
    return {name: any_of(words) for name, words in vocabulary()["ages"].items()}


@cache
def _forms() -> dict[str, str]:
    words = _words()
    number, years = r"(\d{1,3})(?:[.,]0+)?", rf"(?: ?(?:{words['years']})\.?)?"
    return {
        "range": rf"{number}{years} ?(?:-+|{words['to']}) ?{number}{years}",
        "open": rf"{number}{years} ?-?(?:\++|{words['and_over']}){years}",
        "from": rf"(?:> ?=|= ?>|\+) ?{number}{years}",
        "above": rf"(?:>|{words['above']}) ?{number}{years}\+?",
        "through": rf"< ?= ?{number}{years}",
        "below": rf"(?:<|{words['below']}) ?{number}{years}",
        "single": rf"{number}{years}",
    }


def _age(form: str, numbers: Sequence[str]) -> Age | None:
    first, last = int(numbers[0]), int(numbers[-1])
    age = {
        "range": Age(first, last + 1),
        "open": Age(first, NO_END),
        "from": Age(first, NO_END),
        "above": Age(first, NO_END, "above"),
        "through": Age(0, first + 1),
        "below": Age(0, first),
        "single": Age(first, first + 1, "single"),
    }[form]
    return age if age.start < age.end and last <= OLDEST else None


def _tidy(text: str) -> str:
    text = re.sub(r"(?<!\d)_|_(?!\d)", " ", text)  # 75_thn_ke_atas, but 0_4
    text = unicodedata.normalize("NFKC", in_ascii_digits(text).translate(_DASHES)).casefold()
    return " ".join(re.sub(r"</?[a-z][^<>]*>", " ", text).split())


@lru_cache(maxsize=4096)
def parse_age(label: str) -> Age | None:
    """The class that a whole cell names, or None."""
    if len(label) > _LONGEST_LABEL:
        return None
    text = _tidy(label)
    if not label.lstrip().startswith("=>"):
        text = text.strip("'\"=*` ")
    if interval := re.fullmatch(r"\[(\d{1,3}) ?[,;-] ?(\d{1,3})\)", text):
        return _age("range", [interval[1], str(int(interval[2]) - 1)])
    text = re.sub(rf"^(?:(?:{_words()['age']})(?![a-z])[ :.-]*)+", "", text)
    if re.fullmatch(_INFANTS, text):
        return Age(0, 1, "single")
    for form, pattern in _forms().items():
        if match := re.fullmatch(pattern, text):
            return _age(form, match.groups())
    halves = text.split("/")  # bilingual: "75 ke atas/75 and over"
    if len(halves) == 2 and (age := parse_age(halves[0])) and age == parse_age(halves[1]):
        return age
    return _from_date(text)


def find_age(text: str) -> tuple[Age | None, str]:
    """The class inside a heading such as `35-39 Laki-Laki`, and the heading without it."""
    if age := parse_age(text):
        return age, ""
    tidy = _tidy(text)
    for form, pattern in _forms().items():
        lead = rf"(?:{_words()['age']})[ -]?" if form == "single" else r"(?<![\d.,])"
        if (match := re.search(lead + pattern + r"(?!\d)", tidy)) and (age := _age(form, match.groups())):
            return age, f"{tidy[: match.start()]} {tidy[match.end() :]}"
    return None, text


def _from_date(text: str) -> Age | None:
    """5-9 becomes 9 May or 5 September, and 10-14 becomes 14 October or October 2014."""
    pairs: list[tuple[int, int]] = []
    named = re.fullmatch(r"(?:(\d\d?)[- /]([a-z]{3,9})|([a-z]{3,9})[- /](\d\d?))\.?", text)
    if named and (month := month_numbers().get(named[2] or named[3])):
        low, high = sorted((month, int(named[1] or named[4])))
        return Age(low, high + 1, "date") if low < high else None
    if iso := re.fullmatch(r"(\d{4})[-/](\d\d)[-/](\d\d)(?:[ t]00:00.*)?", text):
        year, month, day = map(int, iso.groups())
        pairs = [(month, day), (day, month)]
        if day == 1:
            pairs.append((month, year % 100))
    elif local := re.fullmatch(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?: 0?0:00.*)?", text):
        one, two, year = map(int, local.groups())
        pairs = [(one, two), (two, one)]
        if 1 in (one, two):  # the first of a month, in either order
            pairs.append((two if one == 1 else one, year % 100))
    elif stored := date_of_serial(text):
        return _from_date(stored)
    return next((Age(low, high + 1, "date") for low, high in pairs if (low, high) in _USUAL_DATES), None)


def settle(ages: Sequence[Age], fertility: bool) -> tuple[list[Age], set[str]]:
    """What labels mean beside each other, and which of these readings were needed.

    `starts`: 0, 1, 5, 10 are the first ages of classes. `touching`: 0-5, 5-10 end where the next begins;
    `some-touching` if only some do. `>75` starts at 75 after 70-74, and at 76 after 71-75.
    """
    read: set[str] = set()
    if _are_first_ages(ages):
        ages = _from_first_ages(ages, fertility)
        read.add("starts")
    else:
        touching, every = _touching(ages)
        if touching:
            ages = [Age(age.start, age.end - 1) if age in touching else age for age in ages]
            read.add("touching" if every else "some-touching")
    if any(age.form == "date" for age in ages):
        read.add("dates")
    ends = {age.end for age in ages}
    return [Age(age.start + 1, NO_END) if age.form == "above" and age.start + 1 in ends else age for age in ages], read


def _closed_ranges(ages: Sequence[Age]) -> set[Age]:
    return {age for age in ages if age.end != NO_END and age.form != "single"}


def _are_first_ages(ages: Sequence[Age]) -> bool:
    singles = {age.start for age in ages if age.form == "single"}
    abridged = all(age.start % _CLASS_YEARS == 0 or age.start == 1 for age in ages)
    return len(singles) > 2 and abridged and not _closed_ranges(ages)


def _from_first_ages(ages: Sequence[Age], fertility: bool) -> list[Age]:
    """Each class runs up to the next, but no further than the usual width, so that a missing class leaves a gap."""
    starts = sorted({age.start for age in ages})
    last_end = starts[-1] + _CLASS_YEARS if fertility else NO_END
    ends = dict(zip(starts, [*starts[1:], last_end], strict=True))
    width = _CLASS_YEARS
    if len(starts) > 3:  # the first two may be 0 and 1-4
        width = max(width, min(ends[start] - start for start in starts[2:]))
    ends = {start: end if end == NO_END else min(end, start + width) for start, end in ends.items()}
    return [Age(age.start, ends[age.start]) if age.form == "single" else age for age in ages]


def _touching(ages: Sequence[Age]) -> tuple[set[Age], bool]:
    """The classes whose label ends on the next one's first age, as in 0-5, 5-10, and whether all are like that."""
    starts = {age.start for age in ages}
    inclusive_starts = {age.start for age in ages if age.form != "above"}
    closed = _closed_ranges(ages)
    chain = sorted(set(ages))
    is_even = len({age.end - age.start for age in closed}) == 1 and len(closed) >= max(2, len(chain) - 1)
    if is_even and all(age.end - 1 == later.start for age, later in pairwise(chain)):
        return closed, True  # 0-2, 2-4, 4-6
    round_ended = {age for age in closed if (age.end - 1) % _CLASS_YEARS == 0}
    touching = {
        age
        for age in round_ended
        if age.end - 1 > age.start and age.end - 1 in inclusive_starts and age.end not in starts
    }
    if len(touching) <= 1:
        return touching, False
    last = {age for age in round_ended if all(start == age.end - 1 or start <= age.start for start in starts)}
    infants = {age for age in closed if age.end <= 2}
    if closed <= touching | last | infants:
        return touching | last, True
    return touching, False


def describe(start: int, end: int) -> str:
    """The label of a class given in the reader's marks; a dash for one without ages."""
    if start >= NO_AGE:
        return "-"
    return age_label(start, None if end == NO_END else end)
