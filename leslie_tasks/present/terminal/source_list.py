"""Listing the stored sources, and getting one's bytes back."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.replacing import write_new
from leslie_tasks.store.access import reading
from leslie_tasks.store.sources import no_such_source, original_bytes
from schemas.tables import SCHEMA as S

HEADER = ("source", "name", "dataset", "run", "loaded (UTC)", "bytes", "sha256", "state")


class SourceLine(NamedTuple):
    source_id: int
    name: str
    dataset: str
    run_id: int
    loaded: str
    size_bytes: int
    sha256: str
    state: str


def list_sources(db: Path, datasets: Sequence[str] = ()) -> list[SourceLine]:
    """Oldest first."""
    with reading(db) as con:
        rows = con.execute(
            f"""SELECT source_id, name, dataset, run_id, strftime(loaded_at, '%Y-%m-%d %H:%M'), size_bytes, sha256[:12],
                       CASE WHEN retracted_run_id IS NOT NULL THEN 'retracted in run ' || retracted_run_id
                            WHEN whole THEN 'current' WHEN part THEN 'partly superseded' ELSE 'superseded' END
                FROM {S}.sources LEFT JOIN (SELECT source_id, bool_and(is_current) AS whole, bool_or(is_current) AS part
                                            FROM {S}.series GROUP BY 1) USING (source_id) ORDER BY source_id"""
        ).fetchall()
    return [line for line in map(SourceLine._make, rows) if not datasets or line.dataset in datasets]


def sources_numbered(db: Path, source_ids: Sequence[int]) -> list[SourceLine]:
    known = {line.source_id: line for line in list_sources(db)}
    if unknown := set(source_ids) - known.keys():
        raise no_such_source(min(unknown))
    return [known[source_id] for source_id in dict.fromkeys(source_ids)]


def save_original(db: Path, source_id: int, out: Path | None) -> Path | None:
    """Write a source as it was received: to `out`, into that folder, or for `-` to stdout. Overwrites nothing."""
    name = PurePosixPath(sources_numbered(db, [source_id])[0].name.replace("\\", "/")).name
    with reading(db) as con:
        data = original_bytes(con, source_id)
    if str(out) == "-":
        sys.stdout.buffer.write(data)
        return None
    target = out if out and not out.is_dir() else (out or Path()) / name
    try:
        write_new(target, data)
    except FileExistsError:
        raise LeslieError(f"{target} exists, and was left alone. Give another name with --out.") from None
    except OSError as error:
        raise LeslieError(f"{target} cannot be written: {error.strerror}. Give another place with --out.") from None
    return target
