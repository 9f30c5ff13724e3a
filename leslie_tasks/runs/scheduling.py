"""The chunks that a run builds, in the order in which they must be stored."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from leslie_tasks.core.console import with_progress
from leslie_tasks.core.findings import finding
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Control, Family
from leslie_tasks.model.chunk import Chunk, in_chunks
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.store.changes import dataset_names
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.models import built_models, controls_from
from leslie_tasks.store.run_rows import record_job
from leslie_tasks.store.targets import changed_since, given_now, targets_of


def chunks_of(stored: StoredSources, run: Run) -> Iterator[Chunk]:
    """Those of every job; then, to be checked and no more, the regions with new figures that no job covered.

    The caller puts each chunk in the run's queue. All are stored by the time that this ends.
    """
    unchecked = dict(stored.touched)
    for job in run.request.jobs:
        covered = yield from _of_job(job, stored, run)
        if job.dataset in unchecked:
            unchecked[job.dataset] = np.setdiff1d(unchecked[job.dataset], covered)
    for name, regions in unchecked.items():
        yield from _one_pass(run, StoredDataset(run.con, name, run.registry), in_chunks(regions, None), None)


def _of_job(job: Job, stored: StoredSources, run: Run) -> Generator[Chunk, None, np.ndarray]:
    """Returns the regions that it covered."""
    dataset, settings = StoredDataset(run.con, job.dataset, run.registry), job.settings
    models_before = len(run.outcome.model_ids)
    if job.scope == "loaded":
        scope = given_now(dataset, stored.touched.get(job.dataset, np.empty(0, np.int32)), run.outcome.source_ids)
    else:
        scope = dataset.regions() if job.scope == "all" else changed_since(dataset, job)
    regions, sums, findings = targets_of(dataset, job, scope)
    run.log.add(findings)
    regions = regions[~np.isin(regions, stored.disputed.get(job.dataset, []))]
    if settings.control_to_parent:
        yield from _top_down(run, dataset, regions, settings, sums)
    else:
        yield from _one_pass(run, dataset, in_chunks(regions, settings), settings, sums)
    if job.scope != "changed" and len(run.outcome.model_ids) == models_before and not run.log.has_errors:
        run.log.add([finding("nothing-to-model", dataset=job.dataset, datasets=dataset_names(run.con))])
    if job.scope != "loaded":
        record_job(run.con, run.outcome.run_id, job)
    return regions


def _top_down(
    run: Run, dataset: StoredDataset, regions: np.ndarray, settings: Settings, sums: pd.DataFrame | None
) -> Iterator[Chunk]:
    """Parents before children, so that each family can be scaled to a projection that is already final."""
    parents = dataset.parents[regions]
    depth = np.count_nonzero([np.zeros_like(regions), *dataset.ancestors(regions)], axis=0)
    controls: Mapping[Family, Control] = {}
    for level in np.unique(depth):
        here = depth == level
        for chunk in _one_pass(run, dataset, in_chunks(regions[here], settings, parents[here]), settings, sums):
            yield chunk if level == depth.min() else replace(chunk, parents=dataset.parents, controls=controls)
        answers = [frame[frame["region_id"].isin(parents)] for frame in run.answers]
        controls = controls_from(run.con, pd.concat(answers)) if answers else {}


def _one_pass(
    run: Run,
    dataset: StoredDataset,
    pieces: list[np.ndarray],
    settings: Settings | None,
    sums: pd.DataFrame | None = None,
) -> Iterator[Chunk]:
    """Chunks that do not depend on one another. When it ends they are stored, and `run.answers` are theirs."""
    run.answers.clear()
    for regions in with_progress(pieces, len(pieces), "Modelling"):
        built = built_models(run.con, dataset.name, regions)["fingerprint"].to_numpy()
        yield Chunk(dataset.name, settings, *dataset.figures(regions, sums), built)
    run.queue.store_the_rest()
