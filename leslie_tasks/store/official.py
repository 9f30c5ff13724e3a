"""The official projection that --control-to names: whose figures each region follows, and with which others."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import ALL
from leslie_tasks.model.official_series import ALL_AGES, Count, OfficialSeries, Whole, Wholes
from leslie_tasks.regions.rollup import roll_up
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S
from schemas.view import USABLE_COUNT
from schemas.vocabulary import POPULATION_MEASURES


class _Cut(NamedTuple):
    """An area with official figures, cut into the parts of one level."""

    area: int
    level: str | int  # for parts of unknown level, how far beneath the area they lie; 0 is the area itself


class OfficialProjection:
    """A region follows its own figures, or else those of the nearest area around it whose figures pass its count."""

    def __init__(self, dataset: StoredDataset, job: Job, sums: pd.DataFrame | None) -> None:
        """`sums` are those of --roll-up, whose areas have no series of their own."""
        self._official = StoredDataset(dataset.con, job.settings.control_to or "", dataset.registry)
        self._registry, self._areas = dataset.registry, dataset.registry.areas
        self._counts = _base_counts(dataset, job, sums)
        reach = query(
            dataset.con,
            f"SELECT region_id, max(year) AS year FROM {S}.series s WHERE dataset = ? AND {USABLE_COUNT} GROUP BY 1",
            [self._official.name],
        )
        self._last_year = dict(zip(reach["region_id"].tolist(), reach["year"].tolist(), strict=True))
        counted = zip(self._counts.index.tolist(), self._counts["year"].tolist(), strict=True)
        reaching = {region: list(self._cuts_around(region, year)) for region, year in counted}
        self._nearest = {region: cuts[0] for region, cuts in reaching.items() if cuts}
        followed = set(self._nearest.values())
        self._cuts = {region: [cut for cut in reaching[region] if cut in followed] for region in self._nearest}
        self._parts: dict[_Cut, list[int]] = defaultdict(list)
        for region, cuts in self._cuts.items():
            for cut in cuts:
                self._parts[cut].append(region)

    @property
    def is_empty(self) -> bool:
        return not self._last_year

    def _cuts_around(self, region: int, base_year: int) -> Iterator[_Cut]:
        for depth, area in enumerate((region, *self._areas.ancestors(region))):
            if self._last_year.get(area, 0) > base_year:
                yield _Cut(area, (self._areas.level[region] or depth) if depth else 0)

    def with_siblings(self, regions: np.ndarray) -> np.ndarray:
        """`regions`, and all that are scaled together with one of them."""
        widest = {self._cuts[region][-1] for region in regions.tolist() if region in self._cuts}
        siblings = [part for cut in widest for part in self._parts[cut]]
        return np.union1d(regions, np.array(siblings, dtype=regions.dtype))

    def kept_together(self, regions: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
        """For each region, the area whose parts must be in one chunk with it."""
        widest = (self._cuts[region][-1] if region in self._cuts else None for region in regions.tolist())
        return np.array(
            [cut.area if cut and cut.level else other for cut, other in zip(widest, otherwise, strict=True)]
        )

    def wholes(self, regions: np.ndarray) -> Wholes:
        """For each of `regions` that has an official series to follow: the wholes that it is a part of."""
        cuts_of = {region: self._cuts[region] for region in regions.tolist() if region in self._cuts}
        cuts = {cut for own in cuts_of.values() for cut in own}
        series, doubts, wholes = self._series({cut.area for cut in cuts}), self._doubts(cuts), {}
        for cut in cuts:
            parts = self._parts[cut]
            wholes[cut] = Whole(
                series[cut.area],
                {part: self._areas.name[part] for part in parts},
                frozenset(part for part in parts if self._nearest[part] == cut),
                is_proven=cut not in doubts,
                lacking=doubts.get(cut),
            )
        return {region: tuple(wholes[cut] for cut in own) for region, own in cuts_of.items()}

    def _doubts(self, cuts: Iterable[_Cut]) -> dict[_Cut, Finding | None]:
        """The cuts whose parts no list proves to be all, as --roll-up judges it; with what is known to be missing."""
        alike: dict[tuple[str | None, str | int], list[_Cut]] = defaultdict(list)
        for cut in cuts:
            if cut.level:
                alike[self._areas.level[cut.area], cut.level].append(cut)
        doubts: dict[_Cut, Finding | None] = {}
        for (level, level_of_parts), same in alike.items():
            if level is None or level == "village":
                doubts |= {cut: self._missing(cut.area, self._absent_children(cut)) for cut in same}
                continue
            present = self._counts.loc[[part for cut in same for part in self._parts[cut]]].reset_index()
            _, said = roll_up(self._registry, level, present.assign(group=0, year=present["year"].max()))
            for item in said:
                if item.region_id:
                    doubts.setdefault(_Cut(item.region_id, level_of_parts), self._lacking(item.region_id, item))
        return doubts

    def _absent_children(self, cut: _Cut) -> list[str]:
        present = {area for part in self._parts[cut] for area in (part, *self._areas.ancestors(part))}
        children = np.flatnonzero(self._official.parents == cut.area).tolist()
        return sorted(self._areas.name[child] for child in children if child not in present)

    def _missing(self, area: int, names: list[str]) -> Finding | None:
        return finding("control-parts-missing", area=self._areas.name[area], names=names) if names else None

    def _lacking(self, area: int, of_roll_up: Finding) -> Finding | None:
        if of_roll_up.key == "roll-up-regencies":
            return finding("control-regencies-missing", **of_roll_up.details, area=self._areas.name[area])
        return self._missing(area, of_roll_up.details["names"]) if of_roll_up.key == "roll-up-missing" else None

    def _series(self, areas: set[int]) -> dict[int, OfficialSeries]:
        ids = np.array(sorted(areas), dtype=np.int32)
        figures = self._official.figures(ids, where=USABLE_COUNT)[0]
        rows = np.flatnonzero(figures.series["region_id"].isin(ids))
        counts: dict[int, Count] = {}
        for places, classes, values, _ in figures.by_layout(rows):
            counts |= {row: Count(classes.starts or ALL_AGES, v) for row, v in zip(rows[places], values, strict=True)}
        with chosen(self._official.con, ids) as these:
            unusable = f"measure IN {POPULATION_MEASURES} AND region_id IN {these} AND NOT ({USABLE_COUNT})"
            aside = self._official.series(unusable)
        return {
            area: self._of_area(area, own, counts, aside["year"][aside["region_id"] == area].tolist())
            for area, own in figures.series.iloc[rows].groupby("region_id")
        }

    def _of_area(
        self, area: int, series: pd.DataFrame, counts: Mapping[int, Count], aside: list[int]
    ) -> OfficialSeries:
        by_year: dict[int, dict[tuple[str, str], Count]] = defaultdict(dict)
        ids: dict[int, tuple[int, ...]] = defaultdict(tuple)
        for item in series.itertuples():
            by_year[item.year][item.measure, item.sex] = counts[item.Index]
            ids[item.year] += (item.series_id,)
        set_aside = tuple(sorted(set(aside)))
        content = sorted(series[["year", "measure", "sex", "digest"]].itertuples(index=False, name=None))
        name, digest = self._areas.name[area], repr((area, content, set_aside))
        return OfficialSeries(self._official.name, int(area), name, dict(by_year), dict(ids), set_aside, digest)


def _base_counts(dataset: StoredDataset, job: Job, sums: pd.DataFrame | None) -> pd.DataFrame:
    """By region_id: the year that its models start from, or the earliest of those, and that count's sex and persons."""
    series = query(
        dataset.con,
        f"""SELECT series_id, region_id, year, sex, series_total AS persons FROM {S}.series
            WHERE is_current AND dataset = ? AND measure = 'population'""",
        [dataset.name],
    )
    if sums is not None:
        parts = sums[["owner", "series_id"]].merge(series.drop(columns="region_id"), on="series_id")
        summed = parts.groupby(["owner", "year", "sex"], as_index=False)["persons"].sum()
        series = pd.concat([series, summed.rename(columns={"owner": "region_id"})])
    base_year = job.settings.base_year
    series = series.sort_values(["year", "sex"], ascending=[base_year == ALL, False]).drop_duplicates("region_id")
    persons = series["persons"] * np.where(series["sex"] == "total", 1, 2)
    year = base_year if isinstance(base_year, int) else series["year"]
    return series[["region_id"]].assign(year=year, sex="total", persons=persons).set_index("region_id")


def official_changed(dataset: StoredDataset, job: Job) -> bool:
    """Whether the dataset that a job is controlled to has gained or lost a source since the job last ran."""
    changed = dataset.con.execute(
        f"""SELECT max(coalesce(retracted_run_id, run_id)) > (SELECT max(run_id) FROM {S}.jobs WHERE job_key = ?)
            FROM {S}.sources WHERE dataset = ?""",
        [job.key, job.settings.control_to],
    )
    return bool(changed.fetchall()[0][0])
