"""What the headings above each column of figures say about it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from leslie_tasks.ingest.layout import age_labels
from leslie_tasks.ingest.layout.age_labels import Age
from leslie_tasks.ingest.layout.columns import Columns, Values
from leslie_tasks.ingest.layout.context import Area, Context
from leslie_tasks.ingest.layout.figures import AGELESS
from leslie_tasks.ingest.layout.labels import Meaning, is_title, main_measure, region_in, strange_words
from leslie_tasks.ingest.layout.times import When
from schemas.vocabulary import LEVELS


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


def read_headings(columns: Columns, context: Context) -> tuple[list[Heading], list[str]]:
    """The columns to read, and the headings of those that are not."""
    titles = {text for text in columns.titles if is_title(text)}
    found = [_read(values, titles, context) for values in columns.values]
    _areas_across(found, columns, context, titles)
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
        kept = _ages_across(kept)
    if len({heading.area for heading in kept if heading.area}) > 1:
        kept = [heading for heading in kept if heading.area]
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
        is_strange=any(strange_words(said.text, context.hints.region) for said in stack if "unknown" not in said.kinds),
    )
    two = next((said.years for said in stack if len(said.years) == 2 and said.years[0] < said.years[1]), None)
    if two and not heading.year and heading.measure not in (None, "population"):
        heading.year = (two[0], two[1])
    if heading.measure in AGELESS and heading.measure != "life_expectancy":
        heading.age = None
    if heading.measure in (None, "births") and "a" in measures:
        heading.measure = "a"
    return heading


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


def _ages_across(headings: list[Heading]) -> list[Heading]:
    """Beside columns by age, a column without one is their total. One class alone is an indicator, not a schedule."""
    classes: dict[str | None, set[Age]] = {}
    for heading in headings:
        if heading.age:
            classes.setdefault(heading.measure, set()).add(heading.age)
    kept = []
    for heading in headings:
        if heading.age and len(classes[heading.measure]) == 1 and heading.measure == "asfr" and len(headings) > 1:
            continue
        bare_total = heading.is_total and not heading.age and heading.measure in (None, "population")
        if bare_total and len(classes) == 1:
            heading.measure = next(iter(classes))
        if not heading.age and heading.measure in classes:
            heading.age = Age(age_labels.TOTAL, 0)
        kept.append(heading)
    return kept
