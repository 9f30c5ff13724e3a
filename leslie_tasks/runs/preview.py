"""Files read as a run reads them, with no store: what `leslie inspect` shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Paths
from leslie_tasks.ingest.cleaning import cleaner
from leslie_tasks.ingest.contract import Cleaned
from leslie_tasks.ingest.folders import with_skips_folded
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.observations import observations
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.agreement import compared
from leslie_tasks.runs.storing_sources import with_regions
from leslie_tasks.stages.clean import clean
from leslie_tasks.stages.fetch import fetch_inputs
from leslie_tasks.stages.load import load


@dataclass(frozen=True)
class PreviewedFile:
    path: Path
    loaded: Loaded
    frame: pd.DataFrame  # as `observations` gives it, with each region's `level` and `depth`: how many contain it
    findings: list[Finding]


@dataclass(frozen=True)
class Preview:
    files: list[PreviewedFile]
    findings: list[Finding]  # about folders, files that were refused, and the files beside each other


def preview(paths: Sequence[Path], hints: Hints) -> Preview:
    loaded = load(fetch_inputs([Paths(paths, hints=hints)]))
    cleaned, registry = clean(loaded), Registry()
    agreement = compared([with_regions(source, registry) for source in cleaned.sources], registry)
    cells = {original.input: reading for original, reading in loaded.sources}
    files = []
    for source in agreement.sources:
        item = source.original.input
        if item not in agreement.skipped:
            frame, findings = _with_levels(cleaner.clean(cells[item]))
            path = Path(item.origin)
            shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
            files.append(PreviewedFile(shown, cells[item], frame, findings))
    return Preview(files, with_skips_folded([*cleaned.findings, *cleaned.refused.values(), *agreement.findings]))


def _with_levels(cleaned: Cleaned) -> tuple[pd.DataFrame, list[Finding]]:
    frame, findings = observations(cleaned)
    registry = Registry()
    registry.resolve(cleaned.places)  # a new registry gives the same places the same ids
    areas = registry.areas
    depths = {at: len(list(areas.ancestors(at))) for at in frame["region_id"].unique().tolist()}
    return frame.assign(level=frame["region_id"].map(areas.level), depth=frame["region_id"].map(depths)), findings
