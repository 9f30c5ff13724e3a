"""Files read as a run reads them, with no store: what `leslie inspect` shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Paths
from leslie_tasks.ingest.files import find_files
from leslie_tasks.ingest.folders import with_skips_folded
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.agreement import compared
from leslie_tasks.runs.storing_sources import with_regions
from leslie_tasks.stages.clean import CleanedSource, clean
from leslie_tasks.stages.fetch import fetch_inputs
from leslie_tasks.stages.load import load


@dataclass(frozen=True)
class PreviewedFile:
    path: Path
    loaded: Loaded
    frame: pd.DataFrame  # like the view `observations`, with each region's `level` and `depth`: how many contain it
    findings: list[Finding]


@dataclass(frozen=True)
class Preview:
    files: list[PreviewedFile]
    findings: list[Finding]  # about folders, files that were refused, and the files beside each other


def preview(paths: Sequence[Path], hints: Hints, monitor: Monitor | None = None) -> Preview:
    loaded = load(fetch_inputs([Paths(paths, hints=hints)]), None, monitor)
    cleaned, registry = clean(loaded), Registry()
    sources = [with_regions(source, registry) for source in cleaned.sources]
    agreement = compared(sources, registry)
    cells = {original.input: reading for original, reading in loaded.sources}
    as_typed = {str(file.resolve()): file for file in find_files(paths)[0]}
    files = [
        PreviewedFile(as_typed[item.origin], cells[item], _figures(source, registry), list(source.findings))
        for source in sources
        if (item := source.original.input) not in agreement.skipped
    ]
    return Preview(files, with_skips_folded([*cleaned.findings, *cleaned.refused.values(), *agreement.findings]))


def _figures(source: CleanedSource, registry: Registry) -> pd.DataFrame:
    if source.series.empty:
        return pd.DataFrame()
    areas, ids = registry.areas, source.series["region_id"]
    depths = {at: len(list(areas.ancestors(at))) for at in ids.unique().tolist()}
    series = source.series[["region_id", "sex", "year", "year_end", "reference_date"]].assign(
        region=ids.map(areas.name), region_code=ids.map(areas.code), level=ids.map(areas.level), depth=ids.map(depths)
    )
    return source.figures.join(series, on="series_id", how="inner").astype({"measure": "str", "sex": "str"})
