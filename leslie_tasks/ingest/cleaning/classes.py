"""Checks of cells and age classes: each cell is a possible number, and the classes cover the ages without gap or
overlap.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import Details, SortedFigures
from leslie_tasks.ingest.cleaning.totals import adds_up
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, TOTAL, UNKNOWN, UNREADABLE, describe
from leslie_tasks.ingest.layout.figures import FERTILITY, MAY_LACK_AGES, POPULATION, among, groups_of, is_count
from schemas.fields import MEASURE_RANGES
from schemas.vocabulary import MEASURES, POPULATION_MEASURES

FEW = 20  # persons: beside a class this small, an empty one is no surprise
_MANY = 50 * FEW  # persons: a last single age with more is not the end of a population
_LATEST_FIRST_AGE = 10  # a small register may list nobody below this age
_OLD_AGE = 75  # a population that ends here or earlier surely lacks its open class
_FERTILE_START, _FERTILE_END = 15, 50
_LAST_FERTILE_CLASS = 45  # from here, as below 15, an empty cell means no births
_CORE_FERTILE_START, _CORE_FERTILE_END = 20, 40  # ages that fertility rates must cover
_SAME_VALUE = 1e-12  # a relative difference that is only floating-point noise
_QUOTED_ROW_CHARS = 80


def classify_ageless(figures: SortedFigures) -> None:
    """Decide what each figure without an age is.

    Beside figures by age it is their total; otherwise it is the figure itself.
    """
    marked = figures["start"] >= NO_AGE
    if not marked.any():
        return
    by_age = figures.any(~marked)[figures["series"]]
    whole = (figures["start"] == NO_AGE) | (figures["start"] == TOTAL)
    figures["start"][whole] = np.where(by_age[whole], TOTAL, NO_AGE)
    needs_ages = ~among(figures["measure"], MAY_LACK_AGES)
    number = figures["state"] == State.NUMBER
    figures.refuse("series-without-ages", needs_ages & ~by_age & number & (figures["start"] != UNREADABLE))
    figures.keep(~(marked & by_age & (~number | ~is_count(figures["measure"]))))
    order = np.argsort(figures.age_key(slice(None), figures["start"]), kind="stable")
    figures.keep(order)


def fill_empty_cells(figures: SortedFigures) -> None:
    """Read a dash or a blank as zero where that is likely, and refuse the series otherwise.

    Zero is likely if the neighbouring classes have few persons, if the printed total agrees, or for births outside the
    fertile ages.
    """
    if not figures["state"].any():
        return
    state = figures["state"]
    figures.refuse("unreadable-number", state == State.TEXT, lambda row: {"text": figures.text(row)})
    figures.refuse("number-ambiguous", state == State.AMBIGUOUS, lambda row: {"text": figures.text(row)})
    has_number = figures.any(state == State.NUMBER)[figures["series"]]
    figures.report("series-empty", ~has_number & (state != State.BLANK))
    no_survival = figures.is_last() & (state != State.NUMBER) & among(figures["measure"], ("b",))
    figures.keep(has_number & ~no_survival)
    state = figures["state"]
    empty = state != State.NUMBER
    figures["value"][empty] = 0
    beside = _larger_neighbour(figures)
    outside_fertile_ages = (figures["end"] <= _FERTILE_START) | (figures["start"] >= _LAST_FERTILE_CLASS)
    infertile = among(figures["measure"], FERTILITY) & outside_fertile_ages
    dash = state == State.DASH
    single = figures["end"] - figures["start"] == 1
    small = is_count(figures["measure"]) & (beside <= FEW) & (dash | (single & (state == State.BLANK)))
    zero = infertile | small | (dash & among(figures["measure"], ("a", "net_migration")))
    zero |= is_count(figures["measure"]) & (state != State.MISSING) & adds_up(figures)[figures["series"]]
    figures.refuse("missing-value", empty & ~zero, lambda row: {"text": figures.text(row)})
    figures.report("empty-is-zero", empty)


def _larger_neighbour(figures: SortedFigures) -> np.ndarray:
    """The larger of the values before and after each row. Beyond the ends of a series they are 0."""
    before, after = np.roll(figures["value"], 1), np.roll(figures["value"], -1)
    before[~figures.follows()] = 0
    after[figures.is_last()] = 0
    return np.maximum(before, after, out=before)


def check_ranges(figures: SortedFigures) -> None:
    """Refuse values that their measure cannot have, such as a negative population."""
    figures.refuse("population-period", among(figures["measure"], POPULATION_MEASURES) & (figures["year_end"] > 0))
    if among(figures.keys["measure"], ("population_total",)).any():
        figures.refuse("total-with-age", among(figures["measure"], ("population_total",)) & figures.has_age())
    low, high = np.array([MEASURE_RANGES[name] for name in MEASURES], float).T
    bad = ~((figures["value"] >= low[figures["measure"]]) & (figures["value"] <= high[figures["measure"]]))

    def details(row: int) -> dict[str, Any]:
        code = figures["measure"][row]
        return {"text": figures.text(row), "low": float(low[code]), "high": float(high[code])}

    figures.refuse("negative-value", bad & (figures["value"] < 0), details)
    figures.refuse("impossible-value", bad, details)


def drop_repeated_classes(figures: SortedFigures) -> None:
    """Keep a repeated row once. Refuse a series that has two different values for one class."""
    same = (
        figures.follows()
        & (figures["start"] == np.roll(figures["start"], 1))
        & (figures["end"] == np.roll(figures["end"], 1))
    )
    same &= figures["start"] != UNREADABLE
    if not same.any():
        return
    differs = same & ~np.isclose(figures["value"], np.roll(figures["value"], 1), rtol=_SAME_VALUE, atol=0)

    def other(row: int) -> dict[str, Any]:
        sheet = figures.table(row - 1).grid.sheet
        elsewhere = sheet != figures.table(row).grid.sheet
        first = f"[{sheet}] {figures.cell(row - 1)}" if elsewhere else figures.cell(row - 1)
        return {"text": figures.text(row), "first": first, "first_text": figures.text(row - 1)}

    figures.refuse("doubled-class", differs & (figures["start"] != TOTAL), other)
    figures.report("doubled-row", same & ~differs & (figures["start"] != TOTAL), other)
    figures.keep(~same | differs)


def check_age_coverage(figures: SortedFigures) -> None:
    """Refuse a series whose classes overlap or leave a gap, or that has an age which cannot be read."""
    aged, follows = figures.has_age(), figures.follows()
    start, end = figures["start"], figures["end"]
    before = np.roll(end, 1)
    joined = aged & follows

    def between(row: int) -> dict[str, Any]:
        other = describe(int(start[row - 1]), int(end[row - 1]))
        return {"other": other, "gap": describe(int(before[row]) if joined[row] else 0, int(start[row]))}

    figures.refuse("overlapping-class", joined & (start < before), between)
    gap = joined & (start > before)
    starts_late = aged & ~follows & (start > 0) & among(figures["measure"], ("population", "mx", "qx", "b"))
    if gap.any() or starts_late.any():
        # A register lists only the single ages that somebody has.
        single = figures.any(aged & (end - start == 1)) & ~figures.any(aged & (end - start > 1) & (end != NO_END))
        single = single[figures["series"]] & is_count(figures["measure"])
        sparse = single & (np.minimum(figures["value"], np.where(joined, np.roll(figures["value"], 1), np.inf)) <= FEW)
        figures.refuse(
            "missing-class", (gap & ~sparse) | (starts_late & ~(sparse & (start <= _LATEST_FIRST_AGE))), between
        )
        figures.report("ages-absent", gap)
    _check_ends(figures, aged & ~np.append(joined[1:], False), aged & ~follows)
    closed = figures.any(aged & (end == NO_END)) & ~figures.any(gap)
    unreadable = start == UNREADABLE
    figures.refuse("unreadable-age", unreadable & ~closed[figures["series"]], lambda row: _label(figures, row))
    figures.report("row-ignored", unreadable, lambda row: _label(figures, row))
    figures.keep(~unreadable & ((start != UNKNOWN) | (figures["value"] != 0)))


def _label(figures: SortedFigures, row: int) -> dict[str, Any]:
    grid = figures.table(row).grid
    return {"text": ", ".join(filter(None, grid.row(figures["row"][row])))[:_QUOTED_ROW_CHARS]}


def _check_ends(figures: SortedFigures, last: np.ndarray, first: np.ndarray) -> None:
    """Find series that lack their first or last classes. `first` and `last` mark each series' first and last row.

    A population must have an open class if others in its table do. Fertility rates must cover the main fertile ages.
    """
    lasts, firsts = np.flatnonzero(last), np.flatnonzero(first)
    if not len(lasts):
        return
    start, end = figures["start"][firsts], figures["end"][lasts]
    measure = figures["measure"][lasts]
    broad = end - figures["start"][lasts] > 1
    same_table_and_measure = groups_of(figures["table"][lasts], measure)[0]
    furthest = np.zeros(same_table_and_measure.max() + 1, np.int16)
    np.maximum.at(furthest, same_table_and_measure, end)

    def gap_before(since: int) -> Details:
        return lambda row: {"gap": describe(since, int(figures["start"][row]))}

    def gap_after(until: int) -> Details:
        return lambda row: {"gap": describe(int(figures["end"][row]), until)}

    lacks_open_class = (measure == POPULATION) & (end != NO_END) & (broad | (figures["value"][lasts] > _MANY))
    if (leslie := among(figures.keys["measure"], ("b",))).any():  # a table of a and b needs no open class
        lacks_open_class &= ~np.isin(figures["place"][lasts], figures.keys["place"][leslie])
    figures.refuse(
        "missing-class",
        lasts[lacks_open_class & broad & (furthest[same_table_and_measure] == NO_END)],
        gap_after(NO_END),
    )
    figures.report("no-open-class", lasts[lacks_open_class & ((end <= _OLD_AGE) | (end % 5 == 0))])
    fertile = among(measure, ("asfr",))
    figures.refuse("missing-class", firsts[fertile & (start > _CORE_FERTILE_START)], gap_before(_FERTILE_START))
    figures.refuse("missing-class", lasts[fertile & (end < _CORE_FERTILE_END)], gap_after(_FERTILE_END))


def start_at_birth(figures: SortedFigures) -> None:
    """Add an empty class for age 0 where a small register lists nobody of that age. It gets the first class's cell."""
    starts_late = np.flatnonzero(
        ~figures.follows() & figures.has_age() & (figures["start"] > 0) & (figures["measure"] == POPULATION)
    )
    if len(starts_late):
        figures.arrays = {
            name: np.insert(values, starts_late, values[starts_late]) for name, values in figures.arrays.items()
        }
        added = starts_late + np.arange(len(starts_late))
        figures["start"][added], figures["end"][added], figures["value"][added] = 0, 1, 0
