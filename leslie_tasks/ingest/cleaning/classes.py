"""Checks of cells and classes: each cell is a possible number, and the classes tile the ages."""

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
_LATEST_FIRST_AGE = 10  # at which a small register's youngest person is believed
_OLD_AGE = 75  # a population that ends here or earlier surely lacks its open class
_FERTILE_START, _FERTILE_END = 15, 50
_LAST_FERTILE_CLASS = 45  # from here, as below 15, an empty cell means no births
_CORE_FERTILE_START, _CORE_FERTILE_END = 20, 40  # ages that fertility rates must cover
_SAME_VALUE = 1e-12  # relative: only floating-point noise
_QUOTED_ROW_CHARS = 80


def sort_out_ageless(figures: SortedFigures) -> None:
    """A figure without an age is a total beside figures by age, and else the figure itself."""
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
    """A dash or a blank is zero only where that is likely: few persons beside it, or a total that agrees."""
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


def drop_doubles(figures: SortedFigures) -> None:
    """A row that is repeated counts once. Two values for one class cannot both be right."""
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


def check_tiling(figures: SortedFigures) -> None:
    aged, follows = figures.has_age(), figures.follows()
    start, end = figures["start"], figures["end"]
    before = np.roll(end, 1)
    joined = aged & follows

    def between(row: int) -> dict[str, Any]:
        other = describe(int(start[row - 1]), int(end[row - 1]))
        return {"other": other, "gap": describe(int(before[row]) if joined[row] else 0, int(start[row]))}

    figures.refuse("overlapping-class", joined & (start < before), between)
    gap = joined & (start > before)
    late = aged & ~follows & (start > 0) & among(figures["measure"], ("population", "mx", "qx", "b"))
    if gap.any() or late.any():
        # A register lists only the single ages that somebody has.
        single = figures.any(aged & (end - start == 1)) & ~figures.any(aged & (end - start > 1) & (end != NO_END))
        single = single[figures["series"]] & is_count(figures["measure"])
        sparse = single & (np.minimum(figures["value"], np.where(joined, np.roll(figures["value"], 1), np.inf)) <= FEW)
        figures.refuse("missing-class", (gap & ~sparse) | (late & ~(sparse & (start <= _LATEST_FIRST_AGE))), between)
        figures.report("ages-absent", gap)
    _check_ends(figures, aged & ~np.append(joined[1:], False), aged & ~follows)
    closed = figures.any(aged & (end == NO_END)) & ~figures.any(gap)
    stray = start == UNREADABLE
    figures.refuse("unreadable-age", stray & ~closed[figures["series"]], lambda row: _label(figures, row))
    figures.report("row-ignored", stray, lambda row: _label(figures, row))
    figures.keep(~stray & ((start != UNKNOWN) | (figures["value"] != 0)))


def _label(figures: SortedFigures, row: int) -> dict[str, Any]:
    grid = figures.table(row).grid
    return {"text": ", ".join(filter(None, grid.row(figures["row"][row])))[:_QUOTED_ROW_CHARS]}


def _check_ends(figures: SortedFigures, last: np.ndarray, first: np.ndarray) -> None:
    """The first or last classes are missing if the table's other series have them."""
    lasts, firsts = np.flatnonzero(last), np.flatnonzero(first)
    if not len(lasts):
        return
    start, end = figures["start"][firsts], figures["end"][lasts]
    measure = figures["measure"][lasts]
    broad = end - figures["start"][lasts] > 1
    peers = groups_of(figures["table"][lasts], measure)[0]
    furthest = np.zeros(peers.max() + 1, np.int16)
    np.maximum.at(furthest, peers, end)

    def gap_before(since: int) -> Details:
        return lambda row: {"gap": describe(since, int(figures["start"][row]))}

    def gap_after(until: int) -> Details:
        return lambda row: {"gap": describe(int(figures["end"][row]), until)}

    short = (measure == POPULATION) & (end != NO_END) & (broad | (figures["value"][lasts] > _MANY))
    if (leslie := among(figures.keys["measure"], ("b",))).any():  # nobody outlives a Leslie table's last class
        short &= ~np.isin(figures["place"][lasts], figures.keys["place"][leslie])
    figures.refuse("missing-class", lasts[short & broad & (furthest[peers] == NO_END)], gap_after(NO_END))
    figures.report("no-open-class", lasts[short & ((end <= _OLD_AGE) | (end % 5 == 0))])
    fertile = among(measure, ("asfr",))
    figures.refuse("missing-class", firsts[fertile & (start > _CORE_FERTILE_START)], gap_before(_FERTILE_START))
    figures.refuse("missing-class", lasts[fertile & (end < _CORE_FERTILE_END)], gap_after(_FERTILE_END))


def start_at_birth(figures: SortedFigures) -> None:
    """A small register may list nobody aged 0. The empty class is added, at the first class's cell."""
    late = np.flatnonzero(
        ~figures.follows() & figures.has_age() & (figures["start"] > 0) & (figures["measure"] == POPULATION)
    )
    if len(late):
        figures.arrays = {name: np.insert(values, late, values[late]) for name, values in figures.arrays.items()}
        added = late + np.arange(len(late))
        figures["start"][added], figures["end"][added], figures["value"][added] = 0, 1, 0
