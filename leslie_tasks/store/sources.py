"""Sources in the store: their bytes, which of their series are current, and retraction."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.store.frames import chosen, insert, query, registered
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


def keep_bytes(con: Connection, pieces: Mapping[str, pd.DataFrame]) -> None:
    """Store what `packed` gave for each SHA-256, unless the store has those bytes."""
    stored = set(query(con, f"SELECT sha256 FROM {S}.sources")["sha256"])
    if new := [rows for sha256, rows in pieces.items() if sha256 not in stored]:
        insert(con, "source_bytes", pd.concat(new, ignore_index=True))


def original_bytes(con: Connection, source_id: int) -> bytes:
    """A source exactly as it was received."""
    rows = con.execute(
        f"SELECT b.zstd, b.size_bytes, b.sha256 FROM {S}.sources o JOIN {S}.source_bytes b USING (sha256) "
        "WHERE o.source_id = ? ORDER BY b.part",
        [source_id],
    ).fetchall()
    if not rows:
        raise no_such_source(source_id)
    data = b"".join(pa.decompress(piece, size, "zstd", asbytes=True) for piece, size, _ in rows)
    if hashlib.sha256(data).hexdigest() != rows[0][2]:
        raise LeslieError(Message("source-bytes-damaged", source=str(source_id)))
    return data


def no_such_source(source_id: int) -> LeslieError:
    return LeslieError(Message("source-unknown", source=str(source_id)))


def retract(con: Connection, source_ids: Sequence[int], run_id: int) -> pd.DataFrame:
    """Withdraw sources and the models that used them. Returns the datasets and regions that this touches."""
    known = set(query(con, f"SELECT source_id FROM {S}.sources")["source_id"])
    if unknown := set(source_ids) - known:
        raise no_such_source(min(unknown))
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
        touched = query(con, f"SELECT DISTINCT dataset, region_id FROM {S}.series WHERE source_id IN {these}")
    settle_revisions(con, touched["region_id"].to_numpy())
    return touched


def settle_revisions(con: Connection, region_ids: np.ndarray) -> None:
    """For each dataset, region, measure, sex and year, make the newest series that is not retracted current.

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


def usual_populations(con: Connection) -> pd.DataFrame:
    """A row for each dataset and region_id, with its usual population of both sexes as `persons`."""
    return query(
        con,
        f"""SELECT dataset, region_id, median(series_total * CASE sex WHEN 'total' THEN 1 ELSE 2 END) AS persons
            FROM {S}.series WHERE is_current AND flag IS NULL AND measure = 'population' GROUP BY ALL""",
    )


def same_source_stored(con: Connection, content: tuple[str, str], series: pd.DataFrame) -> int | None:
    """An earlier source with this dataset and content key, if the `series` read from it now are all current."""
    earlier = con.execute(
        f"SELECT max(source_id) FROM {S}.sources WHERE dataset = ? AND content_key = ? AND retracted_run_id IS NULL",
        content,
    ).fetchall()[0][0]
    if earlier is None:
        return None
    with registered(con, "read_now", series[["dataset", "region_id", "measure", "sex", "year", "digest", "basis"]]):
        new = con.execute(
            f"""SELECT count(*) FROM read_now r ANTI JOIN (FROM {S}.series WHERE is_current) s
                ON (r.dataset, r.region_id, r.measure::VARCHAR, r.sex::VARCHAR, r.year, r.digest)
                 = (s.dataset, s.region_id, s.measure, s.sex, s.year, s.digest)
                AND (s.source_id <> {earlier} OR r.basis::VARCHAR IS NOT DISTINCT FROM s.basis)"""
        ).fetchall()[0][0]
    return None if new else int(earlier)


def revisions_by(con: Connection, run_id: int) -> list[tuple[int, str, int]]:
    """The id and name of each source of the run that revises current series, and how many it revises."""
    return con.execute(
        f"""SELECT o.source_id, o.name, count(*)
            FROM {S}.sources o JOIN {S}.series new USING (source_id)
            JOIN (SELECT s.* FROM {S}.series s JOIN {S}.sources USING (source_id) WHERE run_id < {run_id}) old
              ON (old.dataset, old.region_id, old.measure, old.sex, old.year)
               = (new.dataset, new.region_id, new.measure, new.sex, new.year)
            WHERE o.run_id = {run_id} AND old.is_current AND old.digest <> new.digest GROUP BY ALL ORDER BY 1"""
    ).fetchall()


def set_flags(con: Connection, flags: pd.DataFrame) -> None:
    """`flags` has series_id, and flag: the code of the check that set the series aside, if any."""
    if len(flags):
        with registered(con, "flags", flags):
            con.execute(f"UPDATE {S}.series s SET flag = flags.flag FROM flags WHERE s.series_id = flags.series_id")


def cells_of(con: Connection, series_ids: Sequence[int]) -> dict[tuple[int, int], str]:
    """Where each figure of these series stood, by series_id and age_start."""
    if not series_ids:
        return {}
    with chosen(con, series_ids) as these:
        sql = f"SELECT series_id, age_start, concat_ws('!', sheet, cell) FROM {S}.figures WHERE series_id IN {these}"
        return {(series_id, age): cell for series_id, age, cell in con.execute(sql).fetchall()}
