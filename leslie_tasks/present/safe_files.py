"""Output is written whole or not at all, and never over the store or an input."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.replacing import is_present, replacing, scratch_folder


@contextmanager
def staged(con: Connection, db: Path, folder: Path) -> Iterator[Path]:
    """Yield a scratch folder. Its files are moved into `folder` if the block ends without an error."""
    try:
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if is_present(path))
        with scratch_folder(nearest) as scratch, ExitStack() as replacements:
            yield scratch
            moves = {path: folder / path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file()}
            protect(con, db, list(moves.values()))
            for path, target in moves.items():  # No file is replaced until every new file is beside its target.
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, replacements.enter_context(replacing(target)))
    except (OSError, duckdb.IOException) as error:
        reason = cause_of(error)
        raise LeslieError(Message("output-unwritten", folder=folder, reason=reason)) from error


def protect(con: Connection, db: Path, targets: Sequence[Path]) -> None:
    """Refuse to write over the store or an input. An input is recognised by its path, or by its bytes if it moved."""
    present = [target for target in targets if target.exists()]
    sources = con.execute("SELECT origin, sha256, size_bytes FROM sources").fetchall() if present else []
    origins = {Path(origin).absolute() for origin, _, _ in sources}
    hashes, sizes = {sha256 for _, sha256, _ in sources}, {size for _, _, size in sources}
    for target in present:
        if not target.is_file():
            key = "output-is-folder" if target.is_dir() else "output-is-special"
        elif target.samefile(db):
            key = "output-is-store"
        elif {target.absolute(), target.resolve()} & origins or (
            target.stat().st_size in sizes and hashlib.sha256(target.read_bytes()).hexdigest() in hashes
        ):
            key = "output-is-input"
        else:
            continue
        raise LeslieError(Message(key, file=target))


def check_report_path(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(Message("report-suffix", file=out))
