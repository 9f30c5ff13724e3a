"""The one way in which a file is written: as a draft beside its place, and then renamed.

So the file is there whole or as it was. It keeps its mode, group, access list and (where we may) owner. A symlink
stays, and its target is replaced. A file that we may not write is not replaced, even where its folder would allow it.
"""

from __future__ import annotations

import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from leslie_tasks.core.messages import Message

_SAME_OWNER = -1  # for chown


def real_path(path: Path | str) -> Path:
    """With symlinks followed. A loop of them is left for the first use to report, as an OSError."""
    return Path(os.path.realpath(path))


def is_present(path: Path) -> bool:
    """Unlike Path.exists, it raises for a loop of symlinks, or for a file where a folder should be."""
    try:
        path.stat()
    except FileNotFoundError:
        return False
    return True


def check_replaceable(target: Path) -> None:
    if is_present(target) and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, Message("cause-read-only-file", name=target.name), str(target))


def copy_access(original: Path, draft: Path) -> None:
    """Let the same people use `draft` as may use `original`. On Windows it has its folder's access list instead."""
    if sys.platform != "win32" and is_present(original):
        before = original.stat()
        for owner in (_SAME_OWNER, before.st_uid):  # only root may give a file away
            with suppress(OSError):
                os.chown(draft, owner, before.st_gid)
        with suppress(OSError):  # FAT and some shares have no modes
            draft.chmod(stat.S_IMODE(before.st_mode))
        _copy_extended_attributes(original, draft)


def _copy_extended_attributes(original: Path, draft: Path) -> None:
    """Linux keeps a file's access list among them."""
    if sys.platform == "linux":
        with suppress(OSError):
            for name in os.listxattr(original):
                with suppress(OSError):
                    os.setxattr(draft, name, os.getxattr(original, name))


def flush(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def put_in_place(draft: Path, target: Path) -> None:
    """Rename a finished `draft` over `target`, which is a real path in the same folder."""
    flush(draft)
    copy_access(target, draft)
    draft.replace(target)
    with suppress(OSError):  # not every system can flush a folder
        flush(target.parent)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Where to write the new `path`. It takes that file's place if the block ends well."""
    target = real_path(path)
    check_replaceable(target)
    draft = _unused_name(target.parent)
    try:
        yield draft
        put_in_place(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_new(path: Path, data: bytes) -> None:
    """Raises FileExistsError rather than replace anything."""
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path))
    with replacing(path) as draft:
        draft.write_bytes(data)


@contextmanager
def scratch_folder(within: Path) -> Iterator[Path]:
    """Not from `tempfile`: on Windows its folders are their owner's alone, and files moved out of them stay so."""
    folder = _unused_name(within)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unused_name(folder: Path) -> Path:
    return folder / f".leslie-{os.urandom(6).hex()}"
