"""The step `store` for a chunk: its new models, except those with an error, and the findings of the checks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve, frozen

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.batch import SharedFinding
from leslie_tasks.runs.session import Run
from leslie_tasks.stages.harmonise import Harmonised, Screening
from leslie_tasks.stages.output import IMPOSSIBLE, ModelOutput
from leslie_tasks.store import sources
from leslie_tasks.store.frames import append, insert, next_id
from leslie_tasks.store.models import built_models


@frozen(eq=False, repr=False)
class ChunkRows:
    """All that the store takes of a chunk's outputs. Its new models are numbered from 0."""

    dataset: str
    screening: Screening
    requested: pd.DataFrame
    about_regions: Sequence[SharedFinding]
    models: pd.DataFrame  # the region_id, method and fingerprint of each new model, refused or not
    tables: Mapping[str, pd.DataFrame]
    about_models: Sequence[SharedFinding]

    def errors(self, strict: bool = False) -> list[SharedFinding]:
        return [(ids, item) for ids, item in self.about_models if item.graded(strict).severity == "error"]

    def sound(self, strict: bool = False) -> np.ndarray:
        """For each new model, whether it has no error."""
        sound = np.ones(len(self.models), dtype=bool)
        for ids, _ in self.errors(strict):
            sound[ids] = False
        return sound


@frozen(eq=False, repr=False)
class StoredModels:
    model_ids: list[int]  # of the models that a chunk was asked for, new or already built


def rows_of_chunk(harmonised: Harmonised, *later: ModelOutput) -> ChunkRows:
    outputs = harmonised, *later
    tables: dict[str, pd.DataFrame] = {}
    for name, rows in (item for output in outputs for item in output.tables.items()):
        tables[name] = pd.concat([tables[name], rows], ignore_index=True) if name in tables else rows
    return ChunkRows(
        harmonised.dataset,
        harmonised.screening,
        harmonised.requested,
        harmonised.about_regions,
        harmonised.models,
        tables,
        list(_without_repeated_errors(item for output in outputs for item in output.findings)),
    )


def _without_repeated_errors(findings: Iterable[SharedFinding]) -> Iterator[SharedFinding]:
    """A model with an error still passes through the later stages. The rules that it breaks there are not reported."""
    refused: set[int] = set()
    for ids, item in findings:
        if not (item.key == IMPOSSIBLE and refused.issuperset(ids.tolist())):
            yield ids, item
        if item.severity == "error":
            refused.update(ids.tolist())


def store_models(rows: ChunkRows, run: Run) -> StoredModels:
    with_cell = _cell_finder(run, rows.screening.findings)
    sources.set_flags(run.con, rows.screening.changed_flags)
    run.log.add_about_series([with_cell(item) for item in rows.screening.findings], run.outcome.source_ids)
    for regions, item in rows.about_regions:
        run.log.show(item, partial(run.registry.name, regions[0]), len(regions))
    run.log.store(rows.about_regions, "region_id")
    if rows.requested.empty:
        return StoredModels([])
    first_id = next_id(run.con, "models", "model_id")
    if len(rows.models):
        _store_new(
            evolve(rows, about_models=[(ids, with_cell(item)) for ids, item in rows.about_models]), run, first_id
        )
    stored = built_models(run.con, rows.dataset, rows.requested["region_id"].unique())
    requests = rows.requested.merge(stored, on="fingerprint")
    if len(old := requests[requests["model_id"] < first_id].drop_duplicates("model_id").set_index("model_id")):
        run.log.show_stored(old.index.to_numpy(), lambda model_id: run.registry.name(old["region_id"][model_id]))
    insert(run.con, "model_requests", requests[["model_id", "asked"]].assign(run_id=run.outcome.run_id))
    model_ids = requests["model_id"].drop_duplicates().tolist()
    run.outcome.model_ids += model_ids
    return StoredModels(model_ids)


def _cell_finder(run: Run, about_series: Sequence[Finding]) -> Callable[[Finding], Finding]:
    """A function that fills in a finding's `cell`. The checks know a figure only by its series and age."""
    cells = sources.cells_of(run.con, [item.series_id or 0 for item in about_series if "cell" in item.details])

    def with_cell(item: Finding) -> Finding:
        if item.series_id is None or "cell" not in item.details:
            return item
        cell = cells.get((item.series_id, item.details["age"]), "(no row)")
        return replace(item, details={**item.details, "cell": cell})

    return with_cell


def _store_new(rows: ChunkRows, run: Run, first_id: int) -> None:
    errors, sound = rows.errors(run.request.strict), rows.sound(run.request.strict)
    stored = built_models(run.con, rows.dataset, rows.models["region_id"].unique())["fingerprint"]
    sound &= ~rows.models["fingerprint"].isin(stored).to_numpy()  # computed again only for its siblings' sake
    permanent_ids = (first_id + np.cumsum(sound) - 1).astype(np.int32)
    for name, frame in rows.tables.items():
        if not sound.all():
            frame = frame[sound[frame["model_id"].to_numpy()]]
        if name == "models":
            frame = frame.assign(run_id=np.int32(run.outcome.run_id), dataset=rows.dataset)
        append(run.con, name, frame.assign(model_id=permanent_ids[frame["model_id"].to_numpy()]))
    run.outcome.models_built += int(sound.sum())

    regions = rows.models["region_id"].to_numpy()
    standing = [(ids[sound[ids]], item) for ids, item in rows.about_models if sound[ids].any()]
    run.log.store([(regions[ids], item) for ids, item in errors], "region_id")
    run.log.store([(permanent_ids[ids], item) for ids, item in standing], "model_id")

    def label(model: int) -> str:
        return f"{run.registry.name(regions[model])} ({rows.models['method'].iloc[model]})"

    for ids, item in (*errors, *standing):
        run.log.show(item, partial(label, ids[0]), len(ids))
