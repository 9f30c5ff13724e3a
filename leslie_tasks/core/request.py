"""What a run is asked to do, and what it reports back."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.settings import Settings
from leslie_tasks.core.version import code_version
from leslie_tasks.ingest.contract import Hints

DEFAULT_DATASET = "default"


@dataclass(frozen=True)
class Input:
    """A file to read (`origin` is its path), or bytes already fetched."""

    name: str
    origin: str
    dataset: str = DEFAULT_DATASET
    hints: Hints = field(default_factory=Hints)
    data: bytes | None = field(default=None, repr=False)
    content_key: str | None = None  # where equal content may differ in its bytes; else the SHA-256


@dataclass(frozen=True)
class Job:
    """Models to build. `scope` is the regions of this run's inputs, all stored, or those changed since this job ran."""

    dataset: str = DEFAULT_DATASET
    settings: Settings = field(default_factory=Settings)
    scope: Literal["loaded", "all", "changed"] = "loaded"
    regions: tuple[str, ...] = ()  # names or codes that narrow the scope

    @property
    def key(self) -> str:
        described = repr((self.dataset, self.settings.model_dump_json(), self.regions, code_version()))
        return hashlib.sha256(described.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Request:
    db: Path | str
    inputs: Sequence[Input] = ()
    jobs: Sequence[Job] = ()
    command: str = "run"
    strict: bool = False
    retract: Sequence[int] = ()  # source ids
    findings: Sequence[Finding] = ()  # made before the run, such as about a file that is missing
    prefect_run_id: str | None = None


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
        """0 done, 3 done except for what was refused, 1 nothing could be done."""
        if not any(item.severity == "error" for item in self.findings):
            return 0
        return 3 if self.source_ids or self.model_ids or self.retracted else 1

    @property
    def status(self) -> str:
        return {0: "succeeded", 3: "partial", 1: "failed"}[self.exit_status]


def file_inputs(paths: Iterable[Path | str], dataset: str, hints: Hints) -> tuple[list[Input], list[Finding]]:
    """The files among `paths` and in their folders, and findings about those that are missing or skipped."""
    from leslie_tasks.ingest.files import find_files
    from leslie_tasks.ingest.layout.reader import check_hints

    hints = check_hints(hints)
    files, findings = find_files([Path(path) for path in paths])
    return [Input(_text(path.name), str(path.resolve()), dataset, hints) for path in files], findings


def _text(name: str) -> str:
    """A file name may hold bytes that are no text."""
    return name.encode(errors="replace").decode()
