"""Scale each family to its official series, or say why that would be wrong."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.model.batch import BatchProjection, SharedFinding
from leslie_tasks.model.plan import YOUNGEST_OPEN_AGE
from leslie_tasks.model.scaling.official_factors import Sums, control_factors, in_years, reached, spread_over
from leslie_tasks.model.scaling.official_families import OfficialFamily, official_families
from leslie_tasks.model.scaling.official_series import (
    ALL_AGES,
    AreasByPart,
    Margin,
    OfficialArea,
    common_starts,
    pooled,
)

USUAL_GAP = 0.05  # between a count and the official figure; registers are often this far from BPS's
LARGEST_FACTOR = 3  # between them; a larger one means another unit or another area
# Where no list proves that the parts are all there, a shortfall may be a part that is missing.
DOUBTFUL_SHORTFALL, LARGEST_SHORTFALL = 0.02, 0.2
_MOST_NAMED = 8  # areas in one finding


@dataclass(frozen=True)
class ScaledModels:
    """Models under --control-to, and what was done to them."""

    ids: np.ndarray
    columns: dict[str, Any]  # of `controls`
    about_them: list[Finding]
    series_ids: list[int] = field(default_factory=list)  # the official figures that they were scaled to

    @property
    def findings(self) -> list[SharedFinding]:
        return [(self.ids, item) for item in self.about_them]


def scale(projected: Sequence[BatchProjection], areas: AreasByPart) -> Iterator[ScaledModels]:
    """Scale the projections in place. Every model is in exactly one of the results, whether it was scaled or not."""
    batches = [projection.batch for projection in projected]
    for batch in batches:
        if len(without_series := batch.ids[[region not in areas for region in batch.regions.tolist()]]):
            dataset = batch.settings.control_to
            reason = finding("control-no-official", dataset=dataset)
            yield ScaledModels(without_series, {"control_to": dataset}, [reason])
    for family in official_families(batches, areas):
        ids = np.concatenate([batches[number].ids[rows[is_scaled]] for number, rows, is_scaled in family.members])
        if len(ids):
            try:
                yield _scale_family(ids, family, projected)
            except Refusal as refusal:
                yield ScaledModels(ids, {"control_to": family.area.official.dataset}, [refusal.finding])


def _scale_family(ids: np.ndarray, family: OfficialFamily, projected: Sequence[BatchProjection]) -> ScaledModels:
    area, official = family.area, family.area.official
    own = [projected[members.batch_number] for members in family.members]
    _check_complete(family, own)
    batch, sexes = own[0].batch, tuple(own[0].persons)
    years, starts = batch.plan.base_year + batch.ahead, common_starts(projection.classes.starts for projection in own)
    margins = official.margins(sexes, starts)
    if not margins:
        raise Refusal(_finding_about(area, "control-other-sexes", sexes=list(sexes)))
    total = margins[-1]
    controlled = years[1:][reached(total, years[1:])]
    if not len(controlled):
        span = {"first": int(total.years[0]), "last": int(total.years[-1])}
        raise Refusal(_finding_about(area, "control-no-overlap", **span, base=int(years[0]), end=int(years[-1])))

    free, fixed = (_sums(family, own, starts, scaled) for scaled in (True, False))
    ours = np.sum([sums[sex].sum(axis=1) for sums in (free, fixed) for sex in sexes], axis=0)
    gap, about_gap = _gap(area, total, years, ours)
    factors = control_factors(free, fixed, years, starts, margins)
    for projection, (_, rows, is_scaled) in zip(own, family.members, strict=True):
        for sex, factor in factors.items():
            projection.persons[sex][rows[is_scaled]] *= spread_over(factor, starts, projection.classes.starts)

    detail = _detail([margin for margin in margins if reached(margin, controlled).any()])
    columns = {
        "control_to": official.dataset,
        "control_region_id": official.region_id,
        "detail": detail,
        "first_year": int(controlled[0]),
        "last_year": int(controlled[-1]),
        "base_gap": gap if total.years[0] <= years[0] else np.nan,
    }
    findings = [_how_scaled(area, detail, controlled, batch.horizon_year), about_gap]
    findings += _not_reached(area, total, years, batch.horizon_year)
    return ScaledModels(ids, columns, findings, _series_used(area, margins, years))


def _finding_about(area: OfficialArea, key: str, /, **details: Any) -> Finding:
    return finding(key, dataset=area.official.dataset, area=area.official.region, count=len(area.parts), **details)


def _check_complete(family: OfficialFamily, own: Sequence[BatchProjection]) -> None:
    """Refuse parts that do not make up the area: those that are there would be inflated to fill it."""
    area, first = family.area, own[0]
    if area.missing_parts:
        raise Refusal(area.missing_parts)
    modelled: set[int] = set()
    for (batch, _, persons), (_, rows, _) in zip(own, family.members, strict=True):
        counted = batch.counts("base")[batch.main_sex][rows].any(axis=1)
        failed = counted & ~persons[batch.main_sex][rows, 0].any(axis=1)  # a model with an error goes on as zeros
        modelled.update(batch.regions[rows[~failed]].tolist())
    if missing := sorted(name for region, name in area.parts.items() if region not in modelled):
        names = missing if len(missing) <= _MOST_NAMED else [*missing[:_MOST_NAMED], "..."]
        raise Refusal(_finding_about(area, "control-parts-unmodelled", names=names, base=first.batch.plan.base_year))
    for batch, classes, persons in own:
        if (classes.end or YOUNGEST_OPEN_AGE + 1) <= YOUNGEST_OPEN_AGE:
            raise Refusal(_finding_about(area, "control-ages-incomplete", last=classes.labels[-1]))
        if persons.keys() != first.persons.keys() or not np.array_equal(batch.ahead, first.batch.ahead):
            raise Refusal(_finding_about(area, "control-parts-unlike"))


def _sums(family: OfficialFamily, own: Sequence[BatchProjection], starts: tuple[int, ...], scaled: bool) -> Sums:
    """The summed projections of the members that are to be scaled, or of the others."""
    chosen = [rows[is_scaled == scaled] for _, rows, is_scaled in family.members]
    return {
        sex: np.sum(
            [
                pooled(projection.persons[sex][rows].sum(axis=0), projection.classes.starts, starts)
                for projection, rows in zip(own, chosen, strict=True)
            ],
            axis=0,
        )
        for sex in own[0].persons
    }


def _gap(area: OfficialArea, total: Margin, years: np.ndarray, ours: np.ndarray) -> tuple[float, Finding]:
    """Our total over the official one, less 1, in the base year or else the first that both have."""
    year = max(years[0], total.years[0])
    counted = float(np.interp(year, years, ours))
    official = float(in_years(total.persons, total.years, np.array([year]))[0, 0])
    figures: dict[str, Any] = {"year": int(year), "ours": counted, "official": official}
    if not official / LARGEST_FACTOR < counted < official * LARGEST_FACTOR:
        raise Refusal(_finding_about(area, "control-far-apart", **figures))
    gap = counted / official - 1
    figures |= {"gap": gap, "what": "the base count" if year == years[0] else "the unscaled projection"}
    if not area.is_proven_complete and gap < -LARGEST_SHORTFALL:
        raise Refusal(_finding_about(area, "control-falls-short", **figures))
    if not area.is_proven_complete and gap < -DOUBTFUL_SHORTFALL:
        return gap, _finding_about(area, "control-gap-part-missing", **figures)
    return gap, _finding_about(area, "control-gap-wide" if abs(gap) > USUAL_GAP else "control-gap", **figures)


def _detail(margins: Sequence[Margin]) -> str:
    by_sex = [margin for margin in margins if margin.sexes in (("female",), ("male",))]
    if any(margin.starts != ALL_AGES for margin in by_sex):
        return "age and sex"
    if any(margin.starts != ALL_AGES for margin in margins):
        return "age"
    return "sex" if by_sex else "total"


def _how_scaled(area: OfficialArea, detail: str, controlled: np.ndarray, horizon: int) -> Finding:
    """The note that the family was scaled. It names no year beyond the horizon."""
    first, last = int(controlled[0]), int(np.clip(horizon, controlled[0], controlled[-1]))
    key = "controlled-to-own" if area.is_its_own_part else "controlled-to-larger"
    return _finding_about(area, key, detail="the total alone" if detail == "total" else detail, first=first, last=last)


def _not_reached(area: OfficialArea, total: Margin, years: np.ndarray, horizon: int) -> Iterator[Finding]:
    first, last = int(total.years[0]), int(total.years[-1])
    if years[1] < first:
        yield _finding_about(area, "uncontrolled-early", first=first)
    if horizon > last:
        yield _finding_about(area, "uncontrolled-late", last=last, horizon=horizon)
    if aside := [year for year in area.official.set_aside if years[0] <= year <= years[-1]]:
        yield _finding_about(area, "control-years-set-aside", years=aside)


def _series_used(area: OfficialArea, margins: Sequence[Margin], years: np.ndarray) -> list[int]:
    """The official series of the projection's years, and of the nearest on either side that it is interpolated from."""
    used: set[int] = set()
    for margin in margins:
        first = max(int(np.searchsorted(margin.years, years[0], side="right")) - 1, 0)
        used.update(margin.years[first : np.searchsorted(margin.years, years[-1]) + 1].tolist())
    return [series for year in sorted(used) for series in area.official.series_ids[year]]
