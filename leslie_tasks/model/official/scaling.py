"""Scale each family to its official series, or say why that would be wrong."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.model.batch import Paths, SharedFinding
from leslie_tasks.model.official.factors import Sums, control_factors, in_years, reached, spread_over
from leslie_tasks.model.official.families import OfficialFamily, official_families
from leslie_tasks.model.official_series import ALL_AGES, Margin, Whole, common_starts, pooled
from leslie_tasks.model.plan import YOUNGEST_OPEN_AGE

USUAL_GAP = 0.05  # between a count and the official figure; registers are often this far from BPS's
LARGEST_FACTOR = 3  # between them; a larger one means another unit or another area
# Where no list proves that the parts are all there, a shortfall may be a part that is missing.
DOUBTFUL_SHORTFALL, LARGEST_SHORTFALL = 0.02, 0.2
_NAMED = 8  # areas listed in a finding


@dataclass(frozen=True)
class Controlled:
    """How it went for some models."""

    ids: np.ndarray
    columns: dict[str, Any]  # of `controls`
    said: list[Finding]
    series_ids: list[int] = field(default_factory=list)  # the official figures that they were scaled to

    @property
    def findings(self) -> list[SharedFinding]:
        return [(self.ids, item) for item in self.said]


def scale_to_official(projected: Sequence[Paths]) -> Iterator[Controlled]:
    """Scale the paths, which have every stored year, in place. Each model under --control-to is told of once."""
    for batch in (paths.batch for paths in projected if paths.batch.wholes is not None):
        if len(alone := batch.ids[[region not in (batch.wholes or ()) for region in batch.regions.tolist()]]):
            dataset = batch.settings.control_to
            yield Controlled(alone, {"control_to": dataset}, [finding("control-no-official", dataset=dataset)])
    for family in official_families([paths.batch for paths in projected]):
        ids = np.concatenate([projected[place].batch.ids[rows[follows]] for place, rows, follows in family.members])
        if len(ids):
            try:
                yield _scale(ids, family, projected)
            except Refusal as refusal:
                yield Controlled(ids, {"control_to": family.whole.official.dataset}, [refusal.finding])


def _scale(ids: np.ndarray, family: OfficialFamily, projected: Sequence[Paths]) -> Controlled:
    whole, official = family.whole, family.whole.official
    own = [projected[members.place] for members in family.members]
    _check_whole(family, own)
    batch, sexes = own[0].batch, tuple(own[0].persons)
    years, starts = batch.plan.base_year + batch.ahead, common_starts(paths.classes.starts for paths in own)
    margins = official.margins(sexes, starts)
    if not margins:
        raise Refusal(_about(whole, "control-other-sexes", sexes=list(sexes)))
    total = margins[-1]
    controlled = years[1:][reached(total, years[1:])]
    if not len(controlled):
        span = {"first": int(total.years[0]), "last": int(total.years[-1])}
        raise Refusal(_about(whole, "control-no-overlap", **span, base=int(years[0]), end=int(years[-1])))

    free, fixed = (_sums(family, own, starts, following) for following in (True, False))
    ours = np.sum([sums[sex].sum(axis=1) for sums in (free, fixed) for sex in sexes], axis=0)
    gap, of_gap = _gap(whole, total, years, ours)
    factors = control_factors(free, fixed, years, starts, margins)
    for paths, (_, rows, follows) in zip(own, family.members, strict=True):
        for sex, factor in factors.items():
            paths.persons[sex][rows[follows]] *= spread_over(factor, starts, paths.classes.starts)

    detail = _detail([margin for margin in margins if reached(margin, controlled).any()])
    columns = {
        "control_to": official.dataset,
        "control_region_id": official.region_id,
        "detail": detail,
        "first_year": int(controlled[0]),
        "last_year": int(controlled[-1]),
        "base_gap": gap if total.years[0] <= years[0] else np.nan,
    }
    said = [_how(whole, detail, controlled, batch.horizon_year), of_gap]
    said += _not_reached(whole, total, years, batch.horizon_year)
    return Controlled(ids, columns, said, _series_used(whole, margins, years))


def _about(whole: Whole, key: str, /, **details: Any) -> Finding:
    return finding(key, dataset=whole.official.dataset, area=whole.official.region, count=len(whole.parts), **details)


def _check_whole(family: OfficialFamily, own: Sequence[Paths]) -> None:
    """Refuse parts that do not make up the whole: those that are there would be inflated to fill it."""
    whole, first = family.whole, own[0]
    if whole.lacking:
        raise Refusal(whole.lacking)
    modelled: set[int] = set()
    for (batch, _, persons), (_, rows, _) in zip(own, family.members, strict=True):
        counted = batch.counts("base")[batch.lead][rows].any(axis=1)
        failed = counted & ~persons[batch.lead][rows, 0].any(axis=1)  # a model with an error goes on as zeros
        modelled.update(batch.regions[rows[~failed]].tolist())
    if missing := sorted(name for region, name in whole.parts.items() if region not in modelled):
        names = missing if len(missing) <= _NAMED else [*missing[:_NAMED], "..."]
        raise Refusal(_about(whole, "control-parts-unmodelled", names=names, base=first.batch.plan.base_year))
    for batch, classes, persons in own:
        if (classes.end or YOUNGEST_OPEN_AGE + 1) <= YOUNGEST_OPEN_AGE:
            raise Refusal(_about(whole, "control-ages-incomplete", last=classes.labels[-1]))
        if persons.keys() != first.persons.keys() or not np.array_equal(batch.ahead, first.batch.ahead):
            raise Refusal(_about(whole, "control-parts-unlike"))


def _sums(family: OfficialFamily, own: Sequence[Paths], starts: tuple[int, ...], following: bool) -> Sums:
    """Of the members that are to be scaled, or of the others."""
    chosen = [rows[follows == following] for _, rows, follows in family.members]
    return {
        sex: np.sum(
            [
                pooled(paths.persons[sex][rows].sum(axis=0), paths.classes.starts, starts)
                for paths, rows in zip(own, chosen, strict=True)
            ],
            axis=0,
        )
        for sex in own[0].persons
    }


def _gap(whole: Whole, total: Margin, years: np.ndarray, ours: np.ndarray) -> tuple[float, Finding]:
    """Our total over the official one, less 1, in the base year or else the first that both have."""
    year = max(years[0], total.years[0])
    counted = float(np.interp(year, years, ours))
    official = float(in_years(total.persons, total.years, np.array([year]))[0, 0])
    figures: dict[str, Any] = {"year": int(year), "ours": counted, "official": official}
    if not official / LARGEST_FACTOR < counted < official * LARGEST_FACTOR:
        raise Refusal(_about(whole, "control-far-apart", **figures))
    gap = counted / official - 1
    figures |= {"gap": gap, "what": "the base count" if year == years[0] else "the unscaled projection"}
    if not whole.is_proven and gap < -LARGEST_SHORTFALL:
        raise Refusal(_about(whole, "control-falls-short", **figures))
    if not whole.is_proven and gap < -DOUBTFUL_SHORTFALL:
        return gap, _about(whole, "control-gap-part-missing", **figures)
    return gap, _about(whole, "control-gap-wide" if abs(gap) > USUAL_GAP else "control-gap", **figures)


def _detail(margins: Sequence[Margin]) -> str:
    by_sex = [margin for margin in margins if margin.sexes in (("female",), ("male",))]
    if any(margin.starts != ALL_AGES for margin in by_sex):
        return "age and sex"
    if any(margin.starts != ALL_AGES for margin in margins):
        return "age"
    return "sex" if by_sex else "total"


def _how(whole: Whole, detail: str, controlled: np.ndarray, horizon: int) -> Finding:
    """It does not mention a last step that lies beyond the horizon."""
    first, last = int(controlled[0]), int(np.clip(horizon, controlled[0], controlled[-1]))
    key = "controlled-to-own" if whole.is_own else "controlled-to-larger"
    return _about(whole, key, detail="the total alone" if detail == "total" else detail, first=first, last=last)


def _not_reached(whole: Whole, total: Margin, years: np.ndarray, horizon: int) -> Iterator[Finding]:
    first, last = int(total.years[0]), int(total.years[-1])
    if years[1] < first:
        yield _about(whole, "uncontrolled-early", first=first)
    if horizon > last:
        yield _about(whole, "uncontrolled-late", last=last, horizon=horizon)
    if aside := [year for year in whole.official.set_aside if years[0] <= year <= years[-1]]:
        yield _about(whole, "control-years-set-aside", years=aside)


def _series_used(whole: Whole, margins: Sequence[Margin], years: np.ndarray) -> list[int]:
    """Those of the projection's years, and of the nearest on either side that it is interpolated from."""
    used: set[int] = set()
    for margin in margins:
        first = max(int(np.searchsorted(margin.years, years[0], side="right")) - 1, 0)
        used.update(margin.years[first : np.searchsorted(margin.years, years[-1]) + 1].tolist())
    return [series for year in sorted(used) for series in whole.official.series_ids[year]]
