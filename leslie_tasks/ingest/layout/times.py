"""Times as people write them: `31 Desember 2023`, `Jan-Jun`, `Semester II`, `Triwulan 3`, `202401`, `2005-10`."""

from __future__ import annotations

import calendar
import datetime
import re
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from leslie_tasks.ingest.spellings import any_of, vocabulary

YEAR = r"(?<!\d)((?:18|19|20|21)\d\d)(?!\d)"
MONTHS = 12
_PLACE_OF_MONTH = 100  # days are written MMDD: 30 June is 630
LAST_DAY = 1231
_LEAP_YEAR = 2000
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_LONGEST_SHORT_PERIOD = 10  # years; 2001-12 is a month
_MOST_WORDS_BESIDE_SHORT_MONTH = 2  # "Lahir Jan" has a month, but a sentence with "may" has none
_NUMERALS = {"i": 1, "ii": 2, "iii": 3, "iv": 4, "pertama": 1, "kedua": 2, "ganjil": 1, "genap": 2, "satu": 1, "dua": 2}
_PERIOD = re.compile(rf"{YEAR} ?(?:[-–—/_]|s\.?/?d\.?|to|sampai|hingga) ?{YEAR}", re.IGNORECASE)
_SHORT_PERIOD = re.compile(rf"{YEAR} ?[-–—/] ?(\d\d)(?![-/]?\d)")
_ISO_DATE = re.compile(rf"{YEAR}[-_/](\d\d)[-_/](\d\d)(?!\d)")
_LOCAL_DATE = re.compile(rf"(?<![\d.])(\d\d?)[-/.](\d\d?)[-/.]{YEAR}")
_STAMP = re.compile(r"(?<!\d)(20[0-4]\d)(0[1-9]|1[0-2])(?!\d)")  # no area's code begins with 20
_PHRASES = {  # and the usual way to say each
    re.compile(r"(?i)\b(?:first half(?: of)?|(?:6|enam) bulan pertama)\b"): "semester 1",
    re.compile(r"(?i)\bsecond half(?: of)?\b"): "semester 2",
    re.compile(r"(?i)\b(?:akhir tahun|end of (?:the )?year)\b"): "31 December",
}

Days = TypeVar("Days", int, np.ndarray)


class When(NamedTuple):
    """A day or a stretch of one year. A count is as of its end; births and deaths cover it."""

    until: int = 0  # MMDD; 0 if nothing is said
    since: int = 0  # the first month; 0 for a day, which for births and deaths means "up to then"
    year: int = 0  # if it is written beside them


def day_number(month: int, day: int | None = None) -> int:
    """MMDD of a day, or of the month's last. 0 if there is no such day."""
    if not 1 <= month <= MONTHS:
        return 0
    last = calendar.monthrange(_LEAP_YEAR, month)[1]
    day = last if day is None else day
    return month * _PLACE_OF_MONTH + day if 1 <= day <= last else 0


def month_and_day(number: Days) -> tuple[Days, Days]:
    return number // _PLACE_OF_MONTH, number % _PLACE_OF_MONTH


def nth_part(number: int, months: int, year: int = 0) -> When | None:
    """The second semester is `nth_part(2, 6)`."""
    until = day_number(number * months)
    return When(until, (number - 1) * months + 1, year) if until else None


def number_of(text: str) -> int:
    """2, II or kedua; 0 for anything else."""
    return int(text) if re.fullmatch("[0-9]{1,2}", text) else _NUMERALS.get(text.casefold(), 0)


def date_of_serial(text: str) -> str | None:
    """A spreadsheet stores 31 December 2020 as 44196. The day in ISO form, for such a number from 1982 to 2064."""
    if not re.fullmatch("[345][0-9]{4}", text):
        return None
    return (_SPREADSHEET_EPOCH + datetime.timedelta(int(text))).isoformat()


def stamp_when(year: int, number: int) -> When:
    """The civil register writes its semesters as 202401 and 202402. A later number is a month."""
    return nth_part(number, MONTHS // 2, year) or When(day_number(number), 0, year)


def short_period(start: int, digits: int) -> tuple[int, int] | None:
    """2005-10 as a period, if it can be one."""
    length = (digits - start) % 100
    return (start, start + length) if length and (length <= _LONGEST_SHORT_PERIOD or digits > MONTHS) else None


def find_period(text: str) -> tuple[tuple[int, int] | None, When | None, str]:
    """The period in a text, the month that it may be instead (2005-10), and the text without it."""
    if period := next(((int(a), int(b)) for a, b in _PERIOD.findall(text) if a < b), None):
        return period, None, _PERIOD.sub(" ", text)
    short = _SHORT_PERIOD.search(text)
    if not short:
        return None, None, text
    year, digits = int(short[1]), int(short[2])
    month = When(day_number(digits), 0, year) if day_number(digits) else None
    period = short_period(year, digits)
    if period and period[1] - year <= 3 * _LONGEST_SHORT_PERIOD:
        return period, month, _SHORT_PERIOD.sub(" ", text)
    return None, month, _SHORT_PERIOD.sub(r" \1 ", text) if month else text


def find_when(text: str) -> tuple[When | None, str]:
    """The day, months, quarter or semester in a text, and the text without it. Years stay in the text."""
    for phrase, usual in _PHRASES.items():
        text = phrase.sub(usual, text)
    for find in (_numeric_date, _named_months, _numbered_parts):
        when, rest = find(text)
        if rest != text:
            return when, _numbered_parts(rest)[1]
    if stamp := _STAMP.search(text):
        return stamp_when(int(stamp[1]), int(stamp[2])), _STAMP.sub(r" \1 ", text)
    return None, text


def _numeric_date(text: str) -> tuple[When | None, str]:
    days = [(int(year), day_number(int(month), int(day))) for year, month, day in _ISO_DATE.findall(text)]
    for day, month, year in _LOCAL_DATE.findall(text):  # the day first, unless it cannot be
        days.append((int(year), day_number(int(month), int(day)) or day_number(int(day), int(month))))
    rest = _LOCAL_DATE.sub(r" \3 ", _ISO_DATE.sub(r" \1 ", text))
    return _stretch([When(until, 0, year) for year, until in days if until]), rest


@cache
def month_numbers() -> dict[str, int]:
    return {name: number for number, names in enumerate(vocabulary()["times"]["months"], 1) for name in names}


@cache
def _month_pattern() -> re.Pattern[str]:
    words = vocabulary()["times"]
    return re.compile(
        rf"(?<![^\W\d_])(?:(?P<name>{any_of(words['before_names'])})[ ._]+)?"
        rf"(?:(?P<up_to>{any_of(words['up_to'])})[ _]+)?(?:(?:bulan|bln|tanggal|tgl)[ ._]+)?"
        rf"(?:(?<![\d+])(?<!\d[-–])(?P<day>\d\d?)[ -])?(?P<month>{any_of(month_numbers())})(?![^\W\d_]|=)\.?"
        rf"(?: (?P<day_after>\d\d?),)?(?:[ ,_/-]*(?:tahun )?(?P<year>(?:18|19|20|21)\d\d)(?!\d))?",
        re.IGNORECASE | re.ASCII,
    )


def _named_months(text: str) -> tuple[When | None, str]:
    pattern = _month_pattern()
    found = [match for match in pattern.finditer(text) if not match["name"]]  # Kecamatan Juli is a district
    rest = pattern.sub(lambda match: match[0] if match["name"] else f" {match['year'] or ''} ", text)
    if len(found) == 1 and len(found[0]["month"]) <= 3 and not found[0]["year"]:  # noqa: SIM102
        if len(rest.split()) > _MOST_WORDS_BESIDE_SHORT_MONTH and found[0]["month"].casefold() != "mei":
            return None, text
    mentions = []
    for match in found:
        month, day = month_numbers()[match["month"].lower()], match["day"] or match["day_after"]
        exact = day_number(month, int(day)) if day else 0
        since = 0 if exact or match["up_to"] else month
        mentions.append(When(exact or day_number(month), since, int(match["year"] or 0)))
    return _stretch(mentions), rest


@cache
def _part_patterns() -> dict[int, re.Pattern[str]]:
    """By the months in such a part of a year."""
    number = rf"(?:{any_of(_NUMERALS)}|0?[1-4])(?![a-z\d])"
    numbers = rf"[ ._-]*(?P<first>{number})(?: ?(?:[-–&+]|dan|and|s\.?/?d\.?) ?(?P<last>{number}))?"
    return {
        6: re.compile(rf"(?<![a-z])(?:semester|smtr|smt|sem|paruh(?: tahun)?|s(?=[12])){numbers}", re.IGNORECASE),
        3: re.compile(rf"(?<![a-z])(?:triwulan|kuartal|quarter|tw|q(?=[1-4][ _-]*20)){numbers}", re.IGNORECASE),
    }


def _numbered_parts(text: str) -> tuple[When | None, str]:
    for months, pattern in _part_patterns().items():
        numbers = [number_of(number) for pair in pattern.findall(text) for number in pair if number]
        if mentions := [part for number in numbers if (part := nth_part(number, months))]:
            return _stretch(mentions), pattern.sub(" ", text)
    return None, text


def _stretch(mentions: list[When]) -> When | None:
    """From the first time that is mentioned to the last. A whole year or more, over several years, says nothing."""
    if not mentions:
        return None
    first, last = mentions[0], mentions[-1]
    if first.until == last.until and first.year in (0, last.year):
        return last
    since = first.since or month_and_day(first.until)[0]
    years_apart = last.year - first.year if first.year and last.year else 0
    if years_apart * MONTHS + month_and_day(last.until)[0] - since + 1 >= MONTHS and years_apart:
        return None
    return When(last.until, since, last.year)
