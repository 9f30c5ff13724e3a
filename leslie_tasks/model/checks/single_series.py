"""Checks of one series: against its own ages, or against the people that it belongs to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.model.checks.panel import Panel, Verdict, chance, log_ratio
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array

LEAST_TFR, MOST_TFR = 0.5, 11.0  # beyond what any population has had
_LEAST_DEATH_RATE, _MOST_DEATH_RATE = 0.001, 0.06  # a year
_WHIPPLE_ROUGH = 125  # the UN's threshold for rough data
_STANDARD_ERRORS = 3  # allowed to a count of births or deaths, for chance

_SLIP_FACTOR = 5  # a slipped digit makes it ten; real neighbours differ far less
_ODD_FACTOR, _ODD_OLDEST_AGE = 3, 60
_SHORTEST_HUMAN_TABLE = 45  # years; a textbook's fish may fall off a hundredfold from class to class
_YOUNGEST_SLIP_FACTOR = 8  # the youngest class is often badly undercounted, so it must be further out
_UNDERCOUNTED_AGE = 5  # classes that start under it count as the youngest
_SLIP_LEAST_PERSONS = 50  # smaller classes can differ fivefold by chance
_SLIP_OLDEST_AGE = 75  # above it classes shrink steeply by themselves
_SLIP_LEAST_CLASSES = 4  # fewer show no pattern to stand out from

_CHILDBEARING_YEARS = 35  # ages 15 to 49
_END_CLASS_YEARS = 5  # `under 20` means 15-19, and `45 and over` means 45-49
_CHILDHOOD_AGE = 10  # a first class of mothers that starts under it is such an `under 20`
_BIRTHS_PER_DAUGHTER = 1 + standard.SEX_RATIO_AT_BIRTH


def _classes_standing_out(panel: Panel, factor: float, key: str) -> Iterator[tuple[Verdict, int, float]]:
    """Classes `factor` times above, or below, both those beside them; each with its first age and that ratio."""
    rows = panel.rows("population")
    for places, classes, values, _ in panel.figures.by_layout(rows, spread=False):
        closed = int((classes.edges[1:] <= _SLIP_OLDEST_AGE).sum())
        if closed < _SLIP_LEAST_CLASSES or classes.edges[-1] < _SHORTEST_HUMAN_TABLE:
            continue
        # The first class is set against the next two, and the last against the one that follows it, if any does.
        younger = np.array([2, *range(closed - 1)])
        older = np.array([*range(1, closed), closed if closed < len(classes) else closed - 3])
        widths = np.append(classes.widths, classes.widths[-1])[: len(classes)]
        density = values / widths * classes.widths[:closed].min()
        own, beside = density[:, :closed], np.stack([density[:, younger], density[:, older]])
        low, high = beside.min(axis=0), beside.max(axis=0)
        too_large = (own > factor * high) & (own > _SLIP_LEAST_PERSONS)
        too_small = (own < low / factor) & (low > _SLIP_LEAST_PERSONS)
        suspects = np.argwhere(too_large | too_small)
        # An end class can look wrong because its neighbour is. So the inner classes are named first.
        at_an_end = (suspects[:, 1] == 0) | (suspects[:, 1] == closed - 1)
        for i, k in suspects[np.argsort(at_an_end, kind="stable")]:
            row, near = rows[places[i]], values[i, sorted([younger[k], older[k]])].tolist()
            details = {"ages": classes.labels[k], "age": classes.starts[k], "value": values[i, k], "around": near}
            verdict = Verdict(row, panel.saw(row, key, cell="", **details), "tell", values[i, k] - np.mean(near))
            yield verdict, classes.starts[k], own[i, k] / low[i, k] if low[i, k] else np.inf


def class_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """A class is five times, or a fifth of, both the classes beside it: a slipped digit."""
    for verdict, age, ratio in _classes_standing_out(panel, _SLIP_FACTOR, "outlier-class"):
        if not (age < _UNDERCOUNTED_AGE and 1 / _YOUNGEST_SLIP_FACTOR < ratio < 1):
            yield verdict._replace(effect="condemn")


def class_out_of_line(panel: Panel) -> Iterator[Verdict]:
    """Less far out, it may be a school or a barracks. It is used, but will move up the ages for decades."""
    for verdict, age, _ in _classes_standing_out(panel, _ODD_FACTOR, "odd-class"):
        if _UNDERCOUNTED_AGE <= age < _ODD_OLDEST_AGE:
            yield verdict


def age_heaping(panel: Panel) -> Iterator[Verdict]:
    """Whipple's index: ages ending in 0 or 5, against a fifth of all those aged 23 to 62."""
    rows = panel.rows("population")
    for places, classes, values, _ in panel.figures.by_layout(rows):
        if classes.starts[:64] == tuple(range(64)):  # single years through 62
            heaped, adults = values[:, 25:61:5].sum(axis=1), values[:, 23:63].sum(axis=1)
            excess = log_ratio(heaped, adults / 5)
            for i in np.flatnonzero((excess > np.log(_WHIPPLE_ROUGH / 100)) & (excess > chance(heaped))):
                row = rows[places[i]]
                yield Verdict(row, panel.saw(row, "age-heaping", index=500 * heaped[i] / adults[i]))


def _span(panel: Panel, rows: np.ndarray) -> Array:
    """The years that each series' events cover."""
    ends = panel.figures.series["year_end"].to_numpy(dtype=float, na_value=0)[rows]
    return np.maximum(ends - panel.year[rows], 1)


def _to_both_sexes(panel: Panel, rows: np.ndarray) -> Array:
    """The factor that makes each series up to both sexes."""
    return np.where(panel.column("sex")[rows] == "total", 1, 2)


def _margin(events: Array) -> Array:
    """How far chance may move a Poisson count; not 0 for a count of 0."""
    return _STANDARD_ERRORS * np.sqrt(events + 1)


def births_against_women(panel: Panel) -> Iterator[Verdict]:
    """The births imply a TFR that no population has had."""
    if not len(panel.rows("births")):
        return
    schedule = standard.fertility(np.ones(1))[0]
    for sex, share in (("female", 1), ("total", 0.5)):
        rows, counts = panel.nearest_counts(panel.rows("births"), sex)
        at_one_child = np.zeros(len(rows))  # the births that a TFR of 1 would give
        for places, classes, women, _ in panel.figures.by_layout(counts):
            if classes:
                starts = np.minimum(classes.starts, len(schedule) - 1)
                widths = np.diff([*starts, len(schedule)]).clip(1)
                at_one_child[places] = share * women @ (pool(schedule, starts) / widths)
        at_one_child *= _span(panel, rows) / _to_both_sexes(panel, rows)
        births = panel.total[rows]
        margin = _margin(births)
        odd = (births - margin > MOST_TFR * at_one_child) | (births + margin < LEAST_TFR * at_one_child)
        for i in np.flatnonzero(odd & (at_one_child > 0)):
            details = {"births": births[i], "tfr": births[i] / at_one_child[i]}
            yield Verdict(rows[i], panel.saw(rows[i], "implausible-births", **details), "condemn")


def _childbearing_years(starts: tuple[int, ...], closed_widths: np.ndarray) -> np.ndarray:
    """For how many years a woman bears children at each class's rate."""
    years = np.minimum(np.append(closed_widths, _END_CLASS_YEARS)[: len(starts)], _CHILDBEARING_YEARS)
    if starts[0] < _CHILDHOOD_AGE:
        years[0] = min(years[0], _END_CLASS_YEARS)
    return years


def rates_out_of_range(panel: Panel) -> Iterator[Verdict]:
    """Given fertility rates add up to a TFR that no population has had."""
    for measure in ("tfr", "asfr", "a"):
        rows = panel.rows(measure)
        for places, classes, values, _ in panel.figures.by_layout(rows):
            if measure == "a":
                tfr = values.sum(axis=1) * _BIRTHS_PER_DAUGHTER
            elif classes:
                tfr = values @ _childbearing_years(classes.starts, classes.widths)
            else:
                tfr = values[:, 0]
            for i in np.flatnonzero((tfr > MOST_TFR) | (tfr < LEAST_TFR)):
                row = rows[places[i]]
                yield Verdict(row, panel.saw(row, "implausible-schedule", measure=measure, tfr=tfr[i]), "condemn")


def deaths_against_people(panel: Panel) -> Iterator[Verdict]:
    """The crude death rate is beyond what is seen anywhere."""
    for sex in ("female", "male", "total") if len(panel.rows("deaths")) else ():
        rows, counts = panel.nearest_counts(panel.rows("deaths"), sex)
        at_risk = panel.total[counts] * _to_both_sexes(panel, counts) / _to_both_sexes(panel, rows)
        lived = at_risk * _span(panel, rows)
        deaths = panel.total[rows]
        margin = _margin(deaths)
        odd = (deaths + margin < _LEAST_DEATH_RATE * lived) | (deaths - margin > _MOST_DEATH_RATE * lived)
        for i in np.flatnonzero(odd & (lived > 0)):
            details = {"deaths": deaths[i], "rate": 1000 * deaths[i] / lived[i]}
            yield Verdict(rows[i], panel.saw(rows[i], "implausible-mortality", **details), "condemn")


CHECKS = (
    class_far_from_neighbours,
    class_out_of_line,
    age_heaping,
    births_against_women,
    rates_out_of_range,
    deaths_against_people,
)
