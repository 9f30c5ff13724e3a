"""Inputs read as a run reads them, but with no store: what `leslie inspect` shows and `read_table` returns."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding, Refusal, errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import DEFAULT_DATASET, Input, NamedFiles
from leslie_tasks.ingest.files import find_files
from leslie_tasks.ingest.layout.figures import Loaded
from leslie_tasks.ingest.layout.reader import check_hints
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.direct import read
from leslie_tasks.stages.clean import CleanedSource, observations_of
from leslie_tasks.stages.fetch import Tables, fetch_inputs, inputs_from, name_of
from leslie_tasks.stages.reconcile import reconcile
from schemas.vocabulary import SEVERITIES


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
    """Each file with all its figures, also those that another file repeats or contradicts."""
    loaded, cleaned = read(fetch_inputs([NamedFiles(paths, hints=hints)]), None, monitor)
    registry = Registry()
    reconciled = reconcile(cleaned, registry)
    cells = {original.input: cells for original, cells in loaded.sources}
    as_typed = {str(file.resolve()): file for file in find_files(paths)[0]}
    files = [
        PreviewedFile(as_typed[item.origin], cells[item], _with_levels(source, registry), list(source.findings))
        for source in reconciled.as_given
        if (item := source.original.input) not in reconciled.skipped
    ]
    return Preview(files, list(reconciled.findings))


def _with_levels(source: CleanedSource, registry: Registry) -> pd.DataFrame:
    if source.series.empty:
        return pd.DataFrame()
    frame, areas = source.observations(registry), registry.areas
    ids = frame["region_id"]
    depths = {region: len(list(areas.ancestors(region))) for region in ids.unique().tolist()}
    return frame.assign(level=ids.map(areas.level), depth=ids.map(depths))


class _Findings(list[Finding]):
    """A list whose deep copy shares the findings.

    pandas makes a deep copy of `attrs` in every operation, which would be slow with thousands of findings.
    """

    def __deepcopy__(self, memo: object) -> _Findings:
        return _Findings(self)


def read_table(
    path: Tables,
    *,
    region: str | None = None,
    year: int | None = None,
    sex: str | None = None,
    unit: str | None = None,
    measure: str | None = None,
    sheet: str | None = None,
    date: str | None = None,
    period: str | None = None,
    page: int | None = None,
) -> pd.DataFrame:
    """The figures of a file or a DataFrame, in persons, with columns as in the view `observations`.

    `path` may also be a list of those, or a mapping of names to frames. The column `source` then tells them apart.
    The keywords say what the table does not, like the `--as-*` flags. `.attrs["findings"]` lists what was inferred and
    what was set aside. Raises `LeslieError` if nothing can be read, and warns if only a part can.
    """
    hints = check_hints(Hints(region, year, sex, unit, measure, sheet, date, period, page))
    if isinstance(path, str | PathLike):
        file = Path(path)
        inputs: Sequence[NamedFiles | Input] = [
            Input(name_of(file), str(file.absolute()), hints=hints, may_be_export=True)
        ]
    else:
        inputs = inputs_from(path, DEFAULT_DATASET, hints)
    registry = Registry()
    reconciled = reconcile(read(fetch_inputs(inputs), None, None).cleaned, registry)
    of_sources = [replace(item, place=None) for source in reconciled.as_given for item in source.findings]
    findings = [*reconciled.findings, *of_sources]
    frame, errors = observations_of(reconciled.sources, registry), errors_among(findings)
    if frame.empty:
        if not findings:
            raise LeslieError(Message("input-is-empty"))
        raise Refusal(max(findings, key=lambda item: SEVERITIES.index(item.severity)))
    if errors:
        more = f" (and {len(errors) - 1:,} more errors, in .attrs['findings'])" if len(errors) > 1 else ""
        names = ", ".join(frame["source"].unique())
        warnings.warn(f"Part of {names} was not read. {errors[0].message}{more}", stacklevel=2)
    if isinstance(path, str | PathLike | pd.DataFrame):
        frame = frame.drop(columns="source")
    frame.attrs["findings"] = _Findings(findings)
    return frame
