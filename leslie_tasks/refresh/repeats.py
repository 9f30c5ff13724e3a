"""Keeping what was read before out of a run.

A file that is renamed, copied or read again must not bring back figures that were since superseded or retracted,
nor be taken to disagree with its own revision. Only what its content has never given before goes on.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.chunk import Work
from leslie_tasks.refresh.inbox import Key, Offer
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.session import READING_STAGES, Engine
from leslie_tasks.stages.load import Intake, Source
from leslie_tasks.store.frames import query
from leslie_tasks.store.region_rows import load_registry
from schemas.tables import SCHEMA as S

T = TypeVar("T")
_SERIES = ["region_id", "measure", "sex", "year"]


@dataclass
class Sieve(Engine):
    """An engine that sifts the inputs once they are cleaned, and notes what became of each."""

    inner: Engine
    con: Connection
    offers: list[Offer]
    since: Mapping[Key, int]  # sources with a lower id do not count as earlier readings
    strict: bool
    passed: dict[Key, Source] = field(default_factory=dict)
    stopped: dict[Key, list[Finding]] = field(default_factory=dict)  # refused whole, or with nothing new; the errors

    def call(self, stage: Callable[[T], T], value: T) -> T:
        value = self.inner.call(stage, value)
        if stage is READING_STAGES[-1] and isinstance(value, Intake):
            self._sift(value)
        return value

    def build(self, work: Work) -> Work:
        return self.inner.build(work)

    def build_all(self, chunks: Iterable[Work]) -> Iterator[Work]:
        return self.inner.build_all(chunks)

    def errors_among(self, findings: Iterable[Finding]) -> list[Finding]:
        grave = ("error", "warning") if self.strict else ("error",)
        return [item for item in findings if item.severity in grave]

    def _sift(self, intake: Intake) -> None:
        read = {id(source.input): source for source in intake.sources}
        refusals = iter(list(intake.findings))  # one for each input that gave no source, in their order
        rows = self.con.execute(f"SELECT dataset, content_key, max(source_id) FROM {S}.sources GROUP BY ALL").fetchall()
        last_twin = {(dataset, content): source_id for dataset, content, source_id in rows}
        for offer in self.offers:
            if (source := read.get(id(offer.input))) is None:
                self.stopped[offer.key] = [next(refusals)]
            elif offer.input.data is None and source.sha256 != offer.content_key:
                intake.findings.append(finding("file-arriving", file=offer.path))
            elif source.series.empty or last_twin.get((offer.key[0], offer.content_key), -1) < self.since[offer.key]:
                self.passed[offer.key] = source
            else:
                intake.findings += self._compare(offer, source)
        intake.sources = list(self.passed.values())

    @cached_property
    def _registry(self) -> Registry:
        """A registry of its own, which is not saved: the run resolves the places again."""
        return load_registry(self.con)

    def _compare(self, offer: Offer, source: Source) -> list[Finding]:
        ids, about_places = self._registry.resolve(source.places)
        earlier = query(
            self.con,
            f"""SELECT {", ".join(_SERIES)}, digest, is_current, source_id, retracted_run_id IS NOT NULL AS retracted
                FROM {S}.series JOIN {S}.sources o USING (source_id)
                WHERE o.dataset = ? AND content_key = ? AND source_id >= {self.since[offer.key]}
                QUALIFY row_number() OVER (PARTITION BY {", ".join(_SERIES)} ORDER BY series_id DESC) = 1""",
            [offer.key[0], offer.content_key],
        )
        now = source.series.assign(region_id=ids[source.series["place"].to_numpy()])
        now = now.astype({"measure": str, "sex": str})
        both = now[[*_SERIES, "digest"]].merge(earlier, "left", [*_SERIES, "digest"])
        given_before = both["source_id"].notna().to_numpy()
        if (given_before | (now["region_id"] < 0)).all():
            self.stopped[offer.key] = errors = self.errors_among([*source.findings, *about_places])
            if both["retracted"].eq(True).any():
                return [*errors, finding("still-retracted", file=offer.path)]
            return errors or [finding("already-loaded", name=offer.input.name)]
        earlier = earlier.merge(now[_SERIES].drop_duplicates(), "left", _SERIES, indicator=True)
        left_over = earlier["source_id"][earlier["is_current"] & (earlier["_merge"] == "left_only")]
        # Where the user is told to retract the earlier reading, the new one must hold all that is still wanted of it.
        wanted_again = both["is_current"].eq(True).to_numpy(dtype=bool, na_value=False) & bool(len(left_over))
        source.series = source.series[~given_before | wanted_again]
        self.passed[offer.key] = source
        return [finding("read-differently", file=offer.path, source=int(at)) for at in np.unique(left_over)]
