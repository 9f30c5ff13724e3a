"""Load: each input's bytes, kept as they came, and the figures in them with their cells."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from leslie_tasks.core.console import with_progress
from leslie_tasks.core.findings import Finding, Refusal
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.layout import reader
from leslie_tasks.store.sources import packed


@dataclass
class Source:
    """One input on its way through the load and clean stages."""

    input: Input
    sha256: str
    size_bytes: int
    pieces: pd.DataFrame  # rows of `source_bytes`
    loaded: reader.Loaded | None
    places: pd.DataFrame = field(default_factory=pd.DataFrame)
    series: pd.DataFrame = field(default_factory=pd.DataFrame)
    figures: pd.DataFrame = field(default_factory=pd.DataFrame)
    findings: list[Finding] = field(default_factory=list)


@dataclass
class Intake:
    inputs: list[Input]
    known_sizes: Callable[[str], KnownSizes]  # by dataset
    sources: list[Source] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # about inputs that were refused whole


def load(intake: Intake) -> Intake:
    for item in with_progress(intake.inputs, len(intake.inputs), "Reading"):
        try:
            data = read_bytes(Path(item.origin)) if item.data is None else item.data
            loaded = reader.load(data, item.name, item.hints, intake.known_sizes(item.dataset))
        except Refusal as refusal:
            intake.findings.append(refusal.finding)
            continue
        sha256 = hashlib.sha256(data).hexdigest()
        intake.sources.append(Source(item, sha256, len(data), packed(sha256, data), loaded))
    return intake
