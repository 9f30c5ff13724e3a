"""Load: each input's bytes, kept as they came, and the cells in them that hold figures."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd
from attrs import frozen

from leslie_tasks.core.findings import Finding, Refusal
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.folders import folder_names
from leslie_tasks.ingest.layout import reader
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.other_files import SizesInOtherFiles, has_uncertain_unit
from leslie_tasks.ingest.own_exports import refuse_own_export
from leslie_tasks.regions.registry import Registry
from leslie_tasks.stages.fetch import FetchedInputs
from leslie_tasks.stages.output import findings_frame, make_read_only, validated_reading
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


@frozen(eq=False, repr=False)
class LoadedSources:
    """Each input that holds a table, with its cells; and why each of the others was refused."""

    sources: tuple[tuple[Original, Loaded], ...]
    refused: Mapping[Input, Finding]
    findings: tuple[Finding, ...]  # of the fetch
    is_everything: bool = False  # see FetchedInputs

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """For a user's own code: the validated `cells` that were taken for figures, and the `findings` so far."""
        cells = [
            _validated_cells(loaded, original.input).assign(value=loaded.figures["value"], source=original.input.name)
            for original, loaded in self.sources
        ]
        of_sources = [(original.input, loaded.findings) for original, loaded in self.sources]
        return {
            "cells": pd.concat(cells, ignore_index=True) if cells else pd.DataFrame(),
            "findings": findings_by_source(self.findings, self.refused, of_sources),
        }


@frozen(eq=False, repr=False)
class StoredPopulations:
    """The sizes of the regions that a store knows. They help to tell whether a table counts persons or thousands."""

    registry: Registry
    persons: pd.DataFrame  # dataset, region_id and persons

    def in_dataset(self, dataset: str) -> KnownSizes:
        by_region = self.persons[self.persons["dataset"] == dataset].set_index("region_id")["persons"]
        return lambda places: by_region.reindex(self.registry.lookup(places)).reset_index(drop=True)


_LoadedOrRefused = tuple[Original, Loaded] | Finding


def load(
    fetched: FetchedInputs, stored: StoredPopulations | None = None, monitor: Monitor | None = None
) -> LoadedSources:
    """Read every input. One that cannot be read is refused with a finding, and the others go on."""
    datasets = dict.fromkeys(item.dataset for item in fetched.inputs)
    sizes = {dataset: stored.in_dataset(dataset) if stored else None for dataset in datasets}
    items = (monitor or Monitor()).track(fetched.inputs, len(fetched.inputs), Message("progress-reading"))
    results = {item: _loaded_or_refused(item, sizes[item.dataset]) for item in items}
    for dataset in datasets:
        results |= _read_again({item: own for item, own in results.items() if item.dataset == dataset}, sizes[dataset])
    sources = tuple(result for result in results.values() if not isinstance(result, Finding))
    refused = {item: result for item, result in results.items() if isinstance(result, Finding)}
    return LoadedSources(sources, refused, fetched.findings, fetched.is_everything)


def findings_by_source(
    general: Iterable[Finding], refused: Mapping[Input, Finding], of_sources: Iterable[tuple[Input, Iterable[Finding]]]
) -> pd.DataFrame:
    """A frame of findings, with the name of the source that each is about."""
    pairs: list[tuple[str | None, Finding]] = [(None, item) for item in general]
    pairs += [(source.name, reason) for source, reason in refused.items()]
    pairs += [(source.name, item) for source, findings in of_sources for item in findings]
    return findings_frame("source", pairs)


def _read_again(results: Mapping[Input, _LoadedOrRefused], stored: KnownSizes | None) -> dict[Input, _LoadedOrRefused]:
    """Read again each file whose unit is uncertain, if the other files give the size of its regions."""
    cells = {item: result if isinstance(result, Finding) else result[1] for item, result in results.items()}
    uncertain = [item for item, own in cells.items() if has_uncertain_unit(own)]
    if len(cells) < 2 or not uncertain:
        return {}
    others = SizesInOtherFiles(own for own in cells.values() if isinstance(own, Loaded))
    known_sizes = others.after_stored(stored)
    return {item: _loaded_or_refused(item, known_sizes) for item in uncertain if others.may_decide_unit(cells[item])}


def _loaded_or_refused(item: Input, known_sizes: KnownSizes | None) -> _LoadedOrRefused:
    try:
        return _loaded(item, known_sizes)
    except Refusal as refusal:
        return refusal.finding


def _loaded(item: Input, known_sizes: KnownSizes | None) -> tuple[Original, Loaded]:
    data = read_bytes(Path(item.origin)) if item.data is None else item.data
    if not item.may_be_export:
        refuse_own_export(data, item)
    loaded = reader.load(data, item.name, item.hints, known_sizes, folder_names(item))
    make_read_only(loaded.figures)
    _validated_cells(loaded, item)
    sha256 = hashlib.sha256(data).hexdigest()
    return Original(item, sha256, len(data), packed(sha256, data)), loaded


def _validated_cells(loaded: Loaded, item: Input) -> pd.DataFrame:
    cells = pd.DataFrame({name: loaded.figures[name] for name in UNSTORED_TABLES["cells"].columns}, copy=False)
    return validated_reading("cells", cells, item.name)
