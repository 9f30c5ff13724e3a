"""Keeping what was read before out of a run.

A file that is renamed, copied or read again must not bring back figures that were since superseded or retracted,
nor be taken to disagree with its own revision. Only what its content has never given before goes on.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding, errors_among, finding
from leslie_tasks.regions.registry import Registry
from leslie_tasks.stages.clean import CleanedSource
from leslie_tasks.store.frames import query
from leslie_tasks.store.region_rows import load_registry
from schemas.tables import SCHEMA as S

_SERIES = ["region_id", "measure", "sex", "year"]


@dataclass(frozen=True)
class EarlierReadings:
    con: Connection
    strict: bool

    @cached_property
    def _last_source(self) -> dict[tuple[str, str], int]:
        """The id of the newest source, by dataset and content key."""
        rows = self.con.execute(f"SELECT dataset, content_key, max(source_id) FROM {S}.sources GROUP BY ALL")
        return {(dataset, content): source_id for dataset, content, source_id in rows.fetchall()}

    @cached_property
    def _registry(self) -> Registry:
        """A registry of its own, which is not saved: the run resolves the places again."""
        return load_registry(self.con)

    def new_in(
        self, source: CleanedSource, path: str, since: int, as_before: bool
    ) -> tuple[CleanedSource | None, list[Finding]]:
        """`source` with only its new series, or None if it has none; and the findings about that.

        Sources with an id below `since` do not count. A file that is `as_before` can read differently only because the
        code has changed. That corrects its figures where they are current, and revives none that are not.
        """
        if source.series.empty or self._last_source.get(source.original.content, -1) < since:
            return source, []
        ids, about_places = self._registry.resolve(source.places)
        now = source.series.assign(region_id=ids[source.series["place"].to_numpy()])
        now = now[[*_SERIES, "digest", "basis"]].astype({"measure": "str", "sex": "str", "basis": "str"})
        earlier = self._series_of(source, since)
        both = now.merge(earlier, "left", _SERIES, suffixes=("", "_then"))
        was_given, is_current = both["source_id"].notna().to_numpy(), _is_true(both["is_current"])
        repeats = _is_true(both["digest"] == both["digest_then"])
        if as_before:
            repeats &= _is_true(both["basis"].fillna("") == both["basis_then"].fillna(""))
            repeats |= (was_given & ~is_current) | earlier["retracted"].all()
        if (repeats | (now["region_id"] < 0)).all():
            errors = errors_among([*source.findings, *about_places], self.strict)
            if _is_true(both["retracted"]).any() or earlier["retracted"].all():
                return None, [*errors, finding("still-retracted", file=path)]
            return None, errors or [finding("already-loaded", name=source.original.input.name)]
        matched = earlier.merge(now[_SERIES].drop_duplicates(), "left", _SERIES, indicator=True)
        left_over = np.unique(matched["source_id"][matched["is_current"] & (matched["_merge"] == "left_only")])
        wanted = ~repeats
        if len(left_over):  # the user is told to retract the earlier reading, so this must hold all that still stands
            wanted |= is_current
        findings = [finding("read-differently", file=path, source=int(source_id)) for source_id in left_over]
        return replace(source, series=source.series[wanted]), findings

    def _series_of(self, source: CleanedSource, since: int) -> pd.DataFrame:
        """The last reading of each series that this content has given."""
        key = ", ".join(_SERIES)
        rows = query(
            self.con,
            f"""SELECT {key}, digest, basis, is_current, source_id, retracted_run_id IS NOT NULL AS retracted
                FROM {S}.series JOIN {S}.sources o USING (source_id)
                WHERE o.dataset = ? AND content_key = ? AND source_id >= {since}
                QUALIFY row_number() OVER (PARTITION BY {key} ORDER BY series_id DESC) = 1""",
            source.original.content,
        )
        return rows.astype({"digest": "Int64", "basis": "str"})  # as floats, after a join, digests would lose bits


def _is_true(column: pd.Series) -> np.ndarray:
    """The column as booleans, with a missing value as False."""
    return column.eq(True).to_numpy(dtype=bool, na_value=False, copy=True)
