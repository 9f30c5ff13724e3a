"""Sources in the store: their bytes, which of their series are current, and retraction."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA as S

_PIECE_BYTES = 8 << 20


def packed(sha256: str, data: bytes) -> pd.DataFrame:
    """A file as rows of `source_bytes`."""
    pieces = [memoryview(data)[at : at + _PIECE_BYTES] for at in range(0, len(data), _PIECE_BYTES)]
    return pd.DataFrame(
        {
            "sha256": sha256,
            "part": range(len(pieces)),
            "size_bytes": [len(piece) for piece in pieces],
            "zstd": [pa.compress(piece, "zstd", asbytes=True) for piece in pieces],
        }
    )


def original_bytes(con: Connection, source_id: int) -> bytes:
    """A source exactly as it was received."""
    rows = con.execute(
        f"SELECT b.zstd, b.size_bytes, b.sha256 FROM {S}.sources o JOIN {S}.source_bytes b USING (sha256) "
        "WHERE o.source_id = ? ORDER BY b.part",
        [source_id],
    ).fetchall()
    if not rows:
        raise _no_source(source_id)
    data = b"".join(pa.decompress(piece, size, "zstd", asbytes=True) for piece, size, _ in rows)
    if hashlib.sha256(data).hexdigest() != rows[0][2]:
        raise LeslieError(f"The stored bytes of source {source_id} do not match their hash. Restore a backup.")
    return data


def _no_source(source_id: int) -> LeslieError:
    return LeslieError(f"There is no source {source_id}. `leslie sources` lists them.")


def retract(con: Connection, source_ids: Sequence[int], run_id: int) -> pd.DataFrame:
    """Withdraw sources and the models that used them. Returns the datasets and regions that this touches."""
    known = set(query(con, f"SELECT source_id FROM {S}.sources")["source_id"])
    for source_id in set(source_ids) - known:
        raise _no_source(source_id)
    with chosen(con, source_ids) as these:
        con.execute(
            f"UPDATE {S}.sources SET retracted_run_id = coalesce(retracted_run_id, {run_id}) WHERE source_id IN {these}"
        )
        # With no fingerprint a model is never taken up again, so its lineage cannot return to a retracted source.
        con.execute(
            f"""UPDATE {S}.models SET is_current = false, is_stale = true, is_latest = false, fingerprint = 0
                WHERE model_id IN (SELECT model_id FROM {S}.inputs JOIN {S}.series USING (series_id)
                                   WHERE source_id IN {these})"""
        )
        return query(con, f"SELECT DISTINCT dataset, region_id FROM {S}.series WHERE source_id IN {these}")


def settle_revisions(con: Connection, region_ids: np.ndarray) -> None:
    """Of the series for one dataset, region, measure, sex and year, the newest that stands is current.

    A bare total never supersedes figures by age.
    """
    with chosen(con, region_ids) as these:
        con.execute(
            f"""UPDATE {S}.series SET is_current = ranked.wins FROM (
                    SELECT series_id, o.retracted_run_id IS NULL AND row_number() OVER (
                        PARTITION BY s.dataset, region_id, measure, sex, year
                        ORDER BY o.retracted_run_id IS NULL DESC, layout <> '' DESC, series_id DESC) = 1 AS wins
                    FROM {S}.series s JOIN {S}.sources o USING (source_id) WHERE region_id IN {these}) ranked
                WHERE series.series_id = ranked.series_id AND series.is_current <> ranked.wins"""
        )


def population_sizes(con: Connection, dataset: str, region_ids: np.ndarray) -> pd.Series:
    """Each region's usual population of both sexes in the dataset, or NaN."""
    with chosen(con, region_ids) as these:
        sizes = query(
            con,
            f"""SELECT region_id, median(series_total * CASE sex WHEN 'total' THEN 1 ELSE 2 END) AS persons
                FROM {S}.series WHERE is_current AND flag IS NULL AND measure = 'population' AND dataset = ?
                AND region_id IN {these} GROUP BY region_id""",
            [dataset],
        )
    return sizes.set_index("region_id")["persons"].reindex(region_ids).reset_index(drop=True)
