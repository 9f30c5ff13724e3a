"""Checks of a count against the same region's other years."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from leslie_tasks.model.checks.panel import FIVE_YEAR_CLASSES, Fault, Panel, chance_margin, log_ratio
from leslie_tasks.model.maths.leslie import divide
from leslie_tasks.regions.areas import FIRST_LEARNED
from leslie_tasks.regions.gazetteer import boundary_changes

_REBASING_YEAR = 2020  # the census on which BPS began its present series
_CENSUS_INTERVAL = 10  # years
_ESTIMATE_YEARS = 5  # a count fewer years than this before a census is taken for an estimate

# A count, or one class of it, against the years around it.
_OUTLIER_BETWEEN, _OUTLIER_AT_END = 1.3, 4  # factors; larger for a first or last count, which may be a real change
_OUTLIER_DRIFT = 0.02  # added to the limit for each year between the counts, to allow for growth
_OUTLIER_CELL = 1.5  # a factor
_CELL_YEARS = 4  # over a longer time, a large cohort can pass through the class

# A count that is only an earlier count times one number.
_COPY_LEAST_PERSONS, _COPY_LEAST_CLASSES = 200, 6  # with fewer, two real counts can be in proportion by chance
_ROUNDING = 0.5  # persons, in each of the two counts
_COPY_MOST_MAGNIFIED = 2  # the first count's rounding error grows with the factor, up to this many times
_COPY_TOLERANCE = 1e-4  # of a class, for figures published to few digits

# A change in the total, in logarithms.
_USUAL_GROWTH = 0.015  # a year
_FASTEST_GROWTH, _FASTEST_DECLINE = 0.08, 0.03  # a year
_COVERAGE_SLACK = 0.12  # two counts may differ this much in their coverage
_SPLIT_LAG = 3  # years for which BPS's tables may go on showing the undivided province

# The share of people who seem to have changed class.
_CLOSE_YEARS = 2  # over a longer gap, the effect of ageing cannot be estimated well enough
_SHARES_LIMIT, _SHARES_LIMIT_PER_YEAR = 0.03, 0.005  # the usual change in a register
_SHARES_STRICT_LIMIT = 0.01
_TIMES_THE_MEDIAN = 5  # a move this many times the series' median gets the strict limit

# A change in the number aged 65 and over, in logarithms.
_OLD_JUMP, _OLD_JUMP_YEARS = 0.08, 5
_OLD_MIGRATION = 0.02  # added to the limit for each year between the counts
_FEWEST_OLD_DEATHS, _MOST_OLD_DEATHS = 0.03, 0.07  # the range of their yearly death rate
_ADULTS = slice(30 // 5, 55 // 5)  # the classes 30-34 to 50-54, whose change is taken for migration


def _is_outlier(from_others: np.ndarray, between_others: np.ndarray, limit: np.ndarray) -> np.ndarray:
    """True where a figure is far above two others, or far below both, while those two are near each other.

    All arguments are log ratios. `from_others` has the figure over each of the two others, on its first axis.
    `between_others` is the ratio of the two to each other.
    """
    others_agree = np.abs(between_others) < np.abs(from_others).min(axis=0) / 2
    return others_agree & ((from_others > limit).all(axis=0) | (from_others < -limit).all(axis=0))


def year_far_from_neighbours(panel: Panel) -> Iterator[Fault]:
    """Reject a count whose total is far from those of two other counts that agree.

    The limit is 30% if the count lies between the two, and fourfold if it is the first or the last of the three.
    """
    earliest, middle, latest = panel.consecutive_counts(3)
    for rows, first_others, second_others, factor in (
        (middle, earliest, latest, _OUTLIER_BETWEEN),
        (earliest, middle, latest, _OUTLIER_AT_END),
        (latest, earliest, middle, _OUTLIER_AT_END),
    ):
        total, first, second = panel.total[rows], panel.total[first_others], panel.total[second_others]
        from_others = np.stack([log_ratio(total, first), log_ratio(total, second)])
        years = (
            np.abs(panel.year[rows] - panel.year[first_others]),
            np.abs(panel.year[rows] - panel.year[second_others]),
        )
        limit = np.log(factor) + _OUTLIER_DRIFT * np.stack(years) + chance_margin(total, first)
        for i in np.flatnonzero(_is_outlier(from_others, log_ratio(first, second), limit)):
            if panel.is_usable[first_others[i]] and panel.is_usable[second_others[i]]:
                near = {
                    "years": panel.year[[first_others[i], second_others[i]]].tolist(),
                    "totals": [first[i].item(), second[i].item()],
                }
                yield Fault(rows[i], panel.finding_about(rows[i], "outlier-year", total=total[i], **near), "reject")


def cell_far_from_neighbours(panel: Panel) -> Iterator[Fault]:
    """Reject a count in which one class is 1.5 times larger or smaller than in the counts before and after."""
    before, rows, after = panel.consecutive_counts(3)
    close = panel.year[after] - panel.year[before] <= _CELL_YEARS
    before, rows, after = before[close], rows[close], after[close]
    persons_before, persons, persons_after = (panel.five_year_counts[r] for r in (before, rows, after))
    from_others = np.stack([log_ratio(persons, persons_before), log_ratio(persons, persons_after)])
    limit = np.log(_OUTLIER_CELL) + chance_margin(persons, persons_before)
    for i, k in np.argwhere(_is_outlier(from_others, log_ratio(persons_before, persons_after), limit)):
        details = {
            "ages": FIVE_YEAR_CLASSES.labels[k],
            "age": FIVE_YEAR_CLASSES.starts[k],
            "around": [persons_before[i, k].item(), persons_after[i, k].item()],
        }
        yield Fault(
            rows[i],
            panel.finding_about(rows[i], "outlier-cell", value=persons[i, k], cell="", **details),
            "reject",
            persons[i, k] - persons_before[i, k],
        )


def scaled_copy(panel: Panel) -> Iterator[Fault]:
    """Reject a count in which every class is that of the count before times one number, apart from rounding."""
    earlier, rows = panel.consecutive_counts(2)
    layout = panel.figures.series["layout"].cat.codes.to_numpy()
    large = (panel.total[earlier] >= _COPY_LEAST_PERSONS) & (panel.total[rows] >= _COPY_LEAST_PERSONS)
    comparable = (layout[earlier] == layout[rows]) & large
    earlier, rows = earlier[comparable], rows[comparable]
    for (positions, classes, first, _), (_, _, second, _) in zip(
        panel.figures.by_layout(earlier), panel.figures.by_layout(rows), strict=True
    ):
        factor = second.sum(axis=1) / first.sum(axis=1)
        difference = np.abs(second - first * factor[:, None])
        rounding = _ROUNDING + _ROUNDING * np.minimum(factor[:, None], _COPY_MOST_MAGNIFIED)
        copied = (difference <= rounding + _COPY_TOLERANCE * second).all(axis=1) & (len(classes) >= _COPY_LEAST_CLASSES)
        for i in np.flatnonzero(copied):
            row, since = rows[positions[i]], panel.year[earlier[positions[i]]]
            yield Fault(row, panel.finding_about(row, "scaled-copy", earlier=since, factor=factor[i]), "reject")


def boundary_change(panel: Panel) -> Iterator[Fault]:
    """Find a break where a province was split, and its count fell by about the part that left."""
    earlier, rows = panel.consecutive_counts(2)
    gap = panel.year[rows] - panel.year[earlier]
    change = log_ratio(panel.total[rows], panel.total[earlier]) - _USUAL_GROWTH * gap
    codes = panel.figures.series["region_code"]
    for split in boundary_changes():
        spans = (panel.year[earlier] <= split.year + _SPLIT_LAG) & (panel.year[rows] >= split.year)
        fell = change < np.log(1 - split.share) / 2  # nearer to losing that part than to losing nobody
        for i in np.flatnonzero((codes == split.code).to_numpy()[rows] & spans & fell):
            details = {"earlier": panel.year[earlier[i]], "split": split.year, "new": list(split.new)}
            yield Fault(rows[i], panel.finding_about(rows[i], "boundary-change", **details), "break")


def total_jumps(panel: Panel) -> Iterator[Fault]:
    """Find a break where the total changes faster than births, deaths and migration can change it."""
    earlier, rows = panel.consecutive_counts(2)
    first, second, gap = panel.total[earlier], panel.total[rows], panel.year[rows] - panel.year[earlier]
    change, slack = log_ratio(second, first), _COVERAGE_SLACK + chance_margin(first, second)
    for i in np.flatnonzero((change > slack + _FASTEST_GROWTH * gap) | (change < -slack - _FASTEST_DECLINE * gap)):
        details = {"earlier": panel.year[earlier[i]], "was": first[i], "now": second[i]}
        yield Fault(rows[i], panel.finding_about(rows[i], "total-jump", **details), "break", second[i] - first[i])


def footnotes_differ(panel: Panel) -> Iterator[Fault]:
    """Find a break where the footnotes of two counts name different BPS series.

    A count's `basis` is its kind of series and that series' base year, such as `projection:2015`. Two censuses can be
    compared, and so can a census and the projection that starts from it.
    """
    earlier, rows = panel.consecutive_counts(2)
    basis = panel.figures.series["basis"].astype("str").fillna("").to_numpy()
    for i in np.flatnonzero((basis[rows] != "") & (basis[rows] != basis[earlier])):
        row, since = rows[i], panel.year[earlier[i]]
        (old_kind, _, old_base), (kind, _, base) = basis[earlier[i]].partition(":"), basis[row].partition(":")
        named = {"earlier": since, "kinds": [old_kind, kind], "old": old_base, "new": base}
        if not old_kind:
            # An estimate made before the census that the later count rests on.
            if base and since < int(base) < since + _ESTIMATE_YEARS:
                yield Fault(row, panel.finding_about(row, "series-break-rebased", **named), "break")
        elif "register" in (old_kind, kind) or (old_kind == "projection" and old_base != base):
            yield Fault(row, panel.finding_about(row, "series-break-footnotes", **named), "break")
        elif old_kind != kind:
            yield Fault(row, panel.finding_about(row, "series-differ", **named))


def _across_rebasing(panel: Panel, earlier: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """True for the pairs of counts of Indonesia or a province that go from 2011-2019 to 2020 or later."""
    first_year = panel.year[earlier]
    between_censuses = (first_year > _REBASING_YEAR - _CENSUS_INTERVAL) & (first_year < _REBASING_YEAR)
    is_country_or_province = panel.region[rows] < FIRST_LEARNED
    return between_censuses & (panel.year[rows] >= _REBASING_YEAR) & is_country_or_province


def age_shares_jump(panel: Panel) -> Iterator[Fault]:
    """Find a break where the age shares of two close years differ by more than ageing explains.

    Population registers change by up to 3% a year without any break. A stricter limit of 1% applies where the series is
    otherwise far steadier, or where BPS is known to have begun a new series.
    """
    earlier, rows = panel.consecutive_counts(2)
    gap = panel.date[rows] - panel.date[earlier]
    close = panel.year[rows] - panel.year[earlier] <= _CLOSE_YEARS
    earlier, rows, gap = earlier[close], rows[close], gap[close]
    first, second = panel.five_year_counts[earlier], panel.five_year_counts[rows][:, 1:-1]
    # Each year about a fifth of a class moves up. The first class is fed by births, and the last by survivors.
    expected = first[:, 1:-1] + (first[:, :-2] - first[:, 1:-1]) * gap[:, None] / 5
    shares = [divide(counts, counts.sum(axis=1, keepdims=True)) for counts in (second, expected)]
    moved = np.abs(shares[0] - shares[1]).sum(axis=1) / 2
    median_move = pd.Series(moved).groupby([panel.region[rows], panel.sex[rows]]).transform("median").to_numpy()
    strict = (moved > _TIMES_THE_MEDIAN * median_move) | _across_rebasing(panel, earlier, rows)
    limit = np.where(strict, _SHARES_STRICT_LIMIT, _SHARES_LIMIT + _SHARES_LIMIT_PER_YEAR * gap)
    for i in np.flatnonzero(moved > limit + chance_margin(panel.total[rows])):
        details = {"earlier": panel.year[earlier[i]], "share": 100 * moved[i]}
        yield Fault(
            rows[i],
            panel.finding_about(rows[i], "series-break-shares", **details),
            "break",
            moved[i] * panel.total[rows[i]],
        )


def old_ages_jump(panel: Panel) -> Iterator[Fault]:
    """Find where the number aged 65 and over changes by more than ageing, deaths and migration explain.

    This happens when a register removes people who died long ago, or corrects their ages.
    """
    earlier, rows = panel.consecutive_counts(2)
    gap = panel.date[rows] - panel.date[earlier]
    close = gap <= _OLD_JUMP_YEARS
    earlier, rows, gap = earlier[close], rows[close], gap[close]
    first, second, moved_up = panel.five_year_counts[earlier], panel.five_year_counts[rows], gap / 5
    adults_aged = first[:, _ADULTS].sum(axis=1) + moved_up * (first[:, _ADULTS.start - 1] - first[:, _ADULTS.stop - 1])
    adults = log_ratio(second[:, _ADULTS].sum(axis=1), adults_aged)
    persons_before, persons = first[:, -1], second[:, -1]
    change = log_ratio(persons, persons_before + moved_up * first[:, -2])
    limit = _OLD_JUMP + _OLD_MIGRATION * gap + chance_margin(persons)
    gained = change - np.maximum(adults, 0) + _FEWEST_OLD_DEATHS * gap > limit
    lost = change - np.minimum(adults, 0) + _MOST_OLD_DEATHS * gap < -limit
    for i in np.flatnonzero(gained | lost):
        details = {
            "earlier": panel.year[earlier[i]],
            "percent": 100 * np.expm1(log_ratio(persons[i], persons_before[i])),
        }
        yield Fault(
            rows[i],
            panel.finding_about(rows[i], "old-age-jump", **details),
            "old-age break",
            persons[i] - persons_before[i],
        )


def rebased_between(panel: Panel) -> Iterator[Fault]:
    """Note that BPS began a new series between two counts that are too far apart for the break to show."""
    earlier, rows = panel.consecutive_counts(2)
    apart = panel.year[rows] - panel.year[earlier] > _CLOSE_YEARS
    for i in np.flatnonzero(_across_rebasing(panel, earlier, rows) & apart):
        yield Fault(rows[i], panel.finding_about(rows[i], "series-may-differ", earlier=panel.year[earlier[i]]))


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
