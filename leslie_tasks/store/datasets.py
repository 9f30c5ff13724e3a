"""A dataset's stored figures, a chunk of regions at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.model.series import SeriesSet
from leslie_tasks.regions.areas import INDONESIA
from leslie_tasks.regions.registry import Registry
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S
from schemas.vocabulary import LEVELS, USUAL_MONTH

INHERITED = "measure = 'life_expectancy'"  # the figures that a region may take from an area around it
OF_PARENT = "measure = 'population'"  # those that it may take from its parent
_WORDS = ("measure", "sex", "layout")
# The month whose end is nearest the count's day. The middle of a month counts as that month.
_MONTH = f"coalesce(month(reference_date) - (day(reference_date) < 15)::INTEGER, {USUAL_MONTH})"


class StoredDataset:
    """A dataset's current series, without their values, and the tree of its regions."""

    def __init__(self, con: Connection, name: str, registry: Registry) -> None:
        self.con, self.name, self.registry = con, name, registry
        parents = registry.areas.parent
        self.parents = np.zeros(max(parents) + 1, dtype=np.int32)  # by region_id; 0 is none
        self.parents[list(parents)] = [parent or 0 for parent in parents.values()]

    def regions(self, where: str = "is_current") -> np.ndarray:
        """The regions that have a series matching `where`, in order."""
        sql = f"SELECT DISTINCT region_id FROM {S}.series s WHERE dataset = ? AND {where} ORDER BY 1"
        return query(self.con, sql, [self.name])["region_id"].to_numpy()

    def ancestors(self, regions: np.ndarray) -> Iterator[np.ndarray]:
        """Each region's parent, then its grandparent and so on; 0 where there is none."""
        above = regions
        while (above := self.parents[above]).any():
            yield above

    def series(self, where: str) -> pd.DataFrame:
        frame = query(
            self.con,
            f"""SELECT s.* EXCLUDE (reference_date), {_MONTH} AS month, o.name, r.region, r.region_code
                FROM {S}.series s JOIN {S}.sources o USING (source_id) JOIN {S}.regions r USING (region_id)
                WHERE s.is_current AND s.dataset = ? AND {where} ORDER BY series_id""",
            [self.name],
        )
        return frame.astype(dict.fromkeys(_WORDS, "category") | {"year_end": "Int16"})

    def figures(
        self, regions: np.ndarray, sums: pd.DataFrame | None = None, where: str = "true"
    ) -> tuple[SeriesSet, pd.DataFrame]:
        """The series that `regions` may use, and the links that say which may use which."""
        parts = sums[sums["owner"].isin(regions)] if sums is not None else pd.DataFrame({"series_id": []})
        ancestors = list(self.ancestors(regions))
        with (
            chosen(self.con, regions) as own,
            chosen(self.con, parts["series_id"]) as summed,
            chosen(self.con, np.unique(np.concatenate([np.empty(0, int), *ancestors]))) as above,
            chosen(self.con, np.unique(self.parents[regions])) as parents,
        ):
            inherited = f"{INHERITED} AND region_id IN {above} OR {OF_PARENT} AND region_id IN {parents}"
            series = self.series(f"{where} AND (region_id IN {own} OR series_id IN {summed} OR {inherited})")
        ids = series["series_id"].to_numpy()
        near = f"series_id BETWEEN {ids[0]} AND {ids[-1]}" if len(ids) else "false"
        with chosen(self.con, ids) as these:
            values = self.con.sql(
                f"""SELECT value FROM {S}.figures WHERE {near} AND series_id IN {these}
                    ORDER BY series_id, age_start NULLS FIRST"""
            ).fetchnumpy()["value"]
        layouts = series["layout"].cat
        sizes = np.array([text.count(",") + 1 for text in layouts.categories], int)[layouts.codes]
        figures = SeriesSet(series.assign(offset=np.cumsum(sizes) - sizes), np.asarray(values, dtype=np.float64))
        links = _links(series, regions, ancestors, parts[parts["series_id"].isin(ids)])
        extents = pd.Series(self._extents(regions, ancestors), regions, dtype="category")
        return figures, links.assign(extent=extents.reindex(links["owner"]).array)

    def _extents(self, regions: np.ndarray, ancestors: list[np.ndarray]) -> np.ndarray:
        """An area lies in Indonesia if its parents lead there, or if it is named as one of Indonesia's levels."""
        levels = self.registry.areas.level
        within = np.array([levels[region] in LEVELS[1:] for region in regions.tolist()], dtype=bool)
        for above in ancestors:
            within |= above == INDONESIA
        return np.select([regions == INDONESIA, within], ["Indonesia", "part of Indonesia"], "elsewhere")


def _links(series: pd.DataFrame, regions: np.ndarray, ancestors: list[np.ndarray], parts: pd.DataFrame) -> pd.DataFrame:
    rows = pd.DataFrame({"owner": series["region_id"], "row": series.index, "inherited": False})
    links = [rows[rows["owner"].isin(regions)]]
    if len(parts):
        links.append(parts[["owner"]].assign(row=series["series_id"].searchsorted(parts["series_id"]), inherited=False))
    if ancestors:
        counts = rows[series["measure"] == "population"].rename(columns={"owner": "from_area"})
        children = pd.DataFrame({"owner": regions, "from_area": ancestors[0]})
        links.append(children.merge(counts, on="from_area").drop(columns="from_area").assign(inherited=True))
    # A region with no life expectancy of its own takes that of the nearest area around it that has one.
    expectancy = rows[series["measure"] == "life_expectancy"].rename(columns={"owner": "from_area"})
    waiting = ~np.isin(regions, expectancy["from_area"])
    if expectancy.empty:
        return pd.concat(links, ignore_index=True)
    for above in ancestors:
        heirs = pd.DataFrame({"owner": regions[waiting], "from_area": above[waiting]})
        links.append(heirs.merge(expectancy, on="from_area").drop(columns="from_area").assign(inherited=True))
        waiting &= ~np.isin(above, expectancy["from_area"])
    return pd.concat(links, ignore_index=True)
