"""Listing the stored sources, retracting one, and getting its bytes back."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from leslie_tasks.config_file import configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.request import Job, Outcome, Request
from leslie_tasks.refresh.config import load_config
from leslie_tasks.store.access import reading
from schemas.tables import SCHEMA as S

HEADER = ("source", "name", "dataset", "run", "loaded (UTC)", "bytes", "sha256", "state")


def list_sources(db: Path, datasets: Sequence[str] = ()) -> list[tuple[Any, ...]]:
    """A row of HEADER for each source, oldest first."""
    with reading(db) as con:
        rows = con.execute(
            f"""SELECT source_id, name, dataset, run_id, strftime(loaded_at, '%Y-%m-%d %H:%M'), size_bytes, sha256[:12],
                       CASE WHEN retracted_run_id IS NOT NULL THEN 'retracted in run ' || retracted_run_id
                            WHEN whole THEN 'current' WHEN part THEN 'partly superseded' ELSE 'superseded' END
                FROM {S}.sources LEFT JOIN (SELECT source_id, bool_and(is_current) AS whole, bool_or(is_current) AS part
                                            FROM {S}.series GROUP BY 1) USING (source_id) ORDER BY source_id"""
        ).fetchall()
    return [row for row in rows if not datasets or row[2] in datasets]


def _described(db: Path, source_ids: Sequence[int]) -> list[tuple[Any, ...]]:
    known = {row[0]: row for row in list_sources(db)}
    for source_id in set(source_ids) - known.keys():
        raise LeslieError(f"There is no source {source_id}. `leslie sources` lists them.")
    return [known[source_id] for source_id in dict.fromkeys(source_ids)]


def retract(db: Path, source_ids: Sequence[int]) -> tuple[Outcome, list[str]]:
    """Withdraw sources, and rebuild the datasets that leslie.toml models. Also returns those that it does not."""
    from leslie_tasks.runs.session import execute

    rows = _described(db, source_ids)
    for source_id, name, *_, state in rows:
        if state.startswith("retracted"):
            raise LeslieError(f"Source {source_id} ({name}) was already {state}. Nothing was changed.")
    store = configured_store()
    config = load_config() if store and store.resolve() == db.resolve() else None
    datasets, settings = sorted({row[2] for row in rows}), config.settings if config else {}
    jobs = [Job(name, settings[name], "changed") for name in datasets if name in settings]
    strict = bool(config and config.strict)
    outcome = execute(Request(db, jobs=jobs, command="retract", strict=strict, retract=[row[0] for row in rows]))
    return outcome, [name for name in datasets if name not in settings]


def save_original(db: Path, source_id: int, out: Path | None) -> Path | None:
    """Write a source as it was received: to `out`, into that folder, or for `-` to stdout. Overwrites nothing."""
    from leslie_tasks.store.sources import original_bytes

    name = PurePosixPath(_described(db, [source_id])[0][1].replace("\\", "/")).name
    with reading(db) as con:
        data = original_bytes(con, source_id)
    if str(out) == "-":
        sys.stdout.buffer.write(data)
        return None
    target = out if out and not out.is_dir() else (out or Path()) / name
    try:
        with target.open("xb") as file:
            file.write(data)
    except FileExistsError:
        raise LeslieError(f"{target} exists, and was left alone. Give another name with --out.") from None
    except OSError as error:
        raise LeslieError(f"{target} cannot be written: {error.strerror}. Give another place with --out.") from None
    return target
