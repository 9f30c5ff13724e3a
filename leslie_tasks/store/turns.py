"""Writers go one at a time, by a lock file beside the store. The system frees the lock of one that is killed."""

from __future__ import annotations

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.replacing import is_present

NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_SILENT_SECONDS = 2
_POLL_SECONDS = 0.05
_READABLE_BY_ALL = 0o444


class CannotLock(LeslieError):
    def __init__(self, db: Path) -> None:
        super().__init__(Message("store-without-locks", db=db))


@contextmanager
def turn(db: Path, monitor: Monitor) -> Iterator[None]:
    """Hold the right to write `db`. It waits for as long as another run is writing."""
    silent_until, has_notified = time.monotonic() + _SILENT_SECONDS, False
    while True:
        with turn_if_free(db) as ours:
            if ours:
                yield
                return
        if not has_notified and time.monotonic() > silent_until:
            monitor.notify(Message("store-waiting-for-turn", name=db.name))
            has_notified = True
        monitor.raise_if_cancelled()
        time.sleep(_POLL_SECONDS)


@contextmanager
def turn_if_free(db: Path) -> Iterator[bool]:
    with ExitStack() as stack:
        yield _lock(db, db.with_name(db.name + ".lock"), stack)


if sys.platform == "win32":

    def _lock(db: Path, file: Path, stack: ExitStack) -> bool:
        from filelock import FileLock, Timeout

        try:
            stack.enter_context(FileLock(file, timeout=0))
        except Timeout:
            return False
        return True

else:
    import fcntl

    def _lock(db: Path, file: Path, stack: ExitStack) -> bool:
        """Try to take the lock. The library filelock would fail on a lock file that another user left behind."""
        handle = _opened(file)
        stack.callback(os.close, handle)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
        except OSError as error:
            if error.errno in NO_LOCKS:
                raise CannotLock(db) from None
            raise
        if not (is_present(file) and os.path.samestat(file.stat(), os.fstat(handle))):
            return False  # the writer before us has just removed it
        stack.callback(_remove, file)
        return True

    def _opened(file: Path) -> int:
        try:
            handle = os.open(file, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        except PermissionError:
            if not is_present(file):
                raise
            if not os.access(file, os.R_OK):
                raise LeslieError(Message("store-lock-of-another-user", file=file)) from None
            return os.open(file, os.O_RDONLY | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        with suppress(OSError):  # if this run is killed, whoever comes next must be able to open it
            os.fchmod(handle, os.fstat(handle).st_mode | _READABLE_BY_ALL)
        return handle

    def _remove(file: Path) -> None:
        with suppress(OSError):
            file.unlink()
