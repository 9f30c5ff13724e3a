"""Checks of sums: classes against printed totals, the sexes against both, areas against their subtotal."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.age_labels import NO_END, TOTAL, UNREADABLE
from leslie_tasks.ingest.layout.figures import BOTH, FEMALE, MALE, POPULATION, groups_of, is_count

SLIGHT = 0.001  # a larger share of a total than this is an error, a smaller one a warning


def rounding(s: SortedFigures) -> np.ndarray:
    """For each series, the last digit that it prints, in persons."""
    step = np.full(s.count, 1e-6)
    for digit in (0.01, 0.1, 1, 10, 100, 1000, 1e4, 1e5):
        steps = s["value"] / digit
        divides = ~s.any(np.abs(steps - np.round(steps)) > 1e-6)
        if digit > 1:
            # Round numbers of persons may be exact: allow for them only in a large population.
            divides &= (s.any(s["scaled"]) & (digit <= 1000)) | (s.sum(np.abs(s["value"])) > 2e3 * digit)
        step[divides] = digit
    return step


def _summed(s: SortedFigures) -> tuple[np.ndarray, np.ndarray]:
    """Each series' sum over its classes, and how far rounding can take that from a printed total."""
    part = s["start"] < TOTAL
    return s.sum(s["value"] * part), rounding(s) * (s.sum(part) + 1) / 2


def adds_up(s: SortedFigures) -> np.ndarray:
    """The series whose printed total agrees with their classes."""
    sums, allowed = _summed(s)
    return s.any((s["start"] == TOTAL) & (np.abs(s["value"] - sums[s["series"]]) <= allowed[s["series"]]))


def _judge(
    s: SortedFigures, key: str, rows: np.ndarray, sums: np.ndarray, allowed: np.ndarray, whole: np.ndarray
) -> None:
    off = np.abs(s["value"][rows] - sums)

    def details(row: int) -> dict[str, Any]:
        return {"printed": float(s["value"][row]), "sum": float(sums[np.flatnonzero(rows == row)[0]])}

    s.refuse(key, rows[(off > allowed) & (off > SLIGHT * np.abs(whole))], details)
    s.report(f"{key}-slight", rows[off > allowed], details)


def drop_broad_classes(s: SortedFigures) -> None:
    """A class such as 15-64 among the five-year classes that it holds is their subtotal."""
    start, end = s["start"], s["end"]
    nested = np.append((s.follows() & (start == np.roll(start, 1)))[1:], False) & s.has_age()
    if not nested.any():
        return
    rows, leaf = np.flatnonzero(nested), np.flatnonzero(~nested & s.has_age())
    key = s["series"].astype(np.int64) * 2000
    low, high = (np.searchsorted(key[leaf] + start[leaf], key[rows] + bound[rows]) for bound in (start, end))
    sums = np.append(0, np.cumsum(s["value"][leaf]))
    tiled = (end[leaf[high - 1]] == end[rows]) | ((end[rows] == NO_END) & (high - low > 2))
    rows, low, high = rows[tiled], low[tiled], high[tiled]
    counts = is_count(s["measure"][rows])
    allowed = rounding(s)[s["series"][rows]] * (high - low + 1) / 2
    _judge(
        s,
        "subtotal-mismatch",
        rows[counts],
        (sums[high] - sums[low])[counts],
        allowed[counts],
        s["value"][rows[counts]],
    )
    s.report("broad-classes-dropped", rows)
    s.keep(~np.isin(np.arange(len(start)), rows))


def claim_totals(s: SortedFigures) -> None:
    """A row under an unknown label that equals the sum of the classes is their total."""
    stray = s["start"] == UNREADABLE
    if stray.any():
        sums, allowed = _summed(s)
        s["start"][stray & (np.abs(s["value"] - sums[s["series"]]) <= allowed[s["series"]]) & (s["value"] > 0)] = TOTAL


def check_printed_totals(s: SortedFigures) -> np.ndarray:
    """Drops the totals, and returns which series had one."""
    printed = s["start"] == TOTAL
    if printed.any():
        sums, allowed = _summed(s)
        # Of several totals, such as those of broad groups or of earlier years, one must be the series' own.
        rows = np.flatnonzero(printed & ~adds_up(s)[s["series"]])
        rows = rows[np.argsort(np.abs(s["value"][rows] - sums[s["series"][rows]]), kind="stable")]
        rows = rows[np.unique(s["series"][rows], return_index=True)[1]]
        series = s["series"][rows]
        _judge(s, "total-mismatch", rows, sums[series], allowed[series], s["value"][rows])
    checked = s.any(printed)
    s.keep(~printed)
    return checked


def check_sexes(s: SortedFigures, checked: np.ndarray) -> None:
    """Where the sexes do not add up and no printed total vouches for them, nobody can say which is wrong."""
    both = (s["sex"] == BOTH) & is_count(s["measure"])
    if not both.any() or both.all():
        return
    family = groups_of(*(s.keys[name] for name in SERIES if name != "sex"))[0]
    group, first = groups_of(family[s["series"]], s["start"], s["end"])
    row_of = np.full((3, len(first)), -1)
    row_of[s["sex"], group] = np.arange(len(group))
    female, male, rows = row_of[[FEMALE, MALE, BOTH]][:, (row_of >= 0).all(axis=0) & is_count(s["measure"][first])]
    series, step = s["series"], rounding(s)
    sums = s["value"][female] + s["value"][male]
    allowed = (step[series[female]] + step[series[male]] + step[series[rows]]) / 2 + 1e-4 * np.abs(sums)
    _judge(s, "sexes-mismatch", rows, sums, allowed, s.sum(s["value"])[series[rows]] / 10)
    wrong = s.refused[series[rows]] & (np.abs(sums - s["value"][rows]) > allowed)
    for own in (female, male):
        partner = dict(
            zip(own[wrong].tolist(), zip(rows[wrong].tolist(), sums[wrong].tolist(), strict=True), strict=True)
        )

        def details(row: int, partner: dict[int, tuple[int, float]] = partner) -> dict[str, Any]:
            total, added = partner[row]
            return {"cell": s.cell(total), "printed": float(s["value"][total]), "sum": added}

        s.refuse("sexes-mismatch", own[wrong & ~checked[series[own]]], details)


def drop_subtotal_places(s: SortedFigures) -> None:
    """Rows that add up other areas are compared with them, and never kept as an area."""
    places = s.loaded.places
    parent = np.array([place.parent for place in places], np.int32)
    subtotal = np.array([place.is_subtotal for place in places], bool)
    # "CIANJUR" within "CIANJUR" is a district, unless it equals the other districts together.
    namesake = np.array([places.is_namesake(place) for place in places], bool)
    if not (subtotal | namesake).any():
        return
    keys, sums, present = s.keys, s.sum(s["value"]), s.any(np.ones(len(s["value"]), bool)) & ~s.refused
    group = groups_of(parent[keys["place"]] + 1, *(keys[name] for name in SERIES[1:]))[0]
    member = ~(subtotal | namesake)[keys["place"]]
    added, members = (np.bincount(group, weights * member)[group] for weights in (sums, present))
    equal = (np.abs(sums - added) <= 1e-4 * sums) & (members > 1) & (keys["measure"] == POPULATION) & (sums > 0)
    subtotal[keys["place"][namesake[keys["place"]] & equal]] = True
    member = ~subtotal[keys["place"]]
    added, members, lost = (np.bincount(group, weights * member)[group] for weights in (sums, present, ~present))
    allowed = np.bincount(group, rounding(s) * s.sum(np.ones(len(s["value"]))))[group] / 2
    differs = (
        ~member & present & (members > 0) & (lost == 0) & is_count(keys["measure"]) & (np.abs(sums - added) > allowed)
    )

    def details(row: int) -> dict[str, Any]:
        return {"printed": float(sums[s["series"][row]]), "sum": float(added[s["series"][row]])}

    s.report("areas-mismatch", differs[s["series"]], details)
    s.report("subtotals-dropped", ~member[s["series"]])
    s.refusals = [(series, reason) for series, reason in s.refusals if member[series]]
    s.keep(member[s["series"]])
