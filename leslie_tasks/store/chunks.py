"""Which regions a job covers, and their stored figures a chunk at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.series import SeriesSet
from leslie_tasks.regions.registry import Registry
from leslie_tasks.regions.rollup import roll_up
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S
from schemas.vocabulary import COUNT_MEASURES

CHUNK_CELLS = 1_500_000  # rows of `projections` at a time; about 6,500 regions at the default settings
_WORDS = ("measure", "sex", "layout")


class Catalogue:
    """A dataset's current series, without their values, and the tree of its regions."""

    def __init__(self, con: Connection, dataset: str, registry: Registry) -> None:
        self.con, self.dataset, self.registry = con, dataset, registry
        parents = registry.areas.parent
        self.parents = np.zeros(max(parents) + 1, dtype=np.int32)  # by region_id; 0 is none
        self.parents[list(parents)] = [parent or 0 for parent in parents.values()]

    def ids(self, where: str = "true", joined: str = "") -> np.ndarray:
        sql = f"SELECT DISTINCT region_id FROM {S}.series s {joined} WHERE s.dataset = ? AND {where} ORDER BY 1"
        return query(self.con, sql, [self.dataset])["region_id"].to_numpy()

    def ancestors(self, regions: np.ndarray) -> Iterator[np.ndarray]:
        """Each region's parent, then its grandparent and so on; 0 where there is none."""
        above = regions
        while (above := self.parents[above]).any():
            yield above

    def changed_since(self, job: Job) -> np.ndarray:
        """Regions whose figures or models have changed since this same job last ran."""
        last = self.con.execute(f"SELECT max(run_id) FROM {S}.jobs WHERE job_key = ?", [job.key]).fetchall()[0][0]
        if last is None:
            return self.ids("is_current")
        newer, sources = f"(o.run_id > {last} OR o.retracted_run_id > {last})", f"JOIN {S}.sources o USING (source_id)"
        asked = f"SELECT region_id FROM {S}.models JOIN {S}.promotions p USING (model_id) WHERE p.run_id > {last}"
        changed = self.ids(f"({newer} OR region_id IN ({asked}))", sources)
        return self.with_heirs(changed, self.ids(f"{newer} AND measure = 'life_expectancy'", sources))

    def with_heirs(self, regions: np.ndarray, lenders: np.ndarray) -> np.ndarray:
        """`regions`, and those inside the areas `lenders`, whose life expectancy they may take."""
        if len(lenders):
            everyone = self.ids("is_current")
            for above in self.ancestors(everyone):
                regions = np.union1d(regions, everyone[np.isin(above, lenders)])
        return regions

    def targets(self, job: Job, scope: np.ndarray) -> tuple[np.ndarray, pd.DataFrame | None, list[Finding]]:
        """The regions to model for a job over `scope`, and under --roll-up the sums that make them."""
        settings, sums, findings = job.settings, None, list[Finding]()
        if not (job.regions or settings.roll_up or settings.control_to_parent):
            return scope, sums, findings
        regions, having = scope, self.ids("is_current")
        if settings.roll_up:
            sums, findings = self.sums(settings.roll_up)
            above = np.unique(np.concatenate([scope, *self.ancestors(scope)]))
            findings = [item for item in findings if item.region_id is None or item.region_id in above]
            having = np.union1d(having, sums["owner"])
            level = self.registry.areas.level
            regions = np.array([at for at in np.intersect1d(above, having) if level[at] == settings.roll_up], int)
            regions = np.union1d(regions, scope) if settings.control_to_parent else regions
        if job.regions:
            named = [self.registry.find(text, among=having) for text in job.regions]
            for at in np.setdiff1d(named, having):
                raise LeslieError(f"Dataset '{self.dataset}' has no figures for {self.registry.label(at)}.")
            regions = np.intersect1d(regions, named) if job.scope == "changed" else np.unique(named)
        if settings.control_to_parent:
            regions = self._families(regions, having)
        return regions.astype(np.int32), sums, findings

    def _families(self, regions: np.ndarray, having: np.ndarray) -> np.ndarray:
        """All of `having` that share a topmost area with one of `regions`: a change to one rescales the others."""
        top = having.copy()
        for above in self.ancestors(having):
            top = np.where(np.isin(above, having), above, top)
        return having[np.isin(top, top[np.isin(having, regions)])]

    def series(self, where: str) -> pd.DataFrame:
        frame = query(
            self.con,
            f"""SELECT s.*, o.name, r.region, r.region_code FROM {S}.series s
                JOIN {S}.sources o USING (source_id) JOIN {S}.regions r USING (region_id)
                WHERE s.is_current AND s.dataset = ? AND {where} ORDER BY series_id""",
            [self.dataset],
        )
        return frame.astype(dict.fromkeys(_WORDS, "category") | {"year_end": "Int16"})

    def sums(self, level: str) -> tuple[pd.DataFrame, list[Finding]]:
        """owner and series_id: the counts to add up for each complete area at `level`."""
        series = self.series(f"measure IN {COUNT_MEASURES}")
        present = series[["region_id", "year", "sex", "series_id"]].assign(
            group=series.groupby(["measure", "sex", "year"], observed=True).ngroup(),
            persons=series["series_total"].where(series["measure"] == "population"),
        )
        members, findings = roll_up(self.registry, level, present)
        members = members.merge(present, on=["group", "region_id"]).rename(columns={"parent_id": "owner"})
        return members[["owner", "series_id", "region_id"]], findings

    def fetch(
        self, regions: np.ndarray, sums: pd.DataFrame | None = None, where: str = "true"
    ) -> tuple[SeriesSet, pd.DataFrame]:
        """The series that `regions` may use, and the links that say which may use which."""
        parts = sums[sums["owner"].isin(regions)] if sums is not None else pd.DataFrame({"series_id": []})
        lineage = list(self.ancestors(regions))
        with (
            chosen(self.con, regions) as own,
            chosen(self.con, parts["series_id"]) as summed,
            chosen(self.con, np.unique(np.concatenate([regions[:0], *lineage]))) as above,
        ):
            lent = f"measure = 'life_expectancy' AND region_id IN {above}"
            series = self.series(f"{where} AND (region_id IN {own} OR series_id IN {summed} OR {lent})")
        ids = series["series_id"].to_numpy()
        near = f"series_id BETWEEN {ids[0]} AND {ids[-1]}" if len(ids) else "false"
        with chosen(self.con, ids) as these:
            values = self.con.sql(
                f"""SELECT value FROM {S}.figures WHERE {near} AND series_id IN {these}
                    ORDER BY series_id, age_start NULLS FIRST"""
            ).fetchnumpy()["value"]
        sizes = np.array([text.count(",") + 1 for text in series["layout"].cat.categories], int)[
            series["layout"].cat.codes
        ]
        held = SeriesSet(series.assign(offset=np.cumsum(sizes) - sizes), np.asarray(values, dtype=np.float64))
        return held, _links(series, regions, lineage, parts[parts["series_id"].isin(ids)])


def _links(series: pd.DataFrame, regions: np.ndarray, lineage: list[np.ndarray], parts: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame({"owner": series["region_id"], "row": series.index, "inherited": False})
    links = [rows[rows["owner"].isin(regions)]]
    if len(parts):
        links.append(parts[["owner"]].assign(row=series["series_id"].searchsorted(parts["series_id"]), inherited=False))
    # A region with no life expectancy of its own takes that of the nearest area around it that has one.
    expectancy = rows[series["measure"] == "life_expectancy"].rename(columns={"owner": "lender"})
    waiting = ~np.isin(regions, expectancy["lender"])
    for above in lineage if len(expectancy) else ():
        heirs = pd.DataFrame({"owner": regions[waiting], "lender": above[waiting]})
        links.append(heirs.merge(expectancy, on="lender").drop(columns="lender").assign(inherited=True))
        waiting &= ~np.isin(above, expectancy["lender"])
    return pd.concat(links, ignore_index=True)


def in_chunks(regions: np.ndarray, settings: Settings | None, families: np.ndarray | None = None) -> list[np.ndarray]:
    """`regions` in pieces that fit in memory. Regions with the same number in `families` stay together."""
    cells = 100
    if settings is not None:
        rows = settings.horizon(2000, settings.class_width) * (settings.class_width if settings.yearly else 1)
        models = len(settings.scenario) * (4 if "all" in settings.method else len(settings.method))
        models *= 4 if settings.base_year == "all" else 1
        cells = (max(rows, 10) + 1) * (100 // settings.class_width + 1) * models
    size = max(CHUNK_CELLS // cells, 1)
    if families is None:
        return [regions[at : at + size] for at in range(0, len(regions), size)]
    order = np.argsort(families, kind="stable")
    piece = np.searchsorted(families[order], families[order]) // size
    return [regions[order[piece == number]] for number in np.unique(piece)]
