"""What a run is asked to do, and what it reports back."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from leslie_tasks.core.catalogue import Worded
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.exit_status import DONE, FAILED, PARTLY_DONE, exit_status
from leslie_tasks.core.findings import Finding, errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.settings import Settings
from leslie_tasks.core.version import code_version

DEFAULT_DATASET = "default"
MOST_ERRORS_QUOTED = 10
_STATUS_WORDS = {DONE: "succeeded", PARTLY_DONE: "partial", FAILED: "failed"}


def now() -> datetime:
    """In UTC, with no zone attached: DuckDB's zoned type would need pytz in every client."""
    return datetime.now(UTC).replace(tzinfo=None)


@dataclass(frozen=True)
class NamedFiles:
    """Files and folders that the user named, all for one dataset."""

    paths: Sequence[Path]
    dataset: str = DEFAULT_DATASET
    hints: Hints = field(default_factory=Hints)


@dataclass(frozen=True)
class Input:
    """A file to read (`origin` is its path), or bytes already fetched."""

    name: str
    origin: str
    dataset: str = DEFAULT_DATASET
    hints: Hints = field(default_factory=Hints)
    data: bytes | None = field(default=None, repr=False)
    content_key: str | None = None  # where equal content may differ in its bytes; else the SHA-256
    folder: str | None = None  # the folder that was searched for it; None if it was named
    may_be_export: bool = False  # a file that bps-leslie wrote may be read, as long as it is not stored


@dataclass(frozen=True)
class Job:
    """Models to build. `scope` is the regions of this run's inputs, all stored, or those changed since this job ran."""

    dataset: str = DEFAULT_DATASET
    settings: Settings = field(default_factory=Settings)
    scope: Literal["loaded", "all", "changed"] = "loaded"
    regions: tuple[str, ...] = ()  # names or codes that narrow the scope

    @property
    def key(self) -> str:
        described = repr((self.dataset, self.settings, self.regions, code_version()))
        return hashlib.sha256(described.encode()).hexdigest()[:16]


def regions_named(region: str | Sequence[str] | None) -> tuple[str, ...]:
    """A job's `regions`, from the keyword `region` of a Python call: one name or code, several, or none."""
    return (region,) if isinstance(region, str) else tuple(region or ())


@dataclass(frozen=True)
class Request:
    db: Path | str
    inputs: Sequence[NamedFiles | Input] = ()
    jobs: Sequence[Job] = ()
    command: str = "run"
    strict: bool = False
    retract: Sequence[int] = ()  # source ids
    findings: Sequence[Finding] = ()  # made before the run, such as about a response that did not come
    report: Path | None = None
    lang: str = "en"
    prefect_run_id: str | None = None
    started_at: datetime = field(default_factory=now)


@dataclass
class Outcome:
    run_id: int = 0
    source_ids: list[int] = field(default_factory=list)  # of the inputs that were read, new or already stored
    sources_added: int = 0
    model_ids: list[int] = field(default_factory=list)  # asked for, new or already built
    models_built: int = 0
    retracted: int = 0
    findings: list[Finding] = field(default_factory=list)  # for the screen; `times` stands for the like ones

    @property
    def exit_status(self) -> int:
        achieved = bool(self.source_ids or self.model_ids or self.retracted)
        return exit_status(refused=bool(errors_among(self.findings)), achieved=achieved)

    @property
    def status(self) -> str:
        return _STATUS_WORDS[self.exit_status]


class RunError(LeslieError):
    """A run has ended and is recorded in the store, but something in it failed."""

    def __init__(self, reason: Worded, outcome: Outcome) -> None:
        super().__init__(reason)
        self.outcome = outcome
