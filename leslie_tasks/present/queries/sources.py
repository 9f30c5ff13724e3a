"""The files and responses that a store holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.store.sources import no_such_source
from schemas.tables import SCHEMA as S

_SOURCES = f"""
    SELECT source_id, name, dataset, run_id, strftime(loaded_at, '%Y-%m-%d %H:%M'), size_bytes, sha256,
           CASE WHEN retracted_run_id IS NOT NULL THEN 'retracted' WHEN all_current THEN 'current'
                WHEN some_current THEN 'partly-superseded' ELSE 'superseded' END,
           retracted_run_id
    FROM {S}.sources
    LEFT JOIN (SELECT source_id, bool_and(is_current) AS all_current, bool_or(is_current) AS some_current
               FROM {S}.series GROUP BY 1) USING (source_id)
    ORDER BY source_id"""


class StoredSource(NamedTuple):
    source_id: int
    name: str
    dataset: str
    run_id: int
    loaded_at: str  # in UTC
    size_bytes: int
    sha256: str
    state: Literal["current", "partly-superseded", "superseded", "retracted"]
    retracted_run_id: int | None


def list_sources(con: Connection, datasets: Sequence[str] = ()) -> list[StoredSource]:
    """Return the sources of these datasets, or of all, with the oldest first."""
    sources = map(StoredSource._make, con.execute(_SOURCES).fetchall())
    return [source for source in sources if not datasets or source.dataset in datasets]


def sources_by_id(con: Connection, source_ids: Sequence[int]) -> list[StoredSource]:
    """Return each of these sources once. An unknown id is an error."""
    known = {source.source_id: source for source in list_sources(con)}
    if unknown := set(source_ids) - known.keys():
        raise no_such_source(min(unknown))
    return [known[source_id] for source_id in dict.fromkeys(source_ids)]
