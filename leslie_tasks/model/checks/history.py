"""Checks of a count against the same region's other years."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from leslie_tasks.model.checks.panel import PROFILE, Panel, Verdict, chance, log_ratio
from leslie_tasks.model.maths.leslie import divide
from leslie_tasks.regions.areas import FIRST_LEARNED
from leslie_tasks.regions.gazetteer import boundary_changes

_REBASED = 2020
_USUAL_GROWTH = 0.015  # a year


def year_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """Two counts agree and the third does not: by 30% if it lies between them, fourfold if at either end."""
    trio = panel.runs(3)
    for odd, one, other, factor in ((1, 0, 2, 1.3), (0, 1, 2, 4), (2, 0, 1, 4)):
        rows, ones, others = trio[odd], trio[one], trio[other]
        total, first, second = panel.total[rows], panel.total[ones], panel.total[others]
        away = np.stack([log_ratio(total, first), log_ratio(total, second)])
        years = np.abs(panel.year[rows] - panel.year[ones]), np.abs(panel.year[rows] - panel.year[others])
        limit = np.log(factor) + 0.02 * np.stack(years) + chance(total, first)
        agree = np.abs(log_ratio(first, second)) < np.abs(away).min(axis=0) / 2
        for i in np.flatnonzero(agree & ((away > limit).all(axis=0) | (away < -limit).all(axis=0))):
            if panel.sound[ones[i]] and panel.sound[others[i]]:
                near = {
                    "years": panel.year[[ones[i], others[i]]].tolist(),
                    "totals": [first[i].item(), second[i].item()],
                }
                yield Verdict(rows[i], panel.saw(rows[i], "outlier-year", total=total[i], **near), "condemn")


def cell_far_from_neighbours(panel: Panel) -> Iterator[Verdict]:
    """A class is half as large again, or a third smaller, than in both the years around it."""
    before, rows, after = panel.runs(3)
    close = panel.year[after] - panel.year[before] <= 4
    before, rows, after = before[close], rows[close], after[close]
    was, now, then = (panel.profile[r] for r in (before, rows, after))
    away, limit = np.stack([log_ratio(now, was), log_ratio(now, then)]), np.log(1.5) + chance(now, was)
    agree = np.abs(log_ratio(was, then)) < np.abs(away).min(axis=0) / 2
    for i, k in np.argwhere(agree & ((away > limit).all(axis=0) | (away < -limit).all(axis=0))):
        details = {"ages": PROFILE.labels[k], "age": PROFILE.starts[k], "around": [was[i, k].item(), then[i, k].item()]}
        yield Verdict(rows[i], panel.saw(rows[i], "outlier-cell", value=now[i, k], cell="", **details), "condemn")


def scaled_copy(panel: Panel) -> Iterator[Verdict]:
    """Every class is an earlier count times one number, to within rounding."""
    earlier, rows = panel.runs(2)
    layout = panel.held.series["layout"].cat.codes.to_numpy()
    alike = (layout[earlier] == layout[rows]) & (panel.total[earlier] >= 200) & (panel.total[rows] >= 200)
    earlier, rows = earlier[alike], rows[alike]
    for (places, classes, first, _), (_, _, second, _) in zip(
        panel.held.by_layout(earlier), panel.held.by_layout(rows), strict=True
    ):
        factor = second.sum(axis=1) / first.sum(axis=1)
        miss = np.abs(second - first * factor[:, None])
        copied = (miss <= 0.5 + 0.5 * np.minimum(factor[:, None], 2) + 1e-4 * second).all(axis=1) & (len(classes) >= 6)
        for i in np.flatnonzero(copied):
            row, since = rows[places[i]], panel.year[earlier[places[i]]]
            yield Verdict(row, panel.saw(row, "scaled-copy", earlier=since, factor=factor[i]), "condemn")


def boundary_change(panel: Panel) -> Iterator[Verdict]:
    """A province was split between two counts, and the later one is short by about the part that left."""
    earlier, rows = panel.runs(2)
    gap = panel.year[rows] - panel.year[earlier]
    change = log_ratio(panel.total[rows], panel.total[earlier]) - _USUAL_GROWTH * gap
    codes = panel.held.series["region_code"]
    for split in boundary_changes():
        # BPS's tables go on showing the undivided province for some years.
        spans = (panel.year[earlier] <= split.year + 3) & (panel.year[rows] >= split.year)
        for i in np.flatnonzero(
            (codes == split.code).to_numpy()[rows] & spans & (change < np.log(1 - split.share) / 2)
        ):
            details = {"earlier": panel.year[earlier[i]], "split": split.year, "new": list(split.new)}
            yield Verdict(rows[i], panel.saw(rows[i], "boundary-change", **details), "break")


def total_jumps(panel: Panel) -> Iterator[Verdict]:
    """The total changes faster than births, deaths and migration change a population."""
    earlier, rows = panel.runs(2)
    first, second, gap = panel.total[earlier], panel.total[rows], panel.year[rows] - panel.year[earlier]
    change, slack = log_ratio(second, first), 0.12 + chance(first, second)
    for i in np.flatnonzero((change > slack + 0.08 * gap) | (change < -slack - 0.03 * gap)):
        details = {"earlier": panel.year[earlier[i]], "was": first[i], "now": second[i]}
        yield Verdict(rows[i], panel.saw(rows[i], "total-jump", **details), "break")


def footnotes_differ(panel: Panel) -> Iterator[Verdict]:
    """Footnotes name different BPS series. Two censuses, or a census and its own projection, can be compared."""
    earlier, rows = panel.runs(2)
    basis = panel.held.series["basis"].astype("str").fillna("").to_numpy()
    for i in np.flatnonzero((basis[rows] != "") & (basis[rows] != basis[earlier])):
        row, since = rows[i], panel.year[earlier[i]]
        (old_kind, _, old_base), (kind, _, base) = basis[earlier[i]].partition(":"), basis[row].partition(":")
        named = {"earlier": since, "kinds": [old_kind, kind], "old": old_base, "new": base}
        if not old_kind:
            if base and since < int(base) < since + 5:  # an estimate made before the census that the later one rests on
                yield Verdict(row, panel.saw(row, "series-break-rebased", **named), "break")
        elif "register" in (old_kind, kind) or (old_kind == "projection" and old_base != base):
            yield Verdict(row, panel.saw(row, "series-break-footnotes", **named), "break")
        elif old_kind != kind:
            yield Verdict(row, panel.saw(row, "series-differ", **named))


def _across_rebasing(panel: Panel, earlier: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Indonesia or a province, from a year between the last two censuses to one after them."""
    years = (panel.year[earlier] > _REBASED - 10) & (panel.year[earlier] < _REBASED) & (panel.year[rows] >= _REBASED)
    return years & (panel.region[rows] < FIRST_LEARNED)


def age_shares_jump(panel: Panel) -> Iterator[Verdict]:
    """Between close years the age shares move further than ageing can move them.

    Registers move up to 3% a year by themselves. A third of that is enough where the series is otherwise far
    steadier, or where BPS is known to have begun a new one.
    """
    earlier, rows = panel.runs(2)
    gap = panel.year[rows] - panel.year[earlier]
    earlier, rows, gap = earlier[gap <= 2], rows[gap <= 2], gap[gap <= 2]
    first, second = panel.profile[earlier], panel.profile[rows][:, 1:-1]
    # Each year about a fifth of a class moves up. The first class is fed by births, and the last by survivors.
    aged = first[:, 1:-1] + (first[:, :-2] - first[:, 1:-1]) * gap[:, None] / 5
    shares = [divide(counts, counts.sum(axis=1, keepdims=True)) for counts in (second, aged)]
    moved = np.abs(shares[0] - shares[1]).sum(axis=1) / 2
    usual = pd.Series(moved).groupby([panel.region[rows], panel.sex[rows]]).transform("median").to_numpy()
    limit = np.where((moved > 5 * usual) | _across_rebasing(panel, earlier, rows), 0.01, 0.03 + 0.005 * gap)
    for i in np.flatnonzero(moved > limit + chance(panel.total[rows])):
        details = {"earlier": panel.year[earlier[i]], "share": 100 * moved[i]}
        yield Verdict(rows[i], panel.saw(rows[i], "series-break-shares", **details), "break")


def rebased_between(panel: Panel) -> Iterator[Verdict]:
    """Counts further apart cannot show the break, so it is only mentioned."""
    earlier, rows = panel.runs(2)
    for i in np.flatnonzero(_across_rebasing(panel, earlier, rows) & (panel.year[rows] - panel.year[earlier] > 2)):
        yield Verdict(rows[i], panel.saw(rows[i], "series-may-differ", earlier=panel.year[earlier[i]]))


CHECKS = (
    year_far_from_neighbours,
    cell_far_from_neighbours,
    scaled_copy,
    boundary_change,
    total_jumps,
    footnotes_differ,
    age_shares_jump,
    rebased_between,
)
