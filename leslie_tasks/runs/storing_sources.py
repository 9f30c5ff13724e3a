"""Cleaned sources into the store: regions resolved, disagreements refused, repeats recognised."""

from __future__ import annotations

import json
from dataclasses import asdict
from datetime import datetime

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Outcome
from leslie_tasks.regions.registry import Registry
from leslie_tasks.stages.load import Source
from leslie_tasks.store.finding_log import FindingLog
from leslie_tasks.store.frames import append, insert, lent, next_id, query
from leslie_tasks.store.sources import settle_revisions
from schemas.tables import SCHEMA as S

_KEY = ["dataset", "region_id", "measure", "sex", "year"]
_WHERE = ["dataset", "region_id"]


def store_sources(
    con: Connection, sources: list[Source], registry: Registry, log: FindingLog, outcome: Outcome, now: datetime
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Returns the datasets and regions that the sources speak of, and those where two of them disagree."""
    for source in sources:
        _resolve(source, registry, log.strict)
    disputed = _drop_disagreements([source for source in sources if len(source.series)], registry, log)
    first, added, kept = next_id(con, "sources", "source_id"), dict[int, Source](), list[Finding]()
    for source in sources:
        if source.series.empty:
            kept += source.findings
            continue
        source_id = _stored_already(con, source) or next((at for at, new in added.items() if _same(new, source)), None)
        if source_id is None:
            source_id = first + len(added)
            added[source_id] = source
            kept += [item.about(source_id=source_id) for item in source.findings]
        else:
            kept += [
                item.about(source_id=source_id) for item in source.findings if log.graded(item).severity == "error"
            ]
            for item in [*source.findings, finding("already-loaded", name=source.input.name)]:
                log.show(item)
        outcome.source_ids.append(source_id)
    log.add(kept)
    if added:
        regions = _insert(con, added, log.run_id, now)
        _note_revisions(con, log)
        settle_revisions(con, regions)
    outcome.sources_added = len(added)
    spoken_of = [source.series[_WHERE] for source in sources if len(source.series)]
    return pd.concat(spoken_of).drop_duplicates() if spoken_of else disputed[:0], disputed


def _content(source: Source) -> tuple[str, str]:
    return source.input.dataset, source.input.content_key or source.sha256


def _same(one: Source, other: Source) -> bool:
    """A copy under another name, which did not change how it was read."""
    return _content(one) == _content(other) and one.series.equals(other.series)


def _resolve(source: Source, registry: Registry, strict: bool) -> None:
    if source.series.empty:
        return
    ids, findings = registry.resolve(source.places)
    source.findings = [
        item if item.place is None or ids[item.place] < 0 else item.about(region_id=int(ids[item.place]))
        for item in (*source.findings, *findings)
    ]
    usable = ids >= 0
    for item in source.findings:
        if strict and item.severity == "warning":
            usable[slice(None) if item.place is None else item.place] = False
    place = source.series["place"].to_numpy()
    source.series = source.series.assign(dataset=source.input.dataset, region_id=ids[place])[usable[place]]


def _drop_disagreements(sources: list[Source], registry: Registry, log: FindingLog) -> pd.DataFrame:
    if not sources:
        return pd.DataFrame(columns=_WHERE)
    parts = [s.series[[*_KEY, "digest"]].assign(source=i, aged=s.series["layout"] != "") for i, s in enumerate(sources)]
    every, key = pd.concat(parts), [*_KEY, "aged"]
    repeated = every[every.duplicated(key, keep=False)]
    clashing = repeated[repeated.groupby(key, observed=True)["digest"].transform("nunique") > 1]
    findings = []
    for (_, region_id, measure, year), rows in clashing.groupby([*_WHERE, "measure", "year"], observed=True):
        inputs = [sources[i].input for i in rows["source"].unique()]
        distinct = len({item.name for item in inputs}) == len(inputs)
        names = [item.name if distinct else item.origin for item in inputs]
        details = {"names": names, "region": registry.name(region_id), "measure": measure, "year": int(year)}
        findings.append(finding("sources-disagree", **details).about(region_id=int(region_id)))
    log.add(findings)
    dropped = pd.concat([clashing, repeated[repeated.duplicated([*key, "source"])]])
    for index, rows in dropped.groupby("source"):
        sources[index].series = sources[index].series.drop(rows.index.unique())
    return clashing[_WHERE].drop_duplicates()


def _stored_already(con: Connection, source: Source) -> int | None:
    """An earlier source with this content, if the figures read from it now are all the current ones."""
    twin = con.execute(
        f"SELECT max(source_id) FROM {S}.sources WHERE dataset = ? AND content_key = ? AND retracted_run_id IS NULL",
        _content(source),
    ).fetchall()[0][0]
    if twin is None:
        return None
    with lent(con, "offered", source.series[[*_KEY, "digest"]]):
        new = con.execute(
            f"""SELECT count(*) FROM offered ANTI JOIN (SELECT * FROM {S}.series WHERE is_current)
                USING (dataset, region_id, measure, sex, year, digest)"""
        ).fetchall()[0][0]
    return None if new else int(twin)


def _insert(con: Connection, added: dict[int, Source], run_id: int, now: datetime) -> np.ndarray:
    """Returns the regions that have new figures."""
    stored = set(query(con, f"SELECT sha256 FROM {S}.sources")["sha256"])
    pieces = {source.sha256: source.pieces for source in added.values() if source.sha256 not in stored}
    if pieces:
        insert(con, "source_bytes", pd.concat(pieces.values(), ignore_index=True))
    rows, all_series, first = [], [], next_id(con, "series", "series_id")
    for source_id, source in added.items():
        item, series, figures = source.input, source.series.drop(columns="place"), source.figures
        rows.append(
            {
                "source_id": source_id,
                "run_id": run_id,
                "dataset": item.dataset,
                "name": item.name,
                "sha256": source.sha256,
                "loaded_at": now,
                "origin": item.origin.encode(errors="replace").decode(),
                "size_bytes": source.size_bytes,
                "content_key": _content(source)[1],
                "hints": json.dumps({name: value for name, value in asdict(item.hints).items() if value is not None}),
            }
        )
        all_series.append(series.assign(series_id=first + series.index, source_id=source_id))
        if len(series) <= figures["series_id"].iloc[-1]:
            figures = figures[figures["series_id"].isin(series.index)]
        append(con, "figures", figures.assign(series_id=figures["series_id"] + first))
        first += int(series.index.max()) + 1
        source.figures = source.pieces = pd.DataFrame()  # free them before the models are built
    series = pd.concat(all_series, ignore_index=True).assign(is_current=True)
    insert(con, "sources", pd.DataFrame(rows))
    insert(con, "series", series)
    return series["region_id"].unique()


def _note_revisions(con: Connection, log: FindingLog) -> None:
    changed = query(
        con,
        f"""SELECT o.source_id, o.name, count(*) AS count
            FROM {S}.sources o JOIN {S}.series new USING (source_id)
            JOIN (SELECT s.* FROM {S}.series s JOIN {S}.sources USING (source_id) WHERE run_id < {log.run_id}) old
              ON (old.dataset, old.region_id, old.measure, old.sex, old.year)
               = (new.dataset, new.region_id, new.measure, new.sex, new.year)
            WHERE o.run_id = {log.run_id} AND old.is_current AND old.digest <> new.digest GROUP BY ALL ORDER BY 1""",
    )
    log.add(
        [finding("revised", name=name, count=n).about(source_id=at) for at, name, n in changed.itertuples(index=False)]
    )
