"""The one way in which a file is written: as a draft in the same folder, which is then renamed.

So a file is never half written. The new file keeps the old one's mode, group and access list, and its owner if we may
set that. If the path is a symlink, the link stays and its target is replaced. A file that the user may not write is not
replaced, even if its folder would allow that.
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
    """The absolute path, with symlinks followed. A loop of links raises no error here, only when the path is used."""
    return Path(os.path.realpath(path))


def is_present(path: Path) -> bool:
    """Whether the path exists. Unlike Path.exists, it raises for a loop of symlinks, or a file in place of a folder."""
    try:
        path.stat()
    except FileNotFoundError:
        return False
    return True


def check_replaceable(target: Path) -> None:
    """Raise PermissionError if `target` exists and the user may not write it."""
    if is_present(target) and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, Message("cause-read-only-file", name=target.name), str(target))


def copy_access(original: Path, draft: Path) -> None:
    """Let the same people use `draft` as may use `original`.

    On Windows, `draft` keeps the access list of its folder.
    """
    if sys.platform != "win32" and is_present(original):
        before = original.stat()
        for owner in (_SAME_OWNER, before.st_uid):  # only root may give a file away
            with suppress(OSError):
                os.chown(draft, owner, before.st_gid)
        with suppress(OSError):  # FAT and some shares have no modes
            draft.chmod(stat.S_IMODE(before.st_mode))
        _copy_extended_attributes(original, draft)


def _copy_extended_attributes(original: Path, draft: Path) -> None:
    """Copy the extended attributes, among which Linux keeps a file's access list."""
    if sys.platform == "linux":
        with suppress(OSError):
            for name in os.listxattr(original):
                with suppress(OSError):
                    os.setxattr(draft, name, os.getxattr(original, name))


def flush(path: Path) -> None:
    """Make the system write a file or folder to the disk now."""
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
    """Yield the path of a draft to write. If the block ends without an error, the draft replaces `path`."""
    target = real_path(path)
    check_replaceable(target)
    draft = _unused_name(target.parent)
    try:
        yield draft
        put_in_place(draft, target)
    finally:
        draft.unlink(missing_ok=True)


def write_new(path: Path, data: bytes) -> None:
    """Write a file that does not exist yet. Raises FileExistsError if it does."""
    if os.path.lexists(path):
        raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST), str(path))
    with replacing(path) as draft:
        draft.write_bytes(data)


@contextmanager
def scratch_folder(within: Path) -> Iterator[Path]:
    """Yield a temporary folder inside `within`, and remove it afterwards.

    `tempfile` is not used. On Windows only the owner may open its folders, and files moved out of them stay so.
    """
    folder = _unused_name(within)
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _unused_name(folder: Path) -> Path:
    return folder / f".leslie-{os.urandom(6).hex()}"
