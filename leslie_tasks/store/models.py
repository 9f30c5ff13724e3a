"""The stored models: their fingerprints, and which of them are current."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.settings import AUTO
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S
from schemas.vocabulary import CLASSIC


def built_models(con: Connection, dataset: str, regions: np.ndarray) -> pd.DataFrame:
    with chosen(con, regions) as these:
        where = f"dataset = ? AND fingerprint <> 0 AND region_id IN {these}"
        return query(con, f"SELECT model_id, fingerprint FROM {S}.models WHERE {where}", [dataset])


def settle_models(con: Connection, run_id: int, source_ids: Sequence[int]) -> None:
    """Set is_current, is_stale and is_latest, where a run was given these sources, or changed models."""
    con.execute(
        f"""CREATE TEMP TABLE touched AS
            WITH revised AS (SELECT DISTINCT region_id FROM {S}.series JOIN {S}.sources USING (source_id)
                             WHERE list_contains({list(source_ids)}, source_id) OR retracted_run_id = {run_id})
            SELECT DISTINCT region_id FROM {S}.models WHERE region_id IN (FROM revised)
            OR model_id IN (SELECT model_id FROM {S}.model_requests WHERE run_id = {run_id})
            OR model_id IN (SELECT model_id FROM {S}.inputs JOIN {S}.series USING (series_id)
                            WHERE region_id IN (FROM revised))"""
    )
    con.execute(
        f"""CREATE TEMP TABLE states AS
            WITH own AS (SELECT * FROM {S}.models WHERE region_id IN (FROM touched)),
            asked AS (SELECT p.* FROM {S}.model_requests p SEMI JOIN own USING (model_id)),
            stale AS (
                SELECT DISTINCT model_id FROM own JOIN {S}.inputs USING (model_id) JOIN {S}.series s USING (series_id)
                LEFT JOIN (SELECT * FROM {S}.series WHERE is_current) now
                  ON now.dataset = s.dataset AND now.region_id = s.region_id AND now.measure = s.measure
                 AND now.sex = s.sex AND now.year = s.year AND now.digest = s.digest
                WHERE own.run_id < {run_id}
                  AND (now.series_id IS NULL OR (now.flag IS NOT NULL AND own.method <> '{CLASSIC}'))),
            replaced AS (  -- nobody named its method, and `auto` has since answered the same question otherwise
                SELECT model_id FROM own JOIN (
                    SELECT p.model_id, max(p.run_id) FILTER (p.asked = '{AUTO}') AS by_auto,
                           bool_or(p.asked <> '{AUTO}') AS named FROM asked p GROUP BY 1) USING (model_id)
                WHERE fingerprint <> 0
                QUALIFY NOT named
                    AND by_auto < max(by_auto) OVER (PARTITION BY dataset, region_id, scenario, base_year)),
            ranked AS (
                SELECT model_id, dataset, region_id, scenario, base_year,
                       fingerprint <> 0 AND model_id NOT IN (FROM replaced) AND row_number() OVER (
                           PARTITION BY dataset, region_id, method, scenario, base_year
                           ORDER BY fingerprint <> 0 DESC, last_asked DESC, model_id DESC) = 1 AS is_current,
                       fingerprint = 0 OR model_id IN (FROM stale) AS is_stale
                FROM own JOIN (SELECT model_id, max(run_id) AS last_asked FROM asked GROUP BY 1) USING (model_id)),
            latest AS (
                SELECT model_id FROM ranked JOIN asked USING (model_id) WHERE is_current AND NOT is_stale
                QUALIFY row_number() OVER (PARTITION BY dataset, region_id, scenario, asked.asked
                                           ORDER BY run_id DESC, base_year DESC) = 1)
            SELECT model_id, is_current, is_stale, model_id IN (FROM latest) AS is_latest FROM ranked;
            UPDATE {S}.models m SET is_current = t.is_current, is_stale = t.is_stale, is_latest = t.is_latest
            FROM states t WHERE t.model_id = m.model_id;
            DROP TABLE states; DROP TABLE touched"""
    )
