"""Checks of sums: classes against printed totals, the sexes against both, areas against their subtotal."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.age_labels import NO_END, TOTAL, UNREADABLE
from leslie_tasks.ingest.layout.figures import BOTH, FEMALE, MALE, among, groups_of, is_count
from schemas.vocabulary import POPULATION_MEASURES, SEXES

SLIGHT_MISMATCH = 0.001  # a difference above this share of the total is an error; a smaller one is a warning
_DIGITS = (0.01, 0.1, 1, 10, 100, 1000, 1e4, 1e5)  # persons, to which a series may be rounded
_FLOAT_NOISE = 1e-6
_COARSEST_SCALED = 1000  # whole thousands: rounding that any table in thousands or millions may have
_LARGE_IN_DIGITS = 2e3  # a series may be rounded to a digit if its sum is this many times that digit
_SAME_SUM = 1e-4  # the relative difference allowed between sums that were estimated separately
_SERIES_TO_CLASS = 10  # a class's mismatch is weighed against a tenth of its series


def rounding(figures: SortedFigures) -> np.ndarray:
    """For each series, the number of persons to which it seems to be rounded, such as 100."""
    step = np.full(figures.count, _FLOAT_NOISE)
    for digit in _DIGITS:
        steps = figures["value"] / digit
        divides = ~figures.any(np.abs(steps - np.round(steps)) > _FLOAT_NOISE)
        if digit > 1:
            # Round numbers of persons may be exact: allow for them only in a large population.
            scaled = figures.any(figures["scaled"]) & (digit <= _COARSEST_SCALED)
            large = figures.sum(np.abs(figures["value"])) > _LARGE_IN_DIGITS * digit
            divides &= scaled | large
        step[divides] = digit
    return step


def _summed(figures: SortedFigures) -> tuple[np.ndarray, np.ndarray]:
    """Each series' sum over its classes, and how far rounding can take that from a printed total."""
    part = figures["start"] < TOTAL
    sums = figures.sum(np.where(part, figures["value"], 0))
    return sums, rounding(figures) * (figures.sum(part) + 1) / 2


def _equals_sum(figures: SortedFigures) -> np.ndarray:
    """The rows whose value is the sum of their series' classes."""
    sums, allowed = _summed(figures)
    return np.abs(figures["value"] - sums[figures["series"]]) <= allowed[figures["series"]]


def adds_up(figures: SortedFigures) -> np.ndarray:
    """The series whose printed total agrees with their classes."""
    return figures.any(_equals_sum(figures) & (figures["start"] == TOTAL))


def _check_sums(
    figures: SortedFigures, key: str, rows: np.ndarray, sums: np.ndarray, allowed: np.ndarray, whole: np.ndarray
) -> None:
    """Compare the printed totals in `rows` with `sums`.

    A difference within `allowed` is rounding. A larger one is a warning, or an error if it is more than a slight share
    of `whole`.
    """
    difference = np.abs(figures["value"][rows] - sums)

    def details(row: int) -> dict[str, Any]:
        return {"printed": float(figures["value"][row]), "sum": float(sums[np.flatnonzero(rows == row)[0]])}

    figures.refuse(key, rows[(difference > allowed) & (difference > SLIGHT_MISMATCH * np.abs(whole))], details)
    figures.report(f"{key}-slight", rows[difference > allowed], details)


def drop_broad_classes(figures: SortedFigures) -> None:
    """Check and drop subtotals, such as a class 15-64 that is printed among its five-year classes."""
    start, end = figures["start"], figures["end"]
    nested = np.append((figures.follows() & (start == np.roll(start, 1)))[1:], False) & figures.has_age()
    if not nested.any():
        return
    rows, narrow = np.flatnonzero(nested), np.flatnonzero(~nested & figures.has_age())
    # Each broad class holds narrow[low:high].
    low, high = (
        np.searchsorted(figures.age_key(narrow, start), figures.age_key(rows, bound)) for bound in (start, end)
    )
    sums = np.append(0, np.cumsum(figures["value"][narrow]))
    is_covered = (end[narrow[high - 1]] == end[rows]) | ((end[rows] == NO_END) & (high - low > 2))
    rows, low, high = rows[is_covered], low[is_covered], high[is_covered]
    counts = is_count(figures["measure"][rows])
    allowed = rounding(figures)[figures["series"][rows]] * (high - low + 1) / 2
    _check_sums(
        figures,
        "subtotal-mismatch",
        rows[counts],
        (sums[high] - sums[low])[counts],
        allowed[counts],
        figures["value"][rows[counts]],
    )
    figures.report("broad-classes-dropped", rows)
    figures.keep(~np.isin(np.arange(len(start)), rows))


def recognise_totals(figures: SortedFigures) -> None:
    """Mark a row as the total if its label cannot be read and its value is the sum of the classes."""
    unreadable = figures["start"] == UNREADABLE
    if unreadable.any():
        figures["start"][_equals_sum(figures) & unreadable & (figures["value"] > 0)] = TOTAL


def check_printed_totals(figures: SortedFigures) -> np.ndarray:
    """Compare each series with its printed total, and drop the totals. Returns which series had one."""
    printed = figures["start"] == TOTAL
    if printed.any():
        sums, allowed = _summed(figures)
        # Of several totals, such as those of broad groups or of earlier years, one must be the series' own.
        rows = np.flatnonzero(printed & ~adds_up(figures)[figures["series"]])
        rows = rows[np.argsort(np.abs(figures["value"][rows] - sums[figures["series"][rows]]), kind="stable")]
        rows = rows[np.unique(figures["series"][rows], return_index=True)[1]]
        series = figures["series"][rows]
        _check_sums(figures, "total-mismatch", rows, sums[series], allowed[series], figures["value"][rows])
    checked = figures.any(printed)
    figures.keep(~printed)
    return checked


def check_sexes(figures: SortedFigures, checked: np.ndarray) -> None:
    """Check that females and males add up to both sexes.

    If they do not, we cannot tell which is wrong. So each sex is refused too, unless it agrees with a printed total of
    its own (`checked`).
    """
    both = (figures["sex"] == BOTH) & is_count(figures["measure"])
    if not both.any() or both.all():
        return
    related_series = groups_of(*(figures.keys[name] for name in SERIES if name != "sex"))[0]
    group, first = groups_of(related_series[figures["series"]], figures["start"], figures["end"])
    row_of = np.full((len(SEXES), len(first)), -1)
    row_of[figures["sex"], group] = np.arange(len(group))
    complete = (row_of >= 0).all(axis=0) & is_count(figures["measure"][first])
    female, male, rows = row_of[[FEMALE, MALE, BOTH]][:, complete]
    series = figures["series"]
    step = rounding(figures)
    sums = figures["value"][female] + figures["value"][male]
    allowed = (step[series[female]] + step[series[male]] + step[series[rows]]) / 2 + _SAME_SUM * np.abs(sums)
    _check_sums(
        figures, "sexes-mismatch", rows, sums, allowed, figures.sum(figures["value"])[series[rows]] / _SERIES_TO_CLASS
    )
    wrong = figures.refused[series[rows]] & (np.abs(sums - figures["value"][rows]) > allowed)
    for own in (female, male):
        partner = dict(
            zip(own[wrong].tolist(), zip(rows[wrong].tolist(), sums[wrong].tolist(), strict=True), strict=True)
        )

        def details(row: int, partner: dict[int, tuple[int, float]] = partner) -> dict[str, Any]:
            total, added = partner[row]
            return {"cell": figures.cell(total), "printed": float(figures["value"][total]), "sum": added}

        figures.refuse("sexes-mismatch", own[wrong & ~checked[series[own]]], details)


def drop_subtotal_places(figures: SortedFigures) -> None:
    """Compare a row that adds up other areas with those areas, and then drop it."""
    places = figures.loaded.places
    parent = np.array([place.parent for place in places], np.int32)
    subtotal = np.array([place.is_subtotal for place in places], bool)
    # "CIANJUR" within "CIANJUR" is a district, unless it equals the other districts together.
    namesake = np.array([places.is_namesake(place) for place in places], bool)
    if not (subtotal | namesake).any():
        return
    # From here on, arrays have an entry per series.
    keys = figures.keys
    sums = figures.sum(figures["value"])
    present = figures.has_rows() & ~figures.refused
    siblings = groups_of(parent[keys["place"]] + 1, *(keys[name] for name in SERIES[1:]))[0]

    def over_siblings(weights: np.ndarray) -> np.ndarray:
        return np.bincount(siblings, weights)[siblings]

    member = ~(subtotal | namesake)[keys["place"]]
    added = over_siblings(np.where(member, sums, 0))
    equal = (np.abs(sums - added) <= _SAME_SUM * sums) & among(keys["measure"], POPULATION_MEASURES) & (sums > 0)
    equal &= over_siblings(member & present) > 1
    subtotal[keys["place"][namesake[keys["place"]] & equal]] = True

    member = ~subtotal[keys["place"]]
    added = over_siblings(np.where(member, sums, 0))
    complete = (over_siblings(member & present) > 0) & (over_siblings(member & ~present) == 0)
    allowed = over_siblings(rounding(figures) * figures.sum(np.ones(len(figures["value"])))) / 2
    differs = ~member & present & complete & is_count(keys["measure"]) & (np.abs(sums - added) > allowed)

    def details(row: int) -> dict[str, Any]:
        return {"printed": float(sums[figures["series"][row]]), "sum": float(added[figures["series"][row]])}

    figures.report("areas-mismatch", differs[figures["series"]], details)
    figures.report("subtotals-dropped", ~member[figures["series"]])
    figures.refusals = [(series, reason) for series, reason in figures.refusals if member[series]]
    figures.keep(member[figures["series"]])
