"""Checks of one series: against its own ages, or against the people that it belongs to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.model.checks.panel import Panel, Verdict, chance, log_ratio
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array

LEAST_TFR, MOST_TFR = 0.5, 11.0
_DEATH_RATES = 0.001, 0.06  # a year
_WHIPPLE_ROUGH = 125  # the UN's threshold for rough data


def class_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """A class is five times, or a fifth of, both the classes beside it: a slipped digit."""
    rows = panel.rows("population")
    for places, classes, values, _ in panel.held.by_layout(rows):
        closed = int((classes.edges[1:] <= 75).sum())
        if closed < 4:
            continue
        counts = values[:, :closed]
        density = counts / classes.widths[:closed] * classes.widths[:closed].min()
        beside = np.pad(density, ((0, 0), (1, 1)), mode="reflect")
        low, high = np.minimum(beside[:, :-2], beside[:, 2:]), np.maximum(beside[:, :-2], beside[:, 2:])
        suspects = np.argwhere(((density > 5 * high) & (density > 50)) | ((density < low / 5) & (low > 50)))
        for i, k in suspects[np.argsort(suspects[:, 1] % (closed - 1) == 0, kind="stable")]:
            # The youngest class is often badly undercounted, so it must be further out.
            if classes.starts[k] < 5 and low[i, k] / 8 < density[i, k] < low[i, k]:
                continue
            near = counts[i, [abs(k - 1), k + 1 if k + 1 < closed else k - 1]].tolist()
            details = {"ages": classes.labels[k], "age": classes.starts[k], "value": counts[i, k], "around": near}
            row = rows[places[i]]
            yield Verdict(row, panel.saw(row, "outlier-class", cell="", **details), "condemn")


def age_heaping(panel: Panel) -> Iterator[Verdict]:
    """Whipple's index: ages ending in 0 or 5, against a fifth of all those aged 23 to 62."""
    rows = panel.rows("population")
    for places, classes, values, _ in panel.held.by_layout(rows):
        if classes.starts[:64] == tuple(range(64)):
            heaped, adults = values[:, 25:61:5].sum(axis=1), values[:, 23:63].sum(axis=1)
            excess = log_ratio(heaped, adults / 5)
            for i in np.flatnonzero((excess > np.log(_WHIPPLE_ROUGH / 100)) & (excess > chance(heaped))):
                row = rows[places[i]]
                yield Verdict(row, panel.saw(row, "age-heaping", index=500 * heaped[i] / adults[i]))


def _span(panel: Panel, rows: np.ndarray) -> Array:
    ends = panel.held.series["year_end"].to_numpy(dtype=float, na_value=0)[rows]
    return np.maximum(ends - panel.year[rows], 1)


def _both_sexes(panel: Panel, rows: np.ndarray) -> Array:
    return np.where(panel.column("sex")[rows] == "total", 1, 2)


def births_against_women(panel: Panel) -> Iterator[Verdict]:
    """The births imply a TFR that no population has had."""
    if not len(panel.rows("births")):
        return
    schedule = standard.fertility(np.ones(1))[0]
    for sex, share in (("female", 1), ("total", 0.5)):
        rows, counts = panel.nearest_counts(panel.rows("births"), sex)
        at_one_child = np.zeros(len(rows))
        for places, classes, women, _ in panel.held.by_layout(counts):
            if classes:
                starts = np.minimum(classes.starts, len(schedule) - 1)
                at_one_child[places] = (
                    share * women @ (pool(schedule, starts) / np.diff([*starts, len(schedule)]).clip(1))
                )
        at_one_child *= _span(panel, rows) / _both_sexes(panel, rows)
        births = panel.total[rows]
        margin = 3 * np.sqrt(births + 1)
        odd = (births - margin > MOST_TFR * at_one_child) | (births + margin < LEAST_TFR * at_one_child)
        for i in np.flatnonzero(odd & (at_one_child > 0)):
            details = {"births": births[i], "tfr": births[i] / at_one_child[i]}
            yield Verdict(rows[i], panel.saw(rows[i], "implausible-births", **details), "condemn")


def rates_out_of_range(panel: Panel) -> Iterator[Verdict]:
    """Given fertility rates add up to a TFR that no population has had."""
    for measure in ("tfr", "asfr", "a"):
        rows = panel.rows(measure)
        for places, classes, values, _ in panel.held.by_layout(rows):
            widths = np.minimum(np.append(classes.widths, 5)[: len(classes)], 35) if classes else np.ones(1)
            widths[:1] = min(widths[0], 5) if classes and classes.starts[0] < 10 else widths[0]
            tfr = values.sum(axis=1) * 2.05 if measure == "a" else values @ widths
            for i in np.flatnonzero((tfr > MOST_TFR) | (tfr < LEAST_TFR)):
                row = rows[places[i]]
                yield Verdict(row, panel.saw(row, "implausible-schedule", measure=measure, tfr=tfr[i]), "condemn")


def deaths_against_people(panel: Panel) -> Iterator[Verdict]:
    """The crude death rate is beyond what is seen anywhere."""
    for sex in ("female", "male", "total") if len(panel.rows("deaths")) else ():
        rows, counts = panel.nearest_counts(panel.rows("deaths"), sex)
        lived = panel.total[counts] * _both_sexes(panel, counts) / _both_sexes(panel, rows) * _span(panel, rows)
        deaths = panel.total[rows]
        margin = 3 * np.sqrt(deaths + 1)
        odd = (deaths + margin < _DEATH_RATES[0] * lived) | (deaths - margin > _DEATH_RATES[1] * lived)
        for i in np.flatnonzero(odd & (lived > 0)):
            details = {"deaths": deaths[i], "rate": 1000 * deaths[i] / lived[i]}
            yield Verdict(rows[i], panel.saw(rows[i], "implausible-mortality", **details), "condemn")


CHECKS = (class_far_from_neighbours, age_heaping, births_against_women, rates_out_of_range, deaths_against_people)
