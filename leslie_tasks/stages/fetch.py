"""Fetch: the inputs that a run is to read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd
from attrs import frozen

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.messages import Message
from leslie_tasks.core.request import Input, NamedFiles, Request
from leslie_tasks.ingest import data_frames
from leslie_tasks.ingest.files import find_files_with_folders

Table: TypeAlias = str | PathLike[str] | pd.DataFrame  # a file, a folder or a frame
Tables: TypeAlias = Table | Iterable[Table] | Mapping[str, pd.DataFrame]

_UNNAMED_FRAME = "DataFrame"


@frozen(eq=False, repr=False)
class FetchedInputs:
    """Files that are there to be read, responses that have come, and findings about those that are missing."""

    inputs: tuple[Input, ...]
    findings: tuple[Finding, ...] = ()
    is_everything: bool = False  # a refresh takes only what has changed


def inputs_from(tables: Tables, dataset: str, hints: Hints) -> list[NamedFiles | Input]:
    """What a Python program gave, as the inputs of a request. A frame's name is its key in a mapping."""
    if isinstance(tables, Mapping):
        return [_frame_input(str(name), frame, dataset, hints) for name, frame in tables.items()]
    given: list[object] = [tables]
    if isinstance(tables, Iterable) and not isinstance(tables, str | bytes | pd.DataFrame | pd.Series):
        given = list(tables)
    files = [Path(table) for table in given if isinstance(table, str | PathLike)]
    frames = [table for table in given if not isinstance(table, str | PathLike)]
    names = [_UNNAMED_FRAME] if len(frames) == 1 else [f"{_UNNAMED_FRAME} {n + 1}" for n in range(len(frames))]
    inputs = [_frame_input(name, frame, dataset, hints) for name, frame in zip(names, frames, strict=True)]
    return [NamedFiles(files, dataset, hints), *inputs] if files else [*inputs]


def _frame_input(name: str, frame: object, dataset: str, hints: Hints) -> Input:
    if not isinstance(frame, pd.DataFrame):
        raise UsageError(Message("input-not-a-table", kind=type(frame).__name__))
    return Input(name, data_frames.ORIGIN, dataset, hints, data=data_frames.frame_bytes(frame, name))


def fetch(request: Request) -> FetchedInputs:
    return fetch_inputs(request.inputs, request.findings)


def fetch_inputs(given: Sequence[NamedFiles | Input], earlier: Sequence[Finding] = ()) -> FetchedInputs:
    """Search the folders among `given` for their files. `earlier` findings are kept with the new ones."""
    inputs, findings = [], list(earlier)
    for item in given:
        if isinstance(item, Input):
            inputs.append(item)
            continue
        folder_of, skipped = find_files_with_folders(item.paths)
        findings += skipped
        for file, folder in folder_of.items():
            searched = str(folder.resolve()) if folder else None
            inputs.append(Input(name_of(file), str(file.resolve()), item.dataset, item.hints, folder=searched))
    return FetchedInputs(tuple(inputs), tuple(findings), is_everything=True)


def name_of(file: Path) -> str:
    """The file's name as text. On disk it may hold bytes that are not text."""
    return file.name.encode(errors="replace").decode()
