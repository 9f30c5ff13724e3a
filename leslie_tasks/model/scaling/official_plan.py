"""Which official series each region is scaled to under --control-to, and together with which other regions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.settings import ALL
from leslie_tasks.model.scaling.official_series import ALL_AGES, AreasByPart, Count, OfficialArea, OfficialSeries
from leslie_tasks.model.series import SeriesSet
from leslie_tasks.regions.registry import Registry
from leslie_tasks.regions.rollup import roll_up


@dataclass(frozen=True)
class OfficialFigures:
    """The population figures of the dataset that --control-to names."""

    dataset: str
    usable: SeriesSet
    set_aside: pd.DataFrame  # region_id and year of the series that a check flagged, or that lack some ages


class _Division(NamedTuple):
    """An area with official figures, divided into the parts of one level."""

    area: int
    level: str | int  # for parts of unknown level, how many levels they lie below the area; 0 is the area itself


class OfficialPlan:
    """A region is scaled to its own official series, or else to that of the nearest area around it.

    Only a series that goes beyond the region's base year counts.
    """

    def __init__(self, official: OfficialFigures, base_counts: pd.DataFrame, registry: Registry) -> None:
        """`base_counts` is the result of the function of that name."""
        self._official, self._counts = official, base_counts
        self._registry, self._areas = registry, registry.areas
        self._last_year = official.usable.series.groupby("region_id")["year"].max().to_dict()
        base_years = zip(base_counts.index.tolist(), base_counts["year"].tolist(), strict=True)
        around = {region: list(self._divisions_around(region, year)) for region, year in base_years}
        self._nearest = {region: divisions[0] for region, divisions in around.items() if divisions}
        in_use = set(self._nearest.values())
        self._divisions = {region: [one for one in around[region] if one in in_use] for region in self._nearest}
        self._parts: dict[_Division, list[int]] = defaultdict(list)
        for region, divisions in self._divisions.items():
            for division in divisions:
                self._parts[division].append(region)

    def _divisions_around(self, region: int, base_year: int) -> Iterator[_Division]:
        """The divisions that the region is a part of, the nearest first."""
        for depth, area in enumerate((region, *self._areas.ancestors(region))):
            if self._last_year.get(area, 0) > base_year:
                yield _Division(area, (self._areas.level[region] or depth) if depth else 0)

    def with_siblings(self, regions: np.ndarray) -> np.ndarray:
        """`regions`, and all regions that are scaled together with one of them."""
        widest = {self._divisions[region][-1] for region in regions.tolist() if region in self._divisions}
        siblings = [part for division in widest for part in self._parts[division]]
        return np.union1d(regions, np.array(siblings, dtype=regions.dtype))

    def kept_together(self, regions: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        """For each region, the area whose parts must be in one chunk with it. With no such area, it is `otherwise`."""
        widest = (self._divisions[region][-1] if region in self._divisions else None for region in regions.tolist())
        pairs = zip(widest, otherwise, strict=True)
        return np.array([division.area if division and division.level else other for division, other in pairs])

    def areas_of(self, regions: np.ndarray) -> AreasByPart:
        """For each of `regions` that has an official series to be scaled to, the official areas that contain it."""
        of_region = {region: self._divisions[region] for region in regions.tolist() if region in self._divisions}
        divisions = {division for own in of_region.values() for division in own}
        series, unproven = self._series({division.area for division in divisions}), self._unproven(divisions)
        areas = {
            division: OfficialArea(
                series[division.area],
                {part: self._areas.name[part] for part in self._parts[division]},
                frozenset(part for part in self._parts[division] if self._nearest[part] == division),
                is_proven_complete=division not in unproven,
                missing_parts=unproven.get(division),
            )
            for division in divisions
        }
        return {region: tuple(areas[division] for division in own) for region, own in of_region.items()}

    def _unproven(self, divisions: Iterable[_Division]) -> dict[_Division, Finding | None]:
        """The divisions that may lack a part, as --roll-up judges it. A finding names the parts known to be missing."""
        by_levels: dict[tuple[str | None, str | int], list[_Division]] = defaultdict(list)
        for division in divisions:
            if division.level:
                by_levels[self._areas.level[division.area], division.level].append(division)
        unproven: dict[_Division, Finding | None] = {}
        for (level, level_of_parts), alike in by_levels.items():
            if level is None or level == "village":
                unproven |= {one: self._parts_missing(one.area, self._absent_children(one)) for one in alike}
                continue
            present = self._counts.loc[[part for division in alike for part in self._parts[division]]].reset_index()
            _, findings = roll_up(self._registry, level, present.assign(group=0, year=present["year"].max()))
            for item in findings:
                if item.region_id:
                    division = _Division(item.region_id, level_of_parts)
                    unproven.setdefault(division, self._known_to_be_missing(item.region_id, item))
        return unproven

    def _absent_children(self, division: _Division) -> list[str]:
        present = {area for part in self._parts[division] for area in (part, *self._areas.ancestors(part))}
        children = (child for child, parent in self._areas.parent.items() if parent == division.area)
        return sorted(self._areas.name[child] for child in children if child not in present)

    def _parts_missing(self, area: int, names: list[str]) -> Finding | None:
        return finding("control-parts-missing", area=self._areas.name[area], names=names) if names else None

    def _known_to_be_missing(self, area: int, of_roll_up: Finding) -> Finding | None:
        if of_roll_up.key == "roll-up-regencies":
            return finding("control-regencies-missing", **of_roll_up.details, area=self._areas.name[area])
        return self._parts_missing(area, of_roll_up.details["names"]) if of_roll_up.key == "roll-up-missing" else None

    def _series(self, areas: set[int]) -> dict[int, OfficialSeries]:
        figures = self._official.usable
        rows = np.flatnonzero(figures.series["region_id"].isin(areas))
        counts: dict[int, Count] = {}
        for members, classes, values, _ in figures.by_layout(rows):
            for row, persons in zip(rows[members], values, strict=True):
                counts[row] = Count(classes.starts or ALL_AGES, persons)
        return {area: self._of_area(area, own, counts) for area, own in figures.series.iloc[rows].groupby("region_id")}

    def _of_area(self, area: int, series: pd.DataFrame, counts: Mapping[int, Count]) -> OfficialSeries:
        by_year: dict[int, dict[tuple[str, str], Count]] = defaultdict(dict)
        ids: dict[int, tuple[int, ...]] = defaultdict(tuple)
        for item in series.itertuples():
            by_year[item.year][item.measure, item.sex] = counts[item.Index]
            ids[item.year] += (item.series_id,)
        unusable = self._official.set_aside
        set_aside = tuple(sorted(set(unusable["year"][unusable["region_id"] == area].tolist())))
        content = sorted(series[["year", "measure", "sex", "digest"]].itertuples(index=False, name=None))
        name, digest = self._areas.name[area], repr((area, content, set_aside))
        return OfficialSeries(self._official.dataset, int(area), name, dict(by_year), dict(ids), set_aside, digest)


def base_counts(series: pd.DataFrame, sums: pd.DataFrame | None, base_year: int | str | None) -> pd.DataFrame:
    """By region_id: the year that its models start from (the earliest, if there are several), and its population.

    `series` lists the counts by age, with series_id, region_id, year, sex and persons. `sums` are those of --roll-up,
    whose areas have no series of their own.
    """
    if sums is not None:
        parts = sums[["owner", "series_id"]].merge(series.drop(columns="region_id"), on="series_id")
        summed = parts.groupby(["owner", "year", "sex"], as_index=False)["persons"].sum()
        series = pd.concat([series, summed.rename(columns={"owner": "region_id"})])
    series = series.sort_values(["year", "sex"], ascending=[base_year == ALL, False]).drop_duplicates("region_id")
    both_sexes = series["persons"] * np.where(series["sex"] == "total", 1, 2)
    year = base_year if isinstance(base_year, int) else series["year"]
    return series[["region_id"]].assign(year=year, sex="total", persons=both_sexes).set_index("region_id")
