"""Checks of a count against the same region's other years."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from leslie_tasks.model.checks.panel import PROFILE, Panel, Verdict, chance, log_ratio
from leslie_tasks.model.maths.leslie import divide
from leslie_tasks.regions.areas import FIRST_LEARNED
from leslie_tasks.regions.gazetteer import boundary_changes

_REBASED = 2020  # the census on which BPS began its present series
_CENSUS_INTERVAL = 10  # years
_ESTIMATE_YEARS = 5  # a count fewer years than this before a census is taken for an estimate

# A count, or one class of it, against the years around it.
_OUTLIER_BETWEEN, _OUTLIER_AT_END = 1.3, 4  # factors; at either end, a real change could look the same
_OUTLIER_DRIFT = 0.02  # a year, allowed besides for growth
_OUTLIER_CELL = 1.5  # a factor
_CELL_YEARS = 4  # over a longer time, a large cohort can pass through the class

# A copy.
_COPY_LEAST_PERSONS, _COPY_LEAST_CLASSES = 200, 6  # with fewer, two real counts can be in proportion by chance
_ROUNDING = 0.5  # persons, in each of the two counts
_COPY_MOST_MAGNIFIED = 2  # the first count's rounding is scaled with it, but by no more than this
_COPY_TOLERANCE = 1e-4  # of a class, for figures published to few digits

# A change in the total, in logarithms.
_USUAL_GROWTH = 0.015  # a year
_FASTEST_GROWTH, _FASTEST_DECLINE = 0.08, 0.03  # a year
_COVERAGE_SLACK = 0.12  # two counts may differ this much in whom they reach
_SPLIT_LAG = 3  # years for which BPS's tables may go on showing the undivided province

# The share of people who seem to have changed class.
_CLOSE_YEARS = 2  # over a longer gap, ageing is too roughly known
_SHARES_LIMIT, _SHARES_LIMIT_PER_YEAR = 0.03, 0.005  # what registers move by themselves
_SHARES_STRICT_LIMIT = 0.01
_FAR_STEADIER = 5  # a move this many times the series' median gets the strict limit

# A jump among the old, in logarithms.
_OLD_JUMP, _OLD_JUMP_YEARS = 0.08, 5
_OLD_MOVERS = 0.02  # a year
_FEWEST_OLD_DEATHS, _MOST_OLD_DEATHS = 0.03, 0.07  # a year
_ADULTS = slice(30 // 5, 55 // 5)  # classes


def _odd_one_out(away: np.ndarray, between_others: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """Where a figure is beyond `limit` on the same side of two others, which are much nearer to each other.

    All are log ratios; `away` has the figure against each of the two on its first axis.
    """
    others_agree = np.abs(between_others) < np.abs(away).min(axis=0) / 2
    return others_agree & ((away > limit).all(axis=0) | (away < -limit).all(axis=0))


def year_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """Two counts agree and the third does not: by 30% if it lies between them, fourfold if at either end."""
    earliest, middle, latest = panel.runs(3)
    for rows, ones, others, factor in (
        (middle, earliest, latest, _OUTLIER_BETWEEN),
        (earliest, middle, latest, _OUTLIER_AT_END),
        (latest, earliest, middle, _OUTLIER_AT_END),
    ):
        total, first, second = panel.total[rows], panel.total[ones], panel.total[others]
        away = np.stack([log_ratio(total, first), log_ratio(total, second)])
        years = np.abs(panel.year[rows] - panel.year[ones]), np.abs(panel.year[rows] - panel.year[others])
        limit = np.log(factor) + _OUTLIER_DRIFT * np.stack(years) + chance(total, first)
        for i in np.flatnonzero(_odd_one_out(away, log_ratio(first, second), limit)):
            if panel.sound[ones[i]] and panel.sound[others[i]]:
                near = {
                    "years": panel.year[[ones[i], others[i]]].tolist(),
                    "totals": [first[i].item(), second[i].item()],
                }
                yield Verdict(rows[i], panel.saw(rows[i], "outlier-year", total=total[i], **near), "condemn")


def cell_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """A class is half as large again, or a third smaller, than in both the years around it."""
    before, rows, after = panel.runs(3)
    close = panel.year[after] - panel.year[before] <= _CELL_YEARS
    before, rows, after = before[close], rows[close], after[close]
    was, now, then = (panel.profile[r] for r in (before, rows, after))
    away = np.stack([log_ratio(now, was), log_ratio(now, then)])
    limit = np.log(_OUTLIER_CELL) + chance(now, was)
    for i, k in np.argwhere(_odd_one_out(away, log_ratio(was, then), limit)):
        details = {"ages": PROFILE.labels[k], "age": PROFILE.starts[k], "around": [was[i, k].item(), then[i, k].item()]}
        yield Verdict(
            rows[i],
            panel.saw(rows[i], "outlier-cell", value=now[i, k], cell="", **details),
            "condemn",
            now[i, k] - was[i, k],
        )


def scaled_copy(panel: Panel) -> Iterator[Verdict]:
    """Every class is an earlier count times one number, to within rounding."""
    earlier, rows = panel.runs(2)
    layout = panel.figures.series["layout"].cat.codes.to_numpy()
    large = (panel.total[earlier] >= _COPY_LEAST_PERSONS) & (panel.total[rows] >= _COPY_LEAST_PERSONS)
    alike = (layout[earlier] == layout[rows]) & large
    earlier, rows = earlier[alike], rows[alike]
    for (places, classes, first, _), (_, _, second, _) in zip(
        panel.figures.by_layout(earlier), panel.figures.by_layout(rows), strict=True
    ):
        factor = second.sum(axis=1) / first.sum(axis=1)
        miss = np.abs(second - first * factor[:, None])
        rounding = _ROUNDING + _ROUNDING * np.minimum(factor[:, None], _COPY_MOST_MAGNIFIED)
        copied = (miss <= rounding + _COPY_TOLERANCE * second).all(axis=1) & (len(classes) >= _COPY_LEAST_CLASSES)
        for i in np.flatnonzero(copied):
            row, since = rows[places[i]], panel.year[earlier[places[i]]]
            yield Verdict(row, panel.saw(row, "scaled-copy", earlier=since, factor=factor[i]), "condemn")


def boundary_change(panel: Panel) -> Iterator[Verdict]:
    """A province was split between two counts, and the later one is short by about the part that left."""
    earlier, rows = panel.runs(2)
    gap = panel.year[rows] - panel.year[earlier]
    change = log_ratio(panel.total[rows], panel.total[earlier]) - _USUAL_GROWTH * gap
    codes = panel.figures.series["region_code"]
    for split in boundary_changes():
        spans = (panel.year[earlier] <= split.year + _SPLIT_LAG) & (panel.year[rows] >= split.year)
        fell = change < np.log(1 - split.share) / 2  # nearer to losing that part than to losing nobody
        for i in np.flatnonzero((codes == split.code).to_numpy()[rows] & spans & fell):
            details = {"earlier": panel.year[earlier[i]], "split": split.year, "new": list(split.new)}
            yield Verdict(rows[i], panel.saw(rows[i], "boundary-change", **details), "break")


def total_jumps(panel: Panel) -> Iterator[Verdict]:
    """The total changes faster than births, deaths and migration change a population."""
    earlier, rows = panel.runs(2)
    first, second, gap = panel.total[earlier], panel.total[rows], panel.year[rows] - panel.year[earlier]
    change, slack = log_ratio(second, first), _COVERAGE_SLACK + chance(first, second)
    for i in np.flatnonzero((change > slack + _FASTEST_GROWTH * gap) | (change < -slack - _FASTEST_DECLINE * gap)):
        details = {"earlier": panel.year[earlier[i]], "was": first[i], "now": second[i]}
        yield Verdict(rows[i], panel.saw(rows[i], "total-jump", **details), "break", second[i] - first[i])


def footnotes_differ(panel: Panel) -> Iterator[Verdict]:
    """Footnotes name different BPS series. Two censuses, or a census and its own projection, can be compared."""
    earlier, rows = panel.runs(2)
    basis = panel.figures.series["basis"].astype("str").fillna("").to_numpy()
    for i in np.flatnonzero((basis[rows] != "") & (basis[rows] != basis[earlier])):
        row, since = rows[i], panel.year[earlier[i]]
        (old_kind, _, old_base), (kind, _, base) = basis[earlier[i]].partition(":"), basis[row].partition(":")
        named = {"earlier": since, "kinds": [old_kind, kind], "old": old_base, "new": base}
        if not old_kind:
            # An estimate made before the census that the later count rests on.
            if base and since < int(base) < since + _ESTIMATE_YEARS:
                yield Verdict(row, panel.saw(row, "series-break-rebased", **named), "break")
        elif "register" in (old_kind, kind) or (old_kind == "projection" and old_base != base):
            yield Verdict(row, panel.saw(row, "series-break-footnotes", **named), "break")
        elif old_kind != kind:
            yield Verdict(row, panel.saw(row, "series-differ", **named))


def _across_rebasing(panel: Panel, earlier: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Indonesia or a province, from a year between the last two censuses to one after them."""
    between_censuses = (panel.year[earlier] > _REBASED - _CENSUS_INTERVAL) & (panel.year[earlier] < _REBASED)
    return between_censuses & (panel.year[rows] >= _REBASED) & (panel.region[rows] < FIRST_LEARNED)


def age_shares_jump(panel: Panel) -> Iterator[Verdict]:
    """Between close years the age shares move further than ageing can move them.

    Registers move up to 3% a year by themselves. A third of that is enough where the series is otherwise far
    steadier, or where BPS is known to have begun a new one.
    """
    earlier, rows = panel.runs(2)
    gap = panel.date[rows] - panel.date[earlier]
    close = panel.year[rows] - panel.year[earlier] <= _CLOSE_YEARS
    earlier, rows, gap = earlier[close], rows[close], gap[close]
    first, second = panel.profile[earlier], panel.profile[rows][:, 1:-1]
    # Each year about a fifth of a class moves up. The first class is fed by births, and the last by survivors.
    aged = first[:, 1:-1] + (first[:, :-2] - first[:, 1:-1]) * gap[:, None] / 5
    shares = [divide(counts, counts.sum(axis=1, keepdims=True)) for counts in (second, aged)]
    moved = np.abs(shares[0] - shares[1]).sum(axis=1) / 2
    usual = pd.Series(moved).groupby([panel.region[rows], panel.sex[rows]]).transform("median").to_numpy()
    strict = (moved > _FAR_STEADIER * usual) | _across_rebasing(panel, earlier, rows)
    limit = np.where(strict, _SHARES_STRICT_LIMIT, _SHARES_LIMIT + _SHARES_LIMIT_PER_YEAR * gap)
    for i in np.flatnonzero(moved > limit + chance(panel.total[rows])):
        details = {"earlier": panel.year[earlier[i]], "share": 100 * moved[i]}
        yield Verdict(
            rows[i], panel.saw(rows[i], "series-break-shares", **details), "break", moved[i] * panel.total[rows[i]]
        )


def old_ages_jump(panel: Panel) -> Iterator[Verdict]:
    """Between close years those aged 65 and over change by more than ageing and the adults' migration explain."""
    earlier, rows = panel.runs(2)
    gap = panel.date[rows] - panel.date[earlier]
    close = gap <= _OLD_JUMP_YEARS
    earlier, rows, gap = earlier[close], rows[close], gap[close]
    first, second, moved_up = panel.profile[earlier], panel.profile[rows], gap / 5
    adults_aged = first[:, _ADULTS].sum(axis=1) + moved_up * (first[:, _ADULTS.start - 1] - first[:, _ADULTS.stop - 1])
    adults = log_ratio(second[:, _ADULTS].sum(axis=1), adults_aged)
    was, now = first[:, -1], second[:, -1]
    change = log_ratio(now, was + moved_up * first[:, -2])
    limit = _OLD_JUMP + _OLD_MOVERS * gap + chance(now)
    gained = change - np.maximum(adults, 0) + _FEWEST_OLD_DEATHS * gap > limit
    lost = change - np.minimum(adults, 0) + _MOST_OLD_DEATHS * gap < -limit
    for i in np.flatnonzero(gained | lost):
        details = {"earlier": panel.year[earlier[i]], "percent": 100 * np.expm1(log_ratio(now[i], was[i]))}
        yield Verdict(rows[i], panel.saw(rows[i], "old-age-jump", **details), "old ages", now[i] - was[i])


def rebased_between(panel: Panel) -> Iterator[Verdict]:
    """Counts further apart cannot show the break, so it is only mentioned."""
    earlier, rows = panel.runs(2)
    apart = panel.year[rows] - panel.year[earlier] > _CLOSE_YEARS
    for i in np.flatnonzero(_across_rebasing(panel, earlier, rows) & apart):
        yield Verdict(rows[i], panel.saw(rows[i], "series-may-differ", earlier=panel.year[earlier[i]]))


CHECKS = (
    year_far_from_neighbours,
    cell_far_from_neighbours,
    scaled_copy,
    boundary_change,
    total_jumps,
    footnotes_differ,
    age_shares_jump,
    old_ages_jump,
    rebased_between,
)
