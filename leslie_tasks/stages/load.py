"""Load: each input's bytes, kept as they came, and the cells in them that hold figures."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from leslie_tasks.core.findings import Finding, Refusal
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.companions import Companions, is_in_doubt
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.folders import folder_names
from leslie_tasks.ingest.layout import reader
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.observations import checked_reading
from leslie_tasks.ingest.own_exports import refuse_own_export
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
    is_everything: bool = False  # as fetched


Reading = tuple[Original, Loaded] | Finding  # or why it was refused
SizesOfDataset = Callable[[str], KnownSizes]


def load(
    fetched: FetchedInputs, known_sizes: SizesOfDataset | None = None, monitor: Monitor | None = None
) -> LoadedSources:
    """`known_sizes` gives, for a dataset, the populations that help to tell persons from thousands."""
    stored = {item.dataset: known_sizes(item.dataset) if known_sizes else None for item in fetched.inputs}
    items = (monitor or Monitor()).track(fetched.inputs, len(fetched.inputs), Message("progress-reading"))
    readings = {item: _reading(item, stored[item.dataset]) for item in items}
    for dataset, sizes in stored.items():
        readings |= _read_again({item: read for item, read in readings.items() if item.dataset == dataset}, sizes)
    sources = tuple(read for read in readings.values() if not isinstance(read, Finding))
    refused = {item: read for item, read in readings.items() if isinstance(read, Finding)}
    return LoadedSources(sources, refused, fetched.findings, fetched.is_everything)


def _read_again(readings: Mapping[Input, Reading], stored: KnownSizes | None) -> dict[Input, Reading]:
    """The files whose unit the others can settle, as it would be settled had those been loaded first."""
    cells = {item: read if isinstance(read, Finding) else read[1] for item, read in readings.items()}
    in_doubt = [item for item, read in cells.items() if is_in_doubt(read)]
    if len(cells) < 2 or not in_doubt:
        return {}
    companions = Companions(read for read in cells.values() if isinstance(read, Loaded))
    return {item: _reading(item, companions.beside(stored)) for item in in_doubt if companions.may_settle(cells[item])}


def _reading(item: Input, known_sizes: KnownSizes | None) -> Reading:
    try:
        return _loaded(item, known_sizes)
    except Refusal as refusal:
        return refusal.finding


def _loaded(item: Input, known_sizes: KnownSizes | None) -> tuple[Original, Loaded]:
    data = read_bytes(Path(item.origin)) if item.data is None else item.data
    refuse_own_export(data, item)
    loaded = reader.load(data, item.name, item.hints, known_sizes, folder_names(item))
    make_read_only(loaded.figures)
    cells = pd.DataFrame({name: loaded.figures[name] for name in UNSTORED_TABLES["cells"].columns}, copy=False)
    checked_reading("cells", cells, item.name)
    sha256 = hashlib.sha256(data).hexdigest()
    return Original(item, sha256, len(data), packed(sha256, data)), loaded
