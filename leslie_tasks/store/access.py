"""Opening the store.

DuckDB lets a writer share a file with nobody, so a writer never opens the live file for writing. It works on a copy
and renames that over the live file. Readers are never blocked, and see the old state or the new, whole.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TypeVar

import duckdb
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.interrupts import interrupt_on_ctrl_c, landing
from leslie_tasks.core.replacing import check_replaceable, copy_access, is_present, put_in_place, real_path
from leslie_tasks.store import format as store_format
from leslie_tasks.store.blank import begin_blank, take_blank
from leslie_tasks.store.quoting import sql_literal
from leslie_tasks.store.turns import NO_LOCKS, CannotLock, turn, turn_if_free

T = TypeVar("T")

WAIT_SECONDS = 30.0  # for a program that holds the store read-write; LESLIE_WAIT_SECONDS overrides it
_OFFLINE: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_MEMORY_LIMIT = "700MB"  # DuckDB's own default, 80% of the machine, would keep every written block cached


class _InUse(Exception):
    """Another program has the file open in a way that excludes us."""


def _tell(text: str) -> None:
    print(text, file=sys.stderr)


def _sibling(db: Path, suffix: str) -> Path:
    return db.with_name(db.name + suffix)


def _log_of(db: Path) -> Path:
    """DuckDB reads a `?` as in a web address, and names its write-ahead log so."""
    name, mark, rest = db.name.partition("?")
    return db.with_name(f"{name}.wal{mark}{rest}")


def _attach(path: Path, options: str) -> Connection:
    """A private instance: DuckDB's shared one would go on showing a file that has since been replaced."""
    con = duckdb.connect(config=_OFFLINE)
    interrupt_on_ctrl_c(con)
    quoted = sql_literal(str(path))
    try:
        con.execute(f"ATTACH {quoted} AS store (TYPE duckdb, {options}); USE store; SET enable_progress_bar = false")
    except duckdb.Error as error:
        con.close()
        text = str(error)
        if "locks are not supported" in text or any(os.strerror(number) in text for number in NO_LOCKS):
            raise CannotLock(path) from None
        if holder := re.search(r"(?:is held in|already open in)\s+(.*?\(PID \d+\))", text, re.DOTALL):
            raise _InUse(holder.group(1)) from None
        if "Could not set lock" in text or "being used by another process" in text:
            raise _InUse("another program") from None
        if "already attached" in text:
            raise _InUse(f"this program (PID {os.getpid()})") from None
        raise LeslieError(f"{path} cannot be opened as a store ({text}). Name the store with --db.") from None
    return con


def _attach_to_write(path: Path) -> Connection:
    """For a copy. It needs no write-ahead log, since it is thrown away after a crash."""
    # DuckDB 1.x can open a file made so. One that exists keeps its version, which cannot be lowered.
    mode = "READ_WRITE" if path.exists() else "STORAGE_VERSION 'v1.0.0'"
    return _attach(path, f"{mode}, RECOVERY_MODE 'no_wal_writes'")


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


def exists(db: Path | str) -> bool:
    """Whether there is a file at `db`. Raises if there can be none, or if it may not be read."""
    path = Path(db)
    try:
        present = is_present(path)
    except OSError as error:
        cause = {errno.ELOOP: "its symbolic links lead in a circle", errno.ENOTDIR: "one of its folders is a file"}
        raise LeslieError(
            f"{db} cannot be a store: {cause.get(error.errno or 0, error.strerror)}. Name another with --db."
        ) from None
    if path.is_dir():
        raise LeslieError(f"{db} is a folder. --db names the store's file, such as {path / 'leslie.duckdb'}.")
    if present and not path.is_file():
        raise LeslieError(f"{db} is not an ordinary file, so it cannot be a store. Name another with --db.")
    if present and not os.access(path, os.R_OK):
        raise LeslieError(f"You may not read {db}. Ask its owner for access, or name another store with --db.")
    return present


def is_store(db: Path) -> bool:
    """False where a write would begin a new store: no file, or a database that a client made."""
    if not exists(db) or not db.stat().st_size:
        return False
    with _patiently(db, lambda: _attach(db, "READ_ONLY")) as con:
        return store_format.stamp(con, db) is not None


@contextmanager
def reading(db: Path | str) -> Iterator[Connection]:
    """A read-only connection. A store of an older format is migrated first."""
    path = Path(db)
    if not exists(path):
        raise LeslieError(f"There is no store at {db}. Make one with `leslie demo` or `leslie run FILE`, or use --db.")
    with _patiently(path, lambda: _attach(path, "READ_ONLY")) as con:
        if not store_format.is_outdated(con, path):
            yield con
            return
        has_this_format = store_format.is_this_format(con, path)
    with ExitStack() as stack:
        try:
            with writing(path, is_the_work=False):
                pass
        except LeslieError:
            # It is not ours to write. If only the views are another version's, it opens as it is.
            if not has_this_format:
                path = stack.enter_context(_migrated_copy(path))
        yield stack.enter_context(_patiently(path, lambda: _attach(path, "READ_ONLY")))


@contextmanager
def reading_at_once(db: Path | str) -> Iterator[Connection]:
    """Like `reading`, but it raises rather than wait for another program or migrate."""
    with _attach(Path(db), "READ_ONLY") as con:
        if store_format.is_outdated(con, Path(db)):
            raise LeslieError(f"{db} must first be migrated.")
        yield con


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
        raise _InUse("a program that keeps changing it")
    return hold


def _clear(copy: Path) -> None:
    _log_of(copy).unlink(missing_ok=True)
    shutil.rmtree(_sibling(copy, ".tmp"), ignore_errors=True)
    copy.unlink(missing_ok=True)  # last: while it is there, the next run knows that there is more to clear


def _replace(copy: Path, db: Path, is_the_work: bool) -> None:
    try:
        with landing(db) if is_the_work else nullcontext():
            put_in_place(copy, db)
    except PermissionError:
        if os.name != "nt":
            raise
        raise _InUse("another program (Windows cannot replace an open file)") from None


def clear_leftovers(db: Path | str) -> None:
    """Remove the working copy of a writer that was killed. One that is still at work is left alone."""
    path = real_path(db)
    copy = _sibling(path, ".building")
    if copy.exists():
        with suppress(OSError, LeslieError), turn_if_free(path) as ours:
            if ours:
                _clear(copy)


def expect_to_write(db: Path) -> None:
    """For a command to call before its slow imports. It writes nothing at `db`."""
    if not os.path.lexists(db):
        begin_blank(_make_blank)


def _make_blank(path: Path) -> None:
    with _attach_to_write(path) as con:
        store_format.upgrade(con, path)
        con.execute("CHECKPOINT store")


def _writable_path(db: Path | str) -> Path:
    exists(db)
    path = real_path(db)
    if folder := next((name for name in path.parent.parts[1:] if "?" in name), None):
        raise LeslieError(
            f"{db} cannot be written, because DuckDB misreads the ? in the name of the folder {folder}. "
            "Rename that folder, or name a store elsewhere with --db."
        )
    try:
        check_replaceable(path)
    except PermissionError:
        raise LeslieError(
            f"{db} is read-only for you, so nothing was changed. Ask its owner for the right to write it, or copy it "
            "and name the copy with --db."
        ) from None
    return path


@contextmanager
def writing(db: Path | str, *, is_the_work: bool = True) -> Iterator[Connection]:
    """A connection whose changes land together when the block ends, or not at all if it raises or is killed.

    A migration or the record of a failure is not the work that was asked for, and Ctrl-C does not call it stored.
    """
    path = _writable_path(db)
    copy = _sibling(path, ".building")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with turn(path), ExitStack() as stack:
            _clear(copy)
            stack.callback(_clear, copy)
            hold = None
            if path.exists() and path.stat().st_size:
                hold = stack.enter_context(_patiently(path, lambda: _copy_and_hold(path, copy)))
            else:
                _log_of(path).unlink(missing_ok=True)
                if blank := take_blank():
                    copy.write_bytes(blank)
            before = _identity(path)
            with _attach_to_write(copy) as con:
                spill = sql_literal(str(_sibling(copy, ".tmp")))
                con.execute(f"SET memory_limit = '{_MEMORY_LIMIT}'; SET temp_directory = {spill}")
                store_format.upgrade(con, path)
                yield con
                con.execute("CHECKPOINT store")
            if _identity(path) != before:
                raise LeslieError(f"Another program changed {db} during the run. Its changes were kept; run again.")
            if hold and os.name == "nt":
                hold.close()
            _patiently(path, lambda: _replace(copy, path, is_the_work))
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise LeslieError(
            f"{db} could not be written ({error}). It is as it was before this run. {_remedy(error, path)}"
        ) from error


def _remedy(error: Exception, db: Path) -> str:
    if isinstance(error, PermissionError) or getattr(error, "errno", None) == errno.EROFS:
        return f"A run needs the right to make and replace files in {db.parent}. Or name another store with --db."
    return "A run needs free space for a second copy of the store, and the right to write in its folder."
