"""Output is written whole or not at all, and never over the store or an input."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.replacing import is_present, replacing, scratch_folder


@contextmanager
def staged(con: Connection, db: Path, folder: Path) -> Iterator[Path]:
    """A scratch folder, whose files move into `folder` if the block ends well."""
    try:
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if is_present(path))
        with scratch_folder(nearest) as scratch, ExitStack() as landings:
            yield scratch
            moves = {path: folder / path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file()}
            protect(con, db, list(moves.values()))
            for path, target in moves.items():  # none takes its place until all are beside theirs
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, landings.enter_context(replacing(target)))
    except (OSError, duckdb.IOException) as error:
        raise LeslieError(
            f"Cannot write in {folder} ({getattr(error, 'strerror', None) or error}). Close the file if it is open "
            "in another program, or name another place with --out."
        ) from error


def protect(con: Connection, db: Path, targets: Sequence[Path]) -> None:
    """An input is known by its path, or by its bytes if it has moved."""
    present = [target for target in targets if target.exists()]
    sources = con.execute("SELECT origin, sha256, size_bytes FROM sources").fetchall() if present else []
    origins = {Path(origin).absolute() for origin, _, _ in sources}
    hashes, sizes = {sha256 for _, sha256, _ in sources}, {size for _, _, size in sources}
    for target in present:
        if not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
        elif target.samefile(db):
            what = "the store"
        elif {target.absolute(), target.resolve()} & origins or (
            target.stat().st_size in sizes and hashlib.sha256(target.read_bytes()).hexdigest() in hashes
        ):
            what = "an input of this store"
        else:
            continue
        raise LeslieError(f"{target} is {what}, so nothing was written. Name another place with --out.")


def check_report_path(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{out}: a report's name must end in .html. For a PDF, print it from a browser.")
