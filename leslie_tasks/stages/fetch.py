"""Fetch: the inputs that a run is to read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Input, Paths, Request
from leslie_tasks.ingest.files import find_files_with_folders


@dataclass(frozen=True)
class FetchedInputs:
    """Files that are there to be read, responses that have come, and findings about those that are missing."""

    inputs: tuple[Input, ...]
    findings: tuple[Finding, ...]
    is_everything: bool = False  # a refresh takes only what has changed


def fetch(request: Request) -> FetchedInputs:
    return fetch_inputs(request.inputs, request.findings)


def fetch_inputs(given: Sequence[Paths | Input], earlier: Sequence[Finding] = ()) -> FetchedInputs:
    inputs, findings = [], list(earlier)
    for item in given:
        if isinstance(item, Input):
            inputs.append(item)
            continue
        folder_of, skipped = find_files_with_folders(item.paths)
        findings += skipped
        for file, folder in folder_of.items():
            searched = str(folder.resolve()) if folder else None
            inputs.append(Input(_name_of(file), str(file.resolve()), item.dataset, item.hints, folder=searched))
    return FetchedInputs(tuple(inputs), tuple(findings), is_everything=True)


def _name_of(file: Path) -> str:
    """A file name may hold bytes that are no text."""
    return file.name.encode(errors="replace").decode()
