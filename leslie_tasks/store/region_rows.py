"""The registry of regions, in and out of the store."""

from __future__ import annotations

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.regions.registry import Registry
from leslie_tasks.store.frames import insert, next_id, query
from schemas.tables import SCHEMA


def load_registry(con: Connection) -> Registry:
    regions = query(con, f"SELECT * FROM {SCHEMA}.regions ORDER BY region_id")
    return Registry(regions, query(con, f"SELECT * FROM {SCHEMA}.aliases")) if len(regions) else Registry()


def save_registry(con: Connection, registry: Registry) -> None:
    if registry.changed or next_id(con, "regions", "region_id") == 1:
        con.execute(f"DELETE FROM {SCHEMA}.regions; DELETE FROM {SCHEMA}.aliases")
        insert(con, "regions", registry.frame())
        insert(con, "aliases", registry.aliases())
