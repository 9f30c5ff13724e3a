"""Reduce several series within one year to one: the latest count, or the births and deaths of the whole year.

`related_series` has a number for each series. Those that compete for one place, measure and year share a number.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SortedFigures
from leslie_tasks.ingest.layout.dating import day_label, is_part_of_year
from leslie_tasks.ingest.layout.figures import FLOWS, among, groups_of, is_count
from leslie_tasks.ingest.layout.times import LAST_DAY, MONTHS, month_and_day

_YEAR = ("place", "measure", "year", "year_end")
_FEWEST_PARTS = 3  # two semesters are not added, because the second may already include the first
_EVEN_PARTS = (4, 12)  # with this many dates in a year, they are the ends of its quarters or months
_CUMULATIVE_RISE = 2  # figures that never fall and end at so many times their start may be running totals
_SAME_SUM = 1e-3  # relative
# The dates of one year are ranked. The one with the most usable series wins, then an undated one, then the latest.
_UNDATED_RANK = LAST_DAY + 1
_RANK_PER_USABLE_SERIES = 2 * _UNDATED_RANK


def _drop(figures: SortedFigures, series: np.ndarray) -> None:
    figures.refusals = [(number, reason) for number, reason in figures.refusals if not series[number]]
    figures.keep(~series[figures["series"]])


def _sums_of_others(figures: SortedFigures, related_series: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Which undated series are only the sum of the related `parts`, like a column "Jumlah" after the months."""
    sums = figures.sum(figures["value"])
    added = np.bincount(related_series, sums * parts)[related_series]
    count = np.bincount(related_series, parts)[related_series]
    return (figures.keys["until"] == 0) & (count > 1) & (np.abs(sums - added) <= _SAME_SUM * np.abs(added))


def keep_whole_years(figures: SortedFigures) -> None:
    """For births, deaths and migrants, keep the year's own figure. Without one, add all its months or quarters."""
    keys = figures.keys
    flow = among(keys["measure"], FLOWS)
    partial = flow & is_part_of_year(keys)
    if not partial.any():
        return
    related_series = groups_of(*(keys[name] for name in (*_YEAR, "sex")))[0]
    months = np.where(partial & (keys["since"] > 0), month_and_day(keys["until"])[0] - keys["since"] + 1, 0)
    dated = flow & (keys["until"] > 0) & (keys["since"] == 0)
    dates = np.bincount(related_series, dated)[related_series]
    partial |= dated & (dates > 1)  # beside other dates, 31 December may end only a month
    months = np.where(dated & np.isin(dates, _EVEN_PARTS), MONTHS // dates.clip(1), months)
    covered = np.bincount(related_series, months)[related_series] == MONTHS
    partial |= flow & _sums_of_others(figures, related_series, partial) & ~covered
    redundant = partial & (np.bincount(related_series, flow & ~partial & figures.has_rows()) > 0)[related_series]
    figures.report("months-dropped", redundant[figures["series"]])
    _drop(figures, redundant)
    partial &= ~redundant
    partial &= ~_add_up(figures, related_series, partial & covered)
    figures.refuse("part-of-year", partial[figures["series"]])


def _add_up(figures: SortedFigures, related_series: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Add related `parts` into the first of them, where that is safe. Returns which series were added."""
    sums, usable = figures.sum(figures["value"]), figures.has_rows() & ~figures.refused
    bounds = np.searchsorted(figures["series"], np.arange(figures.count + 1))
    members: dict[int, list[int]] = {}
    for number in np.flatnonzero(parts).tolist():
        members.setdefault(int(related_series[number]), []).append(number)
    added, absorbed = np.zeros(figures.count, bool), np.zeros(figures.count, bool)
    for first, *rest in members.values():
        own = [first, *rest]
        head, *others = (np.arange(bounds[number], bounds[number + 1]) for number in own)
        is_running_total = (np.diff(sums[own]) >= 0).all() and sums[own[-1]] > _CUMULATIVE_RISE * sums[first]
        same_classes = all(np.array_equal(figures["start"][head], figures["start"][rows]) for rows in others)
        if len(own) >= _FEWEST_PARTS and usable[own].all() and same_classes and not is_running_total:
            for rows in others:
                figures.add(head, rows)
            added[own], absorbed[rest] = True, True
    figures.report("months-added", (added & ~absorbed)[figures["series"]])
    figures.keep(~absorbed[figures["series"]])
    return added


def keep_latest(figures: SortedFigures) -> None:
    """Of several dates in a year, keep the latest at which the series of both sexes are usable."""
    keys, until = figures.keys, figures.keys["until"]
    if not until.any():
        return
    flow = among(keys["measure"], FLOWS)
    of_sex = groups_of(*(keys[name] for name in (*_YEAR, "sex")))[0]
    _drop(figures, is_count(keys["measure"]) & ~flow & _sums_of_others(figures, of_sex, until > 0))
    # Births of different sexes do not compete: each has the year's figure or none.
    related_series = groups_of(*(keys[name] for name in _YEAR), keys["sex"] * flow)[0]
    usable = figures.has_rows() & ~figures.refused
    date = groups_of(related_series, until, keys["since"])[0]
    rank = np.bincount(date, usable)[date] * _RANK_PER_USABLE_SERIES + np.where(until == 0, _UNDATED_RANK, until)
    rank -= keys["since"] / (MONTHS + 1)  # "Semester II" beside "Desember"
    best = np.zeros(related_series.max() + 1)
    np.maximum.at(best, related_series, rank)
    outranked = (rank < best[related_series]) & (~flow | usable)
    faulty = any(outranked[series] for series, _ in figures.refusals)
    _drop(figures, outranked)
    chosen = (np.bincount(related_series, outranked & (until > 0)) > 0)[related_series] & (until > 0)

    def details(row: int) -> dict[str, Any]:
        return {"day": day_label(int(figures["year"][row]), int(figures["until"][row]))}

    figures.report("semester-chosen", chosen[figures["series"]], details)
    if faulty:
        latest = np.zeros(len(best), np.int16)
        np.maximum.at(latest, related_series, until)
        figures.report("semester-earlier", (chosen & (until < latest[related_series]))[figures["series"]], details)
