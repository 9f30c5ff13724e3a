"""Load: each input's bytes, kept as they came, and the cells in them that hold figures."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from leslie_tasks.core.console import with_progress
from leslie_tasks.core.findings import Finding, Refusal
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.layout import reader
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.observations import checked_reading
from leslie_tasks.stages.fetch import FetchedInputs
from leslie_tasks.stages.output import make_read_only
from leslie_tasks.store.sources import packed
from schemas.tables import UNSTORED_TABLES


@dataclass(frozen=True)
class Original:
    """An input as it was received."""

    input: Input
    sha256: str
    size_bytes: int
    pieces: pd.DataFrame = field(repr=False)  # rows of `source_bytes`

    @property
    def content(self) -> tuple[str, str]:
        """Equal for two inputs that bring the same content to the same dataset."""
        return self.input.dataset, self.input.content_key or self.sha256


@dataclass(frozen=True)
class LoadedSources:
    """Each input that holds a table, with its cells; and why each of the others was refused."""

    sources: tuple[tuple[Original, Loaded], ...]
    refused: Mapping[Input, Finding]
    findings: tuple[Finding, ...]  # of the fetch


def load(fetched: FetchedInputs, known_sizes: Callable[[str], KnownSizes]) -> LoadedSources:
    """`known_sizes` gives, for a dataset, the populations that help to tell persons from thousands."""
    sources, refused = [], {}
    for item in with_progress(fetched.inputs, len(fetched.inputs), "Reading"):
        try:
            sources.append(_loaded(item, known_sizes(item.dataset)))
        except Refusal as refusal:
            refused[item] = refusal.finding
    return LoadedSources(tuple(sources), refused, fetched.findings)


def _loaded(item: Input, known_sizes: KnownSizes) -> tuple[Original, Loaded]:
    data = read_bytes(Path(item.origin)) if item.data is None else item.data
    loaded = reader.load(data, item.name, item.hints, known_sizes)
    make_read_only(loaded.figures)
    cells = pd.DataFrame({name: loaded.figures[name] for name in UNSTORED_TABLES["cells"].columns}, copy=False)
    checked_reading("cells", cells, item.name)
    sha256 = hashlib.sha256(data).hexdigest()
    return Original(item, sha256, len(data), packed(sha256, data)), loaded
