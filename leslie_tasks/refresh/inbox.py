"""What the inboxes and the WebAPI sources hold now, each with a hash of its content."""

from __future__ import annotations

import hashlib
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.files import find_files
from leslie_tasks.refresh.config import Config, Inbox

Key = tuple[str, str]  # dataset, and the path as leslie.toml sees it or the response's name

# While a download runs, a file with one of these endings stands beside its target.
_DOWNLOADING = (".part", ".crdownload", ".partial", ".filepart", ".aria2")
_CLOCK_SKEW_SECONDS = 60
_HASHING_THREADS = 4


@dataclass(frozen=True)
class Arrival:
    """A file in an inbox, or a response of the WebAPI. `content_key` is a hash of its content."""

    path: str
    input: Input
    content_key: str

    @property
    def key(self) -> Key:
        return self.input.dataset, self.path

    @property
    def hints(self) -> str:
        return self.input.hints.json


@dataclass
class Arrivals:
    """All that the inboxes and the WebAPI sources hold now."""

    items: dict[Key, Arrival] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # What could not be looked at this time, as the beginnings of paths. Such an input does not count as removed.
    out_of_reach: list[Key] = field(default_factory=list)

    def is_out_of_reach(self, key: Key) -> bool:
        return any(key[0] == dataset and key[1].startswith(start) for dataset, start in self.out_of_reach)


def fetch_arrivals(config: Config) -> Arrivals:
    """Fetch every WebAPI source and look through every inbox. Failures become findings."""
    arrivals = Arrivals()
    _fetch_from_webapi(config, arrivals)
    _scan_inboxes(config, arrivals)
    return arrivals


def _fetch_from_webapi(config: Config, arrivals: Arrivals) -> None:
    for source in config.webapi.source:
        from leslie_tasks.ingest.webapi.pull import pull

        fetched, findings = pull(source, config.webapi)
        arrivals.findings += findings
        if findings:
            arrivals.out_of_reach.append((source.dataset, source.name))
        for item in fetched:
            arrival = Arrival(item.name, item.as_input(source.dataset), item.content_key)
            arrivals.items[arrival.key] = arrival


def _scan_inboxes(config: Config, arrivals: Arrivals) -> None:
    base = config.path.parent.resolve()  # paths are kept relative to it, so that a moved project knows its files
    folders = [(inbox, config.located(inbox.folder)) for inbox in config.inbox]
    listed = [(inbox, folder, file) for inbox, folder in folders for file in _files_of_inbox(config, inbox, arrivals)]
    hashes = _hashes_of_finished(list(dict.fromkeys(file for *_, file in listed)), config.settle_seconds)
    for inbox, folder, file in listed:
        path, content = _relative_name(file, base), hashes[file]
        if isinstance(content, str):
            item = Input(_relative_name(file, folder), str(file), inbox.dataset, inbox.hints, folder=str(folder))
            arrival = Arrival(path, item, content)
            arrivals.items[arrival.key] = arrival
            continue
        arrivals.out_of_reach.append((inbox.dataset, path))
        if content is None:
            arrivals.findings.append(finding("file-arriving", file=path))
        else:
            arrivals.findings.append(finding("file-unreadable", file=path, reason=cause_of(content)))


def _relative_name(path: Path, base: Path) -> str:
    """The path relative to `base` if it lies there, as text that can be stored."""
    text = (path.relative_to(base) if path.is_relative_to(base) else path).as_posix()
    return text.encode(errors="backslashreplace").decode()


def _files_of_inbox(config: Config, inbox: Inbox, arrivals: Arrivals) -> list[Path]:
    """The files of an inbox, without those in a subfolder that is another inbox."""
    folder = config.located(inbox.folder)
    files, findings = (
        find_files([folder])
        if os.path.isdir(folder)  # noqa: PTH112 - unlike Path.is_dir, never raises
        else ([], [finding("inbox-missing", folder=str(folder), config=str(config.path))])
    )
    findings = [item for item in findings if item.key != "folder-empty"]
    if any(item.severity == "error" for item in findings):
        arrivals.out_of_reach.append((inbox.dataset, _relative_name(folder, config.path.parent.resolve())))
    arrivals.findings += findings
    others = {config.located(other.folder) for other in config.inbox} - {folder}
    inner = [other for other in others if other.is_relative_to(folder)]
    return [file for file in files if not any(file.is_relative_to(other) for other in inner)]


def _hashes_of_finished(files: list[Path], settle_seconds: float) -> dict[Path, str | OSError | None]:
    """Each file's SHA-256, or why it cannot be read, or None if it is still being written.

    A file younger than `settle_seconds` is watched until it is that old, so a refresh straight after a copy takes it.
    """
    before = {file: _time_size_and_inode(file) for file in files}
    now = time.time()
    ages = [now - state[0] for state in before.values() if state]
    # A time in the future says nothing about a file's age; one far ahead is a wrong clock, not a running copy.
    youngest = min((max(age, 0) for age in ages if age > -_CLOCK_SKEW_SECONDS), default=settle_seconds)
    with ThreadPoolExecutor(_HASHING_THREADS) as pool:
        hashes = list(pool.map(_hash, files))
    time.sleep(max(now + settle_seconds - youngest - time.time(), 0))
    return {
        file: found if _time_size_and_inode(file) == before[file] else None
        for file, found in zip(files, hashes, strict=True)
    }


def _time_size_and_inode(file: Path) -> tuple[float, int, int] | None:
    try:
        stat = file.stat()
    except OSError:
        return None
    return stat.st_mtime, stat.st_size, stat.st_ino


def _hash(file: Path) -> str | OSError | None:
    try:
        if file.exists() and not file.is_file():
            return OSError(0, Message("cause-not-ordinary-file"))
        if any(os.path.exists(f"{file}{suffix}") for suffix in _DOWNLOADING):  # noqa: PTH110
            return None
        with file.open("rb") as opened:
            return None if _has_writer(opened.fileno()) else hashlib.file_digest(opened, "sha256").hexdigest()
    except OSError as error:
        return error


def _has_writer(descriptor: int) -> bool:
    """Whether another program is still writing the file, as in a copy that has stalled.

    Only Linux can tell: it refuses a read lease on a file that is open for writing.
    """
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)  # the default signal, SIGIO, would kill us
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except BlockingIOError:
        return _is_local(descriptor)
    except OSError:  # another user's file, or a file system without leases
        pass
    return False


def _is_local(descriptor: int) -> bool:
    """Whether the file is on a local disk. NFS and SMB may refuse a lease even when nobody is writing."""
    if sys.platform != "linux":
        return False
    device = os.fstat(descriptor).st_dev
    try:
        mounts = Path("/proc/self/mountinfo").read_text(errors="replace").splitlines()
    except OSError:
        return False
    kinds = [line.split(" - ")[-1] for line in mounts if line.split()[2] == f"{os.major(device)}:{os.minor(device)}"]
    return not any(kind.startswith(("nfs", "cifs", "smb")) for kind in kinds)
