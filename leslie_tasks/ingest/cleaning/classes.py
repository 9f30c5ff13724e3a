"""Checks of cells and classes: each cell is a possible number, and the classes tile the ages."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SortedFigures
from leslie_tasks.ingest.cleaning.totals import adds_up
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, TOTAL, UNKNOWN, UNREADABLE, describe
from leslie_tasks.ingest.layout.figures import FERTILITY, MAY_LACK_AGES, POPULATION, among, groups_of, is_count
from schemas.vocabulary import MEASURES

FEW = 20  # persons: beside a class this small, an empty one is no surprise
_RANGES = {
    "population": (0, 1e10),
    "births": (0, 1e10),
    "deaths": (0, 1e10),
    "net_migration": (-1e10, 1e10),
    "asfr": (0, 1),
    "tfr": (0, 12),
    "life_expectancy": (10, 110),
    "mx": (0, 5),
    "qx": (0, 1),
    "a": (0, 100),
    "b": (0, 10),
    "infant_mortality": (0, 0.6),
}


def sort_out_ageless(s: SortedFigures) -> None:
    """A figure without an age is a total beside figures by age, and else the figure itself."""
    marked = s["start"] >= NO_AGE
    if not marked.any():
        return
    by_age = s.any(~marked)[s["series"]]
    whole = (s["start"] == NO_AGE) | (s["start"] == TOTAL)
    s["start"][whole] = np.where(by_age[whole], TOTAL, NO_AGE)
    needs_ages = ~among(s["measure"], MAY_LACK_AGES)
    number = s["state"] == State.NUMBER
    s.refuse("series-without-ages", needs_ages & ~by_age & number & (s["start"] != UNREADABLE))
    s.keep(~(marked & by_age & (~number | ~is_count(s["measure"]))))
    order = np.argsort(s["series"].astype(np.int64) * 2000 + s["start"], kind="stable")
    s.keep(order)


def fill_empty_cells(s: SortedFigures) -> None:
    """A dash or a blank is zero only where that is likely: few persons beside it, or a total that agrees."""
    if not s["state"].any():
        return
    state = s["state"]
    s.refuse("unreadable-number", state == State.TEXT, lambda row: {"text": s.text(row)})
    s.refuse("number-ambiguous", state == State.AMBIGUOUS, lambda row: {"text": s.text(row)})
    has_number = s.any(state == State.NUMBER)[s["series"]]
    s.report("series-empty", ~has_number & (state != State.BLANK))
    last = ~np.append(s.follows()[1:], False)
    s.keep(has_number & ~(last & (state != State.NUMBER) & among(s["measure"], ("b",))))
    state, empty = s["state"], s["state"] != State.NUMBER
    s["value"][empty] = 0
    beside = np.maximum(np.roll(s["value"], 1) * s.follows(), np.append((s["value"] * s.follows())[1:], 0))
    infertile = among(s["measure"], FERTILITY) & ((s["end"] <= 15) | (s["start"] >= 45))
    dash, single = state == State.DASH, s["end"] - s["start"] == 1
    small = is_count(s["measure"]) & (beside <= FEW) & (dash | (single & (state == State.BLANK)))
    zero = infertile | small | (dash & among(s["measure"], ("a", "net_migration")))
    zero |= is_count(s["measure"]) & (state != State.MISSING) & adds_up(s)[s["series"]]
    s.refuse("missing-value", empty & ~zero, lambda row: {"text": s.text(row)})
    s.report("empty-is-zero", empty)


def check_ranges(s: SortedFigures) -> None:
    s.refuse("population-period", (s["measure"] == POPULATION) & (s["year_end"] > 0))
    low, high = np.array([_RANGES[name] for name in MEASURES], float).T
    bad = ~((s["value"] >= low[s["measure"]]) & (s["value"] <= high[s["measure"]]))

    def details(row: int) -> dict[str, Any]:
        code = s["measure"][row]
        return {"text": s.text(row), "low": float(low[code]), "high": float(high[code])}

    s.refuse("negative-value", bad & (s["value"] < 0), details)
    s.refuse("impossible-value", bad, details)


def drop_doubles(s: SortedFigures) -> None:
    """A row that is repeated counts once. Two values for one class cannot both be right."""
    same = s.follows() & (s["start"] == np.roll(s["start"], 1)) & (s["end"] == np.roll(s["end"], 1))
    same &= s["start"] != UNREADABLE
    if not same.any():
        return
    differs = same & ~np.isclose(s["value"], np.roll(s["value"], 1), rtol=1e-12, atol=0)

    def other(row: int) -> dict[str, Any]:
        sheet = s.table(row - 1).grid.sheet
        elsewhere = sheet != s.table(row).grid.sheet
        first = f"[{sheet}] {s.cell(row - 1)}" if elsewhere else s.cell(row - 1)
        return {"text": s.text(row), "first": first, "first_text": s.text(row - 1)}

    s.refuse("doubled-class", differs & (s["start"] != TOTAL), other)
    s.report("doubled-row", same & ~differs & (s["start"] != TOTAL), other)
    s.keep(~same | differs)


def check_tiling(s: SortedFigures) -> None:
    aged, follows = s.has_age(), s.follows()
    before, start, end = np.roll(s["end"], 1), s["start"], s["end"]
    joined = aged & follows

    def between(row: int) -> dict[str, Any]:
        other = describe(int(start[row - 1]), int(end[row - 1]))
        return {"other": other, "gap": describe(int(before[row]) if joined[row] else 0, int(start[row]))}

    s.refuse("overlapping-class", joined & (start < before), between)
    gap = joined & (start > before)
    late = aged & ~follows & (start > 0) & among(s["measure"], ("population", "mx", "qx", "b"))
    if gap.any() or late.any():
        # A register lists only the single ages that somebody has.
        single = s.any(aged & (end - start == 1)) & ~s.any(aged & (end - start > 1) & (end != NO_END))
        single = single[s["series"]] & is_count(s["measure"])
        sparse = single & (np.minimum(s["value"], np.where(joined, np.roll(s["value"], 1), np.inf)) <= FEW)
        s.refuse("missing-class", (gap & ~sparse) | (late & ~(sparse & (start <= 10))), between)
        s.report("ages-absent", gap)
    _check_ends(s, aged & ~np.append(joined[1:], False), aged & ~follows)
    closed = s.any(aged & (end == NO_END)) & ~s.any(gap)
    stray = start == UNREADABLE
    s.refuse("unreadable-age", stray & ~closed[s["series"]], lambda row: _label(s, row))
    s.report("row-ignored", stray, lambda row: _label(s, row))
    s.keep(~stray & ((start != UNKNOWN) | (s["value"] != 0)))


def _label(s: SortedFigures, row: int) -> dict[str, Any]:
    grid = s.table(row).grid
    return {"text": ", ".join(filter(None, grid.row(s["row"][row])))[:80]}


def _check_ends(s: SortedFigures, last: np.ndarray, first: np.ndarray) -> None:
    """The first or last classes are missing if the table's other series have them."""
    lasts, firsts = np.flatnonzero(last), np.flatnonzero(first)
    if not len(lasts):
        return
    start, end, measure = s["start"][firsts], s["end"][lasts], s["measure"][lasts]
    broad = end - s["start"][lasts] > 1
    peers = groups_of(s["table"][lasts], measure)[0]
    furthest = np.zeros(peers.max() + 1, np.int16)
    np.maximum.at(furthest, peers, end)
    people = measure == POPULATION
    short = people & (end != NO_END) & (broad | (s["value"][lasts] > 50 * FEW))
    s.refuse(
        "missing-class",
        lasts[short & broad & (furthest[peers] == NO_END)],
        lambda row: {"gap": describe(int(s["end"][row]), NO_END)},
    )
    s.report("no-open-class", lasts[short & ((end <= 75) | (end % 5 == 0))])
    fertile = among(measure, ("asfr",))
    s.refuse("missing-class", firsts[fertile & (start > 20)], lambda row: {"gap": describe(15, int(s["start"][row]))})
    s.refuse("missing-class", lasts[fertile & (end < 40)], lambda row: {"gap": describe(int(s["end"][row]), 50)})


def start_at_birth(s: SortedFigures) -> None:
    """A small register may list nobody aged 0. The empty class is added, at the first class's cell."""
    late = np.flatnonzero(~s.follows() & s.has_age() & (s["start"] > 0) & (s["measure"] == POPULATION))
    if len(late):
        s.f = {name: np.insert(values, late, values[late]) for name, values in s.f.items()}
        added = late + np.arange(len(late))
        s["start"][added], s["end"][added], s["value"][added] = 0, 1, 0
