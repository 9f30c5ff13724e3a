"""Fetch: the inputs that a run is to read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Input, Request
from leslie_tasks.ingest.files import find_files


@dataclass(frozen=True)
class FetchedInputs:
    """Files that are there to be read, responses that have come, and findings about those that are missing."""

    inputs: tuple[Input, ...]
    findings: tuple[Finding, ...]


def fetch(request: Request) -> FetchedInputs:
    inputs, findings = [], list(request.findings)
    for given in request.inputs:
        if isinstance(given, Input):
            inputs.append(given)
        else:
            files, skipped = find_files(given.paths)
            inputs += [Input(_name_of(file), str(file.resolve()), given.dataset, given.hints) for file in files]
            findings += skipped
    return FetchedInputs(tuple(inputs), tuple(findings))


def _name_of(file: Path) -> str:
    """A file name may hold bytes that are no text."""
    return file.name.encode(errors="replace").decode()
