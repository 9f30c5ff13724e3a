"""Which of BPS's series each figure belongs to, and the day that a count refers to."""

from __future__ import annotations

import calendar

import numpy as np
import pandas as pd

from leslie_tasks.ingest.layout.figures import Figures, SourceTable, among, groups_of
from leslie_tasks.ingest.layout.times import month_and_day
from leslie_tasks.ingest.spellings import vocabulary
from schemas.vocabulary import POPULATION_MEASURES

_DATE = "datetime64[s]"


def bases_and_dates(figures: Figures, tables: list[SourceTable]) -> tuple[pd.Categorical, np.ndarray]:
    """The columns `basis` and `reference_date` of `contract.Cleaned.figures`."""
    if not figures["until"].any() and not any(table.basis or table.column_bases for table in tables):
        none = pd.Categorical(pd.array([], dtype="str"))
        count = len(figures["year"])
        return pd.Categorical.from_codes(np.full(count, -1, np.int8), dtype=none.dtype), np.full(count, "NaT", _DATE)
    people = among(figures["measure"], POPULATION_MEASURES)
    names = ("table", "column", "year", "until", "since")
    group, first = groups_of(people, *(figures[name] for name in names))
    bases, days = [], []
    for row in first:
        table, column, year, until, since = (int(figures[name][row]) for name in names)
        basis = _basis(tables[table].column_bases.get(column, tables[table].basis), year)
        bases.append(basis)
        days.append(_day(year, until, since, basis) if people[row] else "NaT")
    return pd.Categorical(pd.array(bases, dtype="str"))[group], np.array(days, _DATE)[group]


def _basis(stated: str | None, year: int) -> str | None:
    """The basis of a figure.

    In a table that only says "census", it is the census of the figure's own year, if there was one.
    """
    if stated != "census":
        return stated
    return f"census:{year}" if str(year) in vocabulary()["census_days"] else None


def _day(year: int, until: int, since: int, basis: str | None) -> str:
    """The day that a count refers to, or "NaT". For a census it is census day, unless the file gives another date."""
    month, day = month_and_day(until)
    census_day = vocabulary()["census_days"].get(str(year)) if basis == f"census:{year}" else None
    if census_day and (not until or since == month == census_day.month):
        return str(census_day.isoformat())
    if not until:
        return "NaT"
    return f"{year}-{month:02}-{min(day, calendar.monthrange(year, month)[1]):02}"
