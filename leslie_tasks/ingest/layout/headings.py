"""What the headings above each column of figures say about it."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any

from leslie_tasks.ingest.layout import age_labels
from leslie_tasks.ingest.layout.age_labels import Age
from leslie_tasks.ingest.layout.age_runs import find_run
from leslie_tasks.ingest.layout.columns import Columns, Values
from leslie_tasks.ingest.layout.context import Area, Context
from leslie_tasks.ingest.layout.figures import AGELESS
from leslie_tasks.ingest.layout.labels import Meaning, is_title, main_measure, region_in, strange_words
from leslie_tasks.ingest.layout.times import When
from leslie_tasks.ingest.spellings import has_phrase, vocabulary
from schemas.vocabulary import LEVELS

_SURVIVORS = re.compile(r"(?<![A-Za-z])(?:l[_ (]?x|L[_ (]?X)(?![A-Za-z])")
_PERSON_YEARS = re.compile(r"(?<![A-Za-mo-z])L[_ (]?x(?![A-Za-z])")


@dataclass
class Heading:
    index: int
    title: str
    measure: str | None = None
    sex: str | None = None
    year: tuple[int, int] | None = None
    when: When | None = None
    age: Age | None = None
    unit: str | None = None
    part: str | None = None
    area: Area | None = None
    is_total: bool = False
    is_other: bool = False  # a ratio, a share, or anything else that is known not to be wanted
    is_strange: bool = False
    is_percent: bool = False
    life_table: str | None = None  # lx or Lx, from which rates are to be calculated


def read_headings(columns: Columns, context: Context) -> tuple[list[Heading], list[str]]:
    """The columns to read, and the headings of those that are not."""
    titles = {text for text in columns.titles if is_title(text)}
    found = [_read(values, titles, context) for values in columns.values]
    _areas_across(found, columns, context, titles)
    _doubt_unknown_ages(found)
    if "age" in columns.single:
        _find_survivors(found)
    if any(heading.title.casefold() == "w" for heading in found):  # beside W (wanita), P is pria
        for heading in found:
            if heading.title.casefold() == "p":
                heading.sex = "male"
    kept = [heading for heading in found if not heading.is_other and not heading.is_strange]
    if len(found) > 1:
        kept = [heading for heading in kept if heading.title]
    telling = {values.index for values in columns.values if any(said.kinds != {"filler"} for said in values.headings)}
    kept = [heading for heading in kept if heading.index in telling] or kept
    if not kept and context.hints.measure:
        kept = [heading for heading in found if not heading.is_other] or found
    if "age" not in columns.single:
        kept = _without_stray_doubles(_ages_across(kept))
    else:  # "Penduduk 15+" beside the population of each row's age
        kept = [heading for heading in kept if not heading.age] or kept
    if len({heading.area for heading in kept if heading.area}) > 1:
        kept = [heading for heading in kept if heading.area]
    if any(has_phrase(heading.title, ["akhir", "end"]) for heading in kept):  # the count before a month's changes
        kept = [h for h in kept if not (h.measure == "population" and has_phrase(h.title, ["awal", "start"]))]
    if "year" not in columns.single:
        # A sum over the years across is nobody's figure.
        dated = {heading.measure for heading in kept if heading.year}
        kept = [heading for heading in kept if heading.year or not (heading.is_total and heading.measure in dated)]
    return kept, [heading.title for heading in found if heading not in kept and heading.title]


def _read(values: Values, titles: set[str], context: Context) -> Heading:
    stack = [said for said in values.headings if said.text not in titles]
    measures = [name for said in stack for name in said.measures]
    lowest = stack[0] if stack else Meaning()

    def first(name: str) -> Any:
        return next((getattr(said, name) for said in stack if getattr(said, name)), None)

    named = next(filter(None, (region_in(said.text) for said in stack if said.strange)), None)
    unexplained = [said for said in stack if said.strange and "unknown" not in said.kinds]
    heading = Heading(
        values.index,
        " / ".join(said.text for said in reversed(stack)) or values.title,
        measure=main_measure(measures),
        sex=first("sex"),
        year=_year_in(stack),
        when=first("when"),
        age=first("age") or (Age(age_labels.UNKNOWN, 0) if "unknown" in lowest.kinds else None),
        unit=first("unit"),
        part=first("part"),
        area=Area.of(named) if named else None,
        is_total=any(said.is_total for said in stack),
        is_other=any("other" in said.kinds or said.part == "stillborn" for said in stack),
        is_strange=any(strange_words(said.text, context.hints.region) for said in unexplained),
    )
    is_net = any(said.strange and set(said.strange) <= set(vocabulary()["net"]) for said in stack)
    if is_net and context.mentions(vocabulary()["migration"], heading.title):
        heading.measure, heading.is_strange = "net_migration", False
        heading.is_other = has_phrase(heading.title, vocabulary()["shares"])
    two = next((said.years for said in stack if len(said.years) == 2 and said.years[0] < said.years[1]), None)
    if two and not heading.year and heading.measure not in (None, "population"):
        heading.year = (two[0], two[1])
    if heading.measure in AGELESS and heading.measure != "life_expectancy":
        heading.age = None
    if heading.measure in (None, "births") and "a" in measures:
        heading.measure = "a"
    if heading.measure == "b" and has_phrase(heading.title, vocabulary()["shares"]):
        heading.is_other, heading.is_percent = False, True
    return heading


def _doubt_unknown_ages(found: list[Heading]) -> None:
    """ "Tidak diketahui" is an age only right after the ages. Elsewhere it is a blood group or a religion."""
    after_ages = False
    for heading in found:
        if heading.age and heading.age.start == age_labels.UNKNOWN:
            heading.is_strange |= not after_ages
        elif not (heading.is_total or heading.is_other) or heading.age:
            after_ages = bool(heading.age)


def _find_survivors(found: list[Heading]) -> None:
    """lx and Lx are read only if the table has neither qx nor mx. Until then they are counts, like deaths."""
    if any(heading.measure in ("qx", "mx") for heading in found):
        return
    if any(_SURVIVORS.search(heading.title) for heading in found):
        for heading in found:
            for name, pattern in (("lx", _SURVIVORS), ("Lx", _PERSON_YEARS)):
                if pattern.search(heading.title):
                    heading.life_table, heading.measure, heading.is_other = name, "deaths", False
        survivors = [heading for heading in found if heading.life_table == "lx"]
        for first, second in pairwise(survivors):
            if first.title == second.title:  # in capitals or small letters, only their order tells them apart
                second.life_table = "Lx"


def _year_in(stack: list[Meaning]) -> tuple[int, int] | None:
    """The lowest heading's year and 0, or its period."""
    for said in stack:
        if len(said.years) == 1:
            return said.years[0], 0
        if said.period:
            return said.period
    return None


def _areas_across(found: list[Heading], columns: Columns, context: Context, titles: set[str]) -> None:
    """Unknown headings are places where a heading above them, or the title, says that the table lists places."""
    if columns.places or sum(heading.is_strange for heading in found) < 2:
        return
    for heading, values in zip(found, columns.values, strict=True):
        above = [said for said in values.headings if said.is_heading and said.headings & {"place", *LEVELS}]
        level = above[0].level if above else context.listed_level()
        names = [said.text for said in values.headings if said.strange and said.text not in titles]
        if heading.is_strange and len(names) == 1 and (above or level):
            outer = context.area()
            heading.area = Area(names[0], level, outer.value if outer else None)
            heading.is_strange = False


def _are_some_ages(classes: set[Age]) -> bool:
    """One or two bands, such as women of 15-49, that are not all the ages."""
    return len(classes) <= 2 and not (min(classes).start == 0 and max(classes).end == age_labels.NO_END)


def _ages_across(headings: list[Heading]) -> list[Heading]:
    """Beside columns by age, a column without one is their total. One class alone is an indicator, not a schedule."""
    classes: dict[str | None, set[Age]] = {}
    for heading in headings:
        if heading.age:
            classes.setdefault(heading.measure, set()).add(heading.age)
    indicators = {
        measure
        for measure, own in classes.items()
        if (measure == "asfr" and len(own) == 1 and len(headings) > 1)
        or (measure in (None, "population") and _are_some_ages(own))
    }
    classes = {measure: own for measure, own in classes.items() if measure not in indicators}
    kept = []
    for heading in headings:
        if heading.measure in indicators and heading.age:
            continue
        bare_total = heading.is_total and not heading.age and heading.measure in (None, "population")
        if bare_total and len(classes) == 1:
            heading.measure = next(iter(classes))
        if not heading.age and heading.measure in classes:
            heading.age = Age(age_labels.TOTAL, 0)
        kept.append(heading)
    return kept


def _without_stray_doubles(headings: list[Heading]) -> list[Heading]:
    """Other bands may repeat a class of the run, as school ages do 0-4. The run's own is the one nearest the rest."""
    series: dict[tuple[object, ...], dict[int, Age]] = {}
    for heading in headings:
        if heading.age and heading.age.start < age_labels.NO_AGE:
            key = heading.measure, heading.sex, heading.year, heading.when, heading.part, heading.area
            series.setdefault(key, {})[heading.index] = heading.age
    strays: set[int] = set()
    for ages in series.values():
        times = Counter(ages.values())
        if len(times) == len(ages) or (run := find_run(set(times))) == set(times):
            continue
        once = [index for index, age in ages.items() if age in run and times[age] == 1]
        if len(once) > len(run) / 2:
            middle, seen = median(once), set()
            for _, index in sorted((abs(index - middle), index) for index in ages):
                if ages[index] in seen:
                    strays.add(index)
                seen.add(ages[index])
    return [heading for heading in headings if heading.index not in strays]
