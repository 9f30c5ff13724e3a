"""`leslie sources get`: a source written back out, byte for byte as it was received."""

from __future__ import annotations

from pathlib import Path, PurePosixPath

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.replacing import write_new
from leslie_tasks.present.queries.sources import sources_by_id
from leslie_tasks.store.access import reading
from leslie_tasks.store.sources import original_bytes


def read_original(db: Path, source_id: int, monitor: Monitor | None = None) -> tuple[str, bytes]:
    """Return the source's file name, without any folder, and its bytes."""
    with reading(db, monitor) as con:
        [source] = sources_by_id(con, [source_id])
        return PurePosixPath(source.name.replace("\\", "/")).name, original_bytes(con, source_id)


def save_original(name: str, data: bytes, out: Path) -> Path:
    """Write `data` to `out`, or under `name` if `out` is a folder. No file is overwritten."""
    target = out / name if out.is_dir() else out
    try:
        write_new(target, data)
    except FileExistsError:
        raise LeslieError(Message("original-exists", file=target)) from None
    except OSError as error:
        raise LeslieError(Message("original-unwritten", file=target, reason=cause_of(error))) from None
    return target
