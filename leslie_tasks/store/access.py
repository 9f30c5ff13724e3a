"""Opening the store.

DuckDB lets a writer share a file with nobody, so a writer never opens the live file for writing. It works on a copy
and renames that over the live file. Readers are never blocked, and see the old state or the new, whole.
"""

from __future__ import annotations

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import duckdb
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.store import format as store_format

T = TypeVar("T")

WAIT_SECONDS = 30.0  # for a program that holds the store read-write; LESLIE_WAIT_SECONDS overrides it
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_MEMORY_LIMIT = "1GB"  # DuckDB's own default, 80% of the machine, would keep every written block cached


class _InUse(Exception):
    """Another program has the file open in a way that excludes us."""


def _tell(text: str) -> None:
    print(text, file=sys.stderr)


def _sibling(db: Path, suffix: str) -> Path:
    return db.with_name(db.name + suffix)


def _attach(path: Path, options: str) -> Connection:
    """A private instance: DuckDB's shared one would go on showing a file that has since been replaced."""
    con = duckdb.connect(config=_OFFLINE)
    quoted = str(path).replace("'", "''")
    try:
        con.execute(f"ATTACH '{quoted}' AS store (TYPE duckdb, {options}); USE store; SET enable_progress_bar = false")
    except duckdb.Error as error:
        con.close()
        text = str(error)
        if holder := re.search(r"(?:is held in|already open in)\s+(.*?\(PID \d+\))", text, re.DOTALL):
            raise _InUse(holder.group(1)) from None
        if "Could not set lock" in text or "being used by another process" in text:
            raise _InUse("another program") from None
        if "already attached" in text:
            raise _InUse(f"this program (PID {os.getpid()})") from None
        raise LeslieError(f"{path} cannot be opened as a store ({text}). Name the store with --db.") from None
    return con


def _patiently(db: Path, attempt: Callable[[], T]) -> T:
    try:
        wait = float(os.environ.get("LESLIE_WAIT_SECONDS", WAIT_SECONDS))
    except ValueError:
        raise UsageError("LESLIE_WAIT_SECONDS must be a number of seconds.") from None
    deadline, told = time.monotonic() + wait, False
    while True:
        try:
            return attempt()
        except _InUse as holder:
            if time.monotonic() >= deadline:
                raise LeslieError(
                    f"{db} is held by {holder}, and still was after {wait:g} seconds. Nothing was changed. "
                    "Close that connection, or open the store read-only there (duckdb -readonly, read_only=True)."
                ) from None
            if not told:
                _tell(f"{db.name} is held by {holder}; waiting up to {wait:g} seconds.")
                told = True
            time.sleep(0.2)


def is_store(db: Path) -> bool:
    """False where a write would begin a new store: no file, or a database that a client made."""
    if not db.is_file() or not db.stat().st_size:
        return False
    with _patiently(db, lambda: _attach(db, "READ_ONLY")) as con:
        return store_format.stamp(con, db) is not None


@contextmanager
def reading(db: Path | str) -> Iterator[Connection]:
    """A read-only connection. A store of an older format is migrated first."""
    path = Path(db)
    if not path.is_file():
        raise LeslieError(f"There is no store at {db}. Make one with `leslie demo` or `leslie run FILE`, or use --db.")
    with _patiently(path, lambda: _attach(path, "READ_ONLY")) as con:
        if not store_format.is_outdated(con, path):
            yield con
            return
        has_this_format = store_format.is_this_format(con, path)
    try:
        with writing(path):
            pass
    except LeslieError:
        # If only the views are another version's, a store that is not ours to write opens as it is.
        if not has_this_format:
            raise
    with _patiently(path, lambda: _attach(path, "READ_ONLY")) as con:
        yield con


def _identity(db: Path) -> tuple[int, int, int, bool] | None:
    if not db.exists():
        return None
    stat = db.stat()
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, _sibling(db, ".wal").exists()


def _copy_and_hold(db: Path, copy: Path) -> Connection:
    """Copy the live file, then hold it read-only, so that nobody can make changes that the rename would lose."""
    with _attach(db, "READ_ONLY") as probe:
        store_format.stamp(probe, db)
    if _sibling(db, ".wal").exists():
        # A client that died left committed changes in its log. Beside the new file, that log would corrupt it.
        with _attach(db, "READ_WRITE") as con:
            con.execute("CHECKPOINT")
    before = _identity(db)
    shutil.copyfile(db, copy)
    shutil.copymode(db, copy)
    hold = _attach(db, "READ_ONLY")  # only now: closing any handle to a file drops the process's lock on it
    if _identity(db) != before:
        hold.close()
        raise _InUse("a program that keeps changing it")
    return hold


def _clear(copy: Path) -> None:
    _sibling(copy, ".wal").unlink(missing_ok=True)
    shutil.rmtree(_sibling(copy, ".tmp"), ignore_errors=True)
    copy.unlink(missing_ok=True)  # last: while it is there, the next run knows that there is more to clear


def _flush(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def _replace(copy: Path, db: Path) -> None:
    try:
        copy.replace(db)
    except PermissionError:
        if os.name != "nt":
            raise
        raise _InUse("another program (Windows cannot replace an open file)") from None
    with suppress(OSError):  # not every system can flush a folder
        _flush(db.parent)


@contextmanager
def _turn(db: Path) -> Iterator[None]:
    """Writers go one at a time. The system frees the lock of one that is killed."""
    from filelock import FileLock, Timeout

    lock = FileLock(_sibling(db, ".lock"))
    try:
        lock.acquire(timeout=2)
    except Timeout:
        _tell(f"Another run is writing {db.name}; waiting for it to finish.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def clear_leftovers(db: Path | str) -> None:
    """Remove the working copy of a writer that was killed. One that is still at work is left alone."""
    path = Path(db).resolve()
    copy = _sibling(path, ".building")
    if copy.exists():
        from filelock import FileLock

        with suppress(OSError), FileLock(_sibling(path, ".lock"), timeout=0):  # Timeout is an OSError
            _clear(copy)


@contextmanager
def writing(db: Path | str) -> Iterator[Connection]:
    """A connection whose changes land together when the block ends, or not at all if it raises or is killed."""
    path = Path(db).resolve()
    if path.is_dir():
        raise LeslieError(f"{db} is a folder. --db names the store's file, such as {Path(db) / 'leslie.duckdb'}.")
    copy = _sibling(path, ".building")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _turn(path), ExitStack() as stack:
            _clear(copy)
            stack.callback(_clear, copy)
            hold = None
            if path.exists() and path.stat().st_size:
                hold = stack.enter_context(_patiently(path, lambda: _copy_and_hold(path, copy)))
            else:
                _sibling(path, ".wal").unlink(missing_ok=True)
            before = _identity(path)
            # DuckDB 1.x can open a file made so. One that exists keeps its version, which cannot be lowered.
            with _attach(copy, "READ_WRITE" if hold else "STORAGE_VERSION 'v1.0.0'") as con:
                spill = str(_sibling(copy, ".tmp")).replace("'", "''")
                con.execute(f"SET memory_limit = '{_MEMORY_LIMIT}'; SET temp_directory = '{spill}'")
                store_format.upgrade(con, path)
                yield con
                con.execute("CHECKPOINT store")
            _flush(copy)
            if _identity(path) != before:
                raise LeslieError(f"Another program changed {db} during the run. Its changes were kept; run again.")
            if hold and os.name == "nt":
                hold.close()
            _patiently(path, lambda: _replace(copy, path))
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise LeslieError(
            f"{db} could not be written ({error}). It is as it was before this run. A run needs free space for a "
            "second copy of the store, and the right to write in its folder."
        ) from error
