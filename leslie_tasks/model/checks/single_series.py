"""Checks of one series: each class against its neighbours, and births or deaths against the population."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.model.checks.panel import Fault, Panel, chance_margin, log_ratio
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array

LEAST_TFR, MOST_TFR = 0.5, 11.0  # beyond what any population has had
_LEAST_DEATH_RATE, _MOST_DEATH_RATE = 0.001, 0.06  # a year
_WHIPPLE_ROUGH = 125  # the UN's threshold for rough data
_STANDARD_ERRORS = 3  # allowed to a count of births or deaths, for chance

_TYPO_FACTOR = 5  # a digit too many or too few gives ten; real neighbouring classes differ far less
_ODD_FACTOR, _ODD_OLDEST_AGE = 3, 60
_SHORTEST_HUMAN_TABLE = 45  # years; a shorter table may be of animals, whose classes can differ a hundredfold
_YOUNGEST_TYPO_FACTOR = 8  # the youngest class is often badly undercounted, so it must be further out
_UNDERCOUNTED_AGE = 5  # classes that start under it count as the youngest
_TYPO_LEAST_PERSONS = 50  # smaller classes can differ fivefold by chance
_TYPO_OLDEST_AGE = 75  # above it classes shrink steeply by themselves
_TYPO_LEAST_CLASSES = 4  # fewer show no pattern to stand out from

_CHILDBEARING_YEARS = 35  # ages 15 to 49
_END_CLASS_YEARS = 5  # `under 20` means 15-19, and `45 and over` means 45-49
_CHILDHOOD_AGE = 10  # a first class of mothers that starts under it is such an `under 20`
_BIRTHS_PER_DAUGHTER = 1 + standard.SEX_RATIO_AT_BIRTH


def _classes_standing_out(panel: Panel, factor: float, key: str) -> Iterator[tuple[Fault, int, float]]:
    """Find the classes that are `factor` times larger, or smaller, than both neighbouring classes.

    Each fault comes with the class's first age, and with its ratio to the smaller neighbour. Classes of different
    widths are compared by their persons per year of age.
    """
    rows = panel.rows("population")
    for positions, classes, values, _ in panel.figures.by_layout(rows, spread=False):
        closed = int((classes.edges[1:] <= _TYPO_OLDEST_AGE).sum())
        if closed < _TYPO_LEAST_CLASSES or classes.edges[-1] < _SHORTEST_HUMAN_TABLE:
            continue
        # Each class is compared with its two neighbours. The first class is compared with the next two instead, and
        # a last class that nothing follows with the two before it.
        younger = np.array([2, *range(closed - 1)])
        older = np.array([*range(1, closed), closed if closed < len(classes) else closed - 3])
        widths = np.append(classes.widths, classes.widths[-1])[: len(classes)]
        density = values / widths * classes.widths[:closed].min()
        own, beside = density[:, :closed], np.stack([density[:, younger], density[:, older]])
        low, high = beside.min(axis=0), beside.max(axis=0)
        too_large = (own > factor * high) & (own > _TYPO_LEAST_PERSONS)
        too_small = (own < low / factor) & (low > _TYPO_LEAST_PERSONS)
        suspects = np.argwhere(too_large | too_small)
        # An end class can look wrong because its neighbour is. So the inner classes are named first.
        at_an_end = (suspects[:, 1] == 0) | (suspects[:, 1] == closed - 1)
        for i, k in suspects[np.argsort(at_an_end, kind="stable")]:
            row, near = rows[positions[i]], values[i, sorted([younger[k], older[k]])].tolist()
            details = {"ages": classes.labels[k], "age": classes.starts[k], "value": values[i, k], "around": near}
            fault = Fault(
                row, panel.finding_about(row, key, cell="", **details), "report", values[i, k] - np.mean(near)
            )
            yield fault, classes.starts[k], own[i, k] / low[i, k] if low[i, k] else np.inf


def class_far_from_neighbours(panel: Panel) -> Iterator[Fault]:
    """Reject a count with a class of five times, or a fifth of, both its neighbours: a likely typing error."""
    for fault, age, ratio in _classes_standing_out(panel, _TYPO_FACTOR, "outlier-class"):
        if not (age < _UNDERCOUNTED_AGE and 1 / _YOUNGEST_TYPO_FACTOR < ratio < 1):
            yield fault._replace(effect="reject")


def class_out_of_line(panel: Panel) -> Iterator[Fault]:
    """Warn of a class of three times, or a third of, both its neighbours.

    A school or a barracks can cause this, so the count is used. But the projection will carry the odd class up through
    the ages for decades.
    """
    for fault, age, _ in _classes_standing_out(panel, _ODD_FACTOR, "odd-class"):
        if _UNDERCOUNTED_AGE <= age < _ODD_OLDEST_AGE:
            yield fault


def age_heaping(panel: Panel) -> Iterator[Fault]:
    """Warn of a high Whipple's index: those of ages ending in 0 or 5, over a fifth of all aged 23 to 62."""
    rows = panel.rows("population")
    for positions, classes, values, _ in panel.figures.by_layout(rows):
        if classes.starts[:64] == tuple(range(64)):  # single years through 62
            heaped, adults = values[:, 25:61:5].sum(axis=1), values[:, 23:63].sum(axis=1)
            excess = log_ratio(heaped, adults / 5)
            for i in np.flatnonzero((excess > np.log(_WHIPPLE_ROUGH / 100)) & (excess > chance_margin(heaped))):
                row = rows[positions[i]]
                yield Fault(row, panel.finding_about(row, "age-heaping", index=500 * heaped[i] / adults[i]))


def _years_covered(panel: Panel, rows: np.ndarray) -> Array:
    """The years that each series' events cover."""
    ends = panel.figures.series["year_end"].to_numpy(dtype=float, na_value=0)[rows]
    return np.maximum(ends - panel.year[rows], 1)


def _to_both_sexes(panel: Panel, rows: np.ndarray) -> Array:
    """The factor that turns each series into an estimate for both sexes: 2 for one sex, and otherwise 1."""
    return np.where(panel.column("sex")[rows] == "total", 1, 2)


def _poisson_margin(events: Array) -> Array:
    """How far chance may move a count of events. 1 is added, so that a count of 0 has a margin too."""
    return _STANDARD_ERRORS * np.sqrt(events + 1)


def births_against_women(panel: Panel) -> Iterator[Fault]:
    """Reject births that imply a TFR that no population has had."""
    if not len(panel.rows("births")):
        return
    schedule = standard.fertility(np.ones(1))[0]
    for sex, share in (("female", 1), ("total", 0.5)):
        rows, counts = panel.nearest_counts(panel.rows("births"), sex)
        births_at_tfr_1 = np.zeros(len(rows))  # the births that a TFR of 1 would give
        for positions, classes, women, _ in panel.figures.by_layout(counts):
            if classes:
                starts = np.minimum(classes.starts, len(schedule) - 1)
                widths = np.diff([*starts, len(schedule)]).clip(1)
                births_at_tfr_1[positions] = share * women @ (pool(schedule, starts) / widths)
        births_at_tfr_1 *= _years_covered(panel, rows) / _to_both_sexes(panel, rows)
        births = panel.total[rows]
        margin = _poisson_margin(births)
        odd = (births - margin > MOST_TFR * births_at_tfr_1) | (births + margin < LEAST_TFR * births_at_tfr_1)
        for i in np.flatnonzero(odd & (births_at_tfr_1 > 0)):
            details = {"births": births[i], "tfr": births[i] / births_at_tfr_1[i]}
            yield Fault(rows[i], panel.finding_about(rows[i], "implausible-births", **details), "reject")


def _childbearing_years(starts: tuple[int, ...], closed_widths: np.ndarray) -> np.ndarray:
    """For how many years a woman bears children at each class's rate."""
    years = np.minimum(np.append(closed_widths, _END_CLASS_YEARS)[: len(starts)], _CHILDBEARING_YEARS)
    if starts[0] < _CHILDHOOD_AGE:
        years[0] = min(years[0], _END_CLASS_YEARS)
    return years


def rates_out_of_range(panel: Panel) -> Iterator[Fault]:
    """Reject given fertility rates that add up to a TFR that no population has had."""
    for measure in ("tfr", "asfr", "a"):
        rows = panel.rows(measure)
        for positions, classes, values, _ in panel.figures.by_layout(rows):
            if measure == "a":
                tfr = values.sum(axis=1) * _BIRTHS_PER_DAUGHTER
            elif classes:
                tfr = values @ _childbearing_years(classes.starts, classes.widths)
            else:
                tfr = values[:, 0]
            for i in np.flatnonzero((tfr > MOST_TFR) | (tfr < LEAST_TFR)):
                row = rows[positions[i]]
                yield Fault(
                    row, panel.finding_about(row, "implausible-schedule", measure=measure, tfr=tfr[i]), "reject"
                )


def deaths_against_people(panel: Panel) -> Iterator[Fault]:
    """Reject deaths that imply a crude death rate that no population has had."""
    for sex in ("female", "male", "total") if len(panel.rows("deaths")) else ():
        rows, counts = panel.nearest_counts(panel.rows("deaths"), sex)
        at_risk = panel.total[counts] * _to_both_sexes(panel, counts) / _to_both_sexes(panel, rows)
        person_years = at_risk * _years_covered(panel, rows)
        deaths = panel.total[rows]
        margin = _poisson_margin(deaths)
        odd = (deaths + margin < _LEAST_DEATH_RATE * person_years) | (deaths - margin > _MOST_DEATH_RATE * person_years)
        for i in np.flatnonzero(odd & (person_years > 0)):
            details = {"deaths": deaths[i], "rate": 1000 * deaths[i] / person_years[i]}
            yield Fault(rows[i], panel.finding_about(rows[i], "implausible-mortality", **details), "reject")


CHECKS = (
    class_far_from_neighbours,
    class_out_of_line,
    age_heaping,
    births_against_women,
    rates_out_of_range,
    deaths_against_people,
)
