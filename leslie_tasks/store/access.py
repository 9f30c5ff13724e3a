"""Opening the store.

DuckDB lets a writer share a file with nobody, so a writer never opens the live file for writing. It works on a copy
and renames that over the live file. Readers are never blocked, and see the old state or the new, whole.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import duckdb
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.causes import cause_of, quoted
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.replacing import check_replaceable, copy_access, is_present, put_in_place, real_path
from leslie_tasks.store import format as store_format
from leslie_tasks.store.quoting import sql_literal
from leslie_tasks.store.temporary import is_temporary
from leslie_tasks.store.turns import NO_LOCKS, CannotLock, turn, turn_if_free

T = TypeVar("T")

WAIT_SECONDS = 30.0  # for a program that holds the store read-write; LESLIE_WAIT_SECONDS overrides it
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_RETRY_SECONDS = 0.2
_MEMORY_LIMIT = "700MB"  # DuckDB's own default, 80% of the machine, would keep every written block cached


class _InUse(Exception):
    """Another program has the file open in a way that excludes us."""

    def __init__(self, holder: Message | str) -> None:
        self.holder = holder


def _sibling(db: Path, suffix: str) -> Path:
    return db.with_name(db.name + suffix)


def _log_of(db: Path) -> Path:
    """The path of DuckDB's write-ahead log. DuckDB puts `.wal` before a `?`, as if the name were a web address."""
    name, mark, rest = db.name.partition("?")
    return db.with_name(f"{name}.wal{mark}{rest}")


def _attach(path: Path, options: str) -> Connection:
    """Open the file in a DuckDB instance of our own. The shared one would keep showing a file that was replaced."""
    con = duckdb.connect(config=_OFFLINE)
    file = sql_literal(str(path))
    try:
        con.execute(f"ATTACH {file} AS store (TYPE duckdb, {options}); USE store; SET enable_progress_bar = false")
    except duckdb.Error as error:
        con.close()
        text = str(error)
        if "locks are not supported" in text or any(os.strerror(number) in text for number in NO_LOCKS):
            raise CannotLock(path) from None
        if holder := re.search(r"(?:is held in|already open in)\s+(.*?\(PID \d+\))", text, re.DOTALL):
            raise _InUse(holder.group(1)) from None
        if "Could not set lock" in text or "being used by another process" in text:
            raise _InUse(Message("holder-another-program")) from None
        if "already attached" in text:
            raise _InUse(Message("holder-this-program", pid=str(os.getpid()))) from None
        raise LeslieError(Message("store-cannot-be-opened", db=path, cause=quoted(text))) from None
    return con


def _attach_to_read(path: Path, monitor: Monitor) -> Connection:
    con = _patiently(path, lambda: _attach(path, "READ_ONLY"), monitor)
    monitor.watch(con)
    return con


def _attach_to_write(path: Path) -> Connection:
    """Open a working copy. It needs no write-ahead log, since it is thrown away after a crash."""
    # DuckDB 1.x can open a file made so. One that exists keeps its version, which cannot be lowered.
    mode = "READ_WRITE" if path.exists() else "STORAGE_VERSION 'v1.0.0'"
    return _attach(path, f"{mode}, RECOVERY_MODE 'no_wal_writes'")


def _patiently(db: Path, attempt: Callable[[], T], monitor: Monitor) -> T:
    """Repeat `attempt` while another program holds the store, until the time to wait is over."""
    try:
        wait = float(os.environ.get("LESLIE_WAIT_SECONDS", WAIT_SECONDS))
    except ValueError:
        raise UsageError(Message("store-wait-not-a-number")) from None
    deadline, has_notified = time.monotonic() + wait, False
    while True:
        try:
            return attempt()
        except _InUse as in_use:
            if time.monotonic() >= deadline:
                raise LeslieError(Message("store-held", db=db, holder=in_use.holder, seconds=wait)) from None
            if not has_notified:
                monitor.notify(Message("store-held-waiting", name=db.name, holder=in_use.holder, seconds=wait))
                has_notified = True
            monitor.raise_if_cancelled()
            time.sleep(_RETRY_SECONDS)


def exists(db: Path | str) -> bool:
    """Whether there is a file at `db`. Raises if there can be none, or if it may not be read."""
    path = Path(db)
    try:
        present = is_present(path)
    except OSError as error:
        known = {errno.ELOOP: Message("store-path-loops"), errno.ENOTDIR: Message("store-path-through-file")}
        cause = known.get(error.errno or 0, cause_of(error))
        raise LeslieError(Message("store-path-impossible", db=db, cause=cause)) from None
    if path.is_dir():
        raise LeslieError(Message("store-is-folder", db=db, example=path / "leslie.duckdb"))
    if present and not path.is_file():
        raise LeslieError(Message("store-not-a-file", db=db))
    if present and not os.access(path, os.R_OK):
        raise LeslieError(Message("store-unreadable", db=db))
    return present


def is_store(db: Path, monitor: Monitor | None = None) -> bool:
    """Whether `db` is a store. It is not if there is no file, or if it is a database that another program made."""
    if not exists(db) or not db.stat().st_size:
        return False
    with _attach_to_read(db, monitor or Monitor()) as con:
        return store_format.stamp(con, db) is not None


@contextmanager
def reading(db: Path | str, monitor: Monitor | None = None) -> Iterator[Connection]:
    """A read-only connection. A store of an older format is migrated first."""
    path, monitor = Path(db), monitor or Monitor()
    if not exists(path):
        raise LeslieError(Message("store-missing", db=db))
    with _attach_to_read(path, monitor) as con:
        if not store_format.is_outdated(con, path):
            yield con
            return
        has_this_format = store_format.is_this_format(con, path)
    with ExitStack() as stack:
        try:
            with writing(path, monitor.for_upkeep()):
                pass
        except LeslieError:
            # We may not write it. If only its views are of another version, it is opened as it is.
            if not has_this_format:
                path = stack.enter_context(_migrated_copy(path))
        yield stack.enter_context(_attach_to_read(path, monitor))


@contextmanager
def _migrated_copy(db: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="leslie-") as folder:
        copy = Path(shutil.copyfile(db, Path(folder, "store.duckdb")))
        if _log_of(db).exists():
            shutil.copyfile(_log_of(db), _log_of(copy))
        with _attach(copy, "READ_WRITE") as con:
            store_format.upgrade(con, db)
        yield copy


def _identity(db: Path) -> tuple[int, int, int, bool] | None:
    if not db.exists():
        return None
    stat = db.stat()
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, _log_of(db).exists()


def _copy_and_hold(db: Path, copy: Path) -> Connection:
    """Copy the live file, then hold it read-only, so that nobody can make changes that the rename would lose."""
    with _attach(db, "READ_ONLY") as probe:
        store_format.stamp(probe, db)
    if _log_of(db).exists():
        # A client that died left committed changes in its log. Beside the new file, that log would corrupt it.
        with _attach(db, "READ_WRITE") as con:
            con.execute("CHECKPOINT")
    before = _identity(db)
    copy.touch()
    copy_access(db, copy)  # before it holds anything
    shutil.copyfile(db, copy)
    hold = _attach(db, "READ_ONLY")  # only now: closing any handle to a file drops the process's lock on it
    if _identity(db) != before:
        hold.close()
        raise _InUse(Message("holder-keeps-changing"))
    return hold


def _clear(copy: Path) -> None:
    _log_of(copy).unlink(missing_ok=True)
    shutil.rmtree(_sibling(copy, ".tmp"), ignore_errors=True)
    copy.unlink(missing_ok=True)  # last: while it is there, the next run knows that there is more to clear


def _replace(copy: Path, db: Path, monitor: Monitor) -> None:
    try:
        with monitor.committing(db):
            put_in_place(copy, db)
    except PermissionError:
        if os.name != "nt":
            raise
        raise _InUse(Message("holder-on-windows")) from None


def clear_leftovers(db: Path | str) -> None:
    """Remove the working copy of a writer that was killed. One that is still at work is left alone."""
    path = real_path(db)
    copy = _sibling(path, ".building")
    if copy.exists():
        with suppress(OSError, LeslieError), turn_if_free(path) as ours:
            if ours:
                _clear(copy)


def _writable_path(db: Path | str) -> Path:
    if not exists(db) and is_temporary(db):
        raise UsageError(Message("store-must-last"))
    path = real_path(db)
    if folder := next((name for name in path.parent.parts[1:] if "?" in name), None):
        raise LeslieError(Message("store-folder-has-question-mark", db=db, folder=folder))
    try:
        check_replaceable(path)
    except PermissionError:
        raise LeslieError(Message("store-read-only", db=db)) from None
    return path


@contextmanager
def writing(db: Path | str, monitor: Monitor | None = None) -> Iterator[Connection]:
    """A connection whose changes are committed together when the block ends. If it raises or is killed, none are."""
    monitor = monitor or Monitor()
    path = _writable_path(db)
    copy = _sibling(path, ".building")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with turn(path, monitor), ExitStack() as stack:
            _clear(copy)
            stack.callback(_clear, copy)
            hold = None
            if path.exists() and path.stat().st_size:
                hold = stack.enter_context(_patiently(path, lambda: _copy_and_hold(path, copy), monitor))
            else:
                _log_of(path).unlink(missing_ok=True)
            before = _identity(path)
            with _attach_to_write(copy) as con:
                monitor.watch(con)
                spill = sql_literal(str(_sibling(copy, ".tmp")))
                con.execute(f"SET memory_limit = '{_MEMORY_LIMIT}'; SET temp_directory = {spill}")
                store_format.upgrade(con, path)
                yield con
                con.execute("CHECKPOINT store")
            if _identity(path) != before:
                raise LeslieError(Message("store-changed-meanwhile", db=db))
            if hold and os.name == "nt":
                hold.close()
            _patiently(path, lambda: _replace(copy, path, monitor), monitor)
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        cause, remedy = cause_of(error), _remedy(error, path)
        raise LeslieError(Message("store-not-written", db=db, cause=cause, remedy=remedy)) from error


def _remedy(error: Exception, db: Path) -> Message:
    if isinstance(error, PermissionError) or getattr(error, "errno", None) == errno.EROFS:
        return Message("store-needs-rights", folder=db.parent)
    return Message("store-needs-space")
