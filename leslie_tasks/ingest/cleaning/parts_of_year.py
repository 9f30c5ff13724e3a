"""Several series within one year become one: the latest count, and the whole year's births or deaths."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SortedFigures
from leslie_tasks.ingest.layout.dating import day_label, is_part_of_year
from leslie_tasks.ingest.layout.figures import FLOWS, among, groups_of, is_count
from leslie_tasks.ingest.layout.times import LAST_DAY, MONTHS, month_and_day

_YEAR = ("place", "measure", "year", "year_end")
_FEWEST_PARTS = 3  # of two semesters, the second may include the first, and nothing shows it
_EVEN_PARTS = (4, 12)  # so many dates in a year end its quarters or its months
_CUMULATIVE_RISE = 2  # figures that never fall and end at so many times their start may be running totals
_SAME_SUM = 1e-3  # relative
# Ranks of the counts of one year: more sound series win, then the undated, then the latest.
_UNDATED_RANK = LAST_DAY + 1
_RANK_PER_SOUND_SERIES = 2 * _UNDATED_RANK


def _drop(figures: SortedFigures, series: np.ndarray) -> None:
    figures.refusals = [(number, reason) for number, reason in figures.refusals if not series[number]]
    figures.keep(~series[figures["series"]])


def _sums_of_others(figures: SortedFigures, family: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """The undated series that only add up the `parts` of their family, like a column "Jumlah" after the months."""
    sums = figures.sum(figures["value"])
    added, count = np.bincount(family, sums * parts)[family], np.bincount(family, parts)[family]
    return (figures.keys["until"] == 0) & (count > 1) & (np.abs(sums - added) <= _SAME_SUM * np.abs(added))


def keep_whole_years(figures: SortedFigures) -> None:
    """Births, deaths and migrants: the year's own figure, else the sum of all its months or quarters."""
    keys = figures.keys
    flow = among(keys["measure"], FLOWS)
    partial = flow & is_part_of_year(keys)
    if not partial.any():
        return
    family = groups_of(*(keys[name] for name in (*_YEAR, "sex")))[0]
    months = np.where(partial & (keys["since"] > 0), month_and_day(keys["until"])[0] - keys["since"] + 1, 0)
    dated = flow & (keys["until"] > 0) & (keys["since"] == 0)
    dates = np.bincount(family, dated)[family]
    partial |= dated & (dates > 1)  # beside other dates, 31 December may end only a month
    months = np.where(dated & np.isin(dates, _EVEN_PARTS), MONTHS // dates.clip(1), months)
    covered = np.bincount(family, months)[family] == MONTHS
    partial |= flow & _sums_of_others(figures, family, partial) & ~covered
    spare = partial & (np.bincount(family, flow & ~partial & figures.has_rows()) > 0)[family]
    figures.report("months-dropped", spare[figures["series"]])
    _drop(figures, spare)
    partial &= ~spare
    partial &= ~_add_up(figures, family, partial & covered)
    figures.refuse("part-of-year", partial[figures["series"]])


def _add_up(figures: SortedFigures, family: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Adds the `parts` of each family into its first, where that is safe. Returns the series that were added."""
    sums, sound = figures.sum(figures["value"]), figures.has_rows() & ~figures.refused
    bounds = np.searchsorted(figures["series"], np.arange(figures.count + 1))
    members: dict[int, list[int]] = {}
    for number in np.flatnonzero(parts).tolist():
        members.setdefault(int(family[number]), []).append(number)
    added, absorbed = np.zeros(figures.count, bool), np.zeros(figures.count, bool)
    for first, *rest in members.values():
        own = [first, *rest]
        head, *others = (np.arange(bounds[number], bounds[number + 1]) for number in own)
        running = (np.diff(sums[own]) >= 0).all() and sums[own[-1]] > _CUMULATIVE_RISE * sums[first]
        alike = all(np.array_equal(figures["start"][head], figures["start"][rows]) for rows in others)
        if len(own) >= _FEWEST_PARTS and sound[own].all() and alike and not running:
            for rows in others:
                figures.add(head, rows)
            added[own], absorbed[rest] = True, True
    figures.report("months-added", (added & ~absorbed)[figures["series"]])
    figures.keep(~absorbed[figures["series"]])
    return added


def keep_latest(figures: SortedFigures) -> None:
    """Of several dates in a year, the latest at which both sexes are sound."""
    keys, until = figures.keys, figures.keys["until"]
    if not until.any():
        return
    flow = among(keys["measure"], FLOWS)
    of_sex = groups_of(*(keys[name] for name in (*_YEAR, "sex")))[0]
    _drop(figures, is_count(keys["measure"]) & ~flow & _sums_of_others(figures, of_sex, until > 0))
    # Births of different sexes do not compete: each has the year's figure or none.
    family = groups_of(*(keys[name] for name in _YEAR), keys["sex"] * flow)[0]
    sound = figures.has_rows() & ~figures.refused
    date = groups_of(family, until, keys["since"])[0]
    rank = np.bincount(date, sound)[date] * _RANK_PER_SOUND_SERIES + np.where(until == 0, _UNDATED_RANK, until)
    rank -= keys["since"] / (MONTHS + 1)  # "Semester II" beside "Desember"
    best = np.zeros(family.max() + 1)
    np.maximum.at(best, family, rank)
    passed = (rank < best[family]) & (~flow | sound)
    faulty = any(passed[series] for series, _ in figures.refusals)
    _drop(figures, passed)
    chosen = (np.bincount(family, passed & (until > 0)) > 0)[family] & (until > 0)

    def details(row: int) -> dict[str, Any]:
        return {"day": day_label(int(figures["year"][row]), int(figures["until"][row]))}

    figures.report("semester-chosen", chosen[figures["series"]], details)
    if faulty:
        latest = np.zeros(len(best), np.int16)
        np.maximum.at(latest, family, until)
        figures.report("semester-earlier", (chosen & (until < latest[family]))[figures["series"]], details)
