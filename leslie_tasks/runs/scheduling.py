"""The chunks that a run builds, in the order in which they must be stored."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import finding
from leslie_tasks.core.messages import Message
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Control, Family
from leslie_tasks.model.chunk import Chunk, in_chunks
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.runs.totals_only import only_totalled, tell_of_curves
from leslie_tasks.store.changes import dataset_names
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.models import built_models, controls_from
from leslie_tasks.store.official import OfficialProjection, official_changed
from leslie_tasks.store.run_rows import record_job
from leslie_tasks.store.targets import changed_since, given_now, targets_of


def chunks_of(stored: StoredSources, run: Run) -> Iterator[Chunk]:
    """Those of every job; then, to be checked and no more, the regions with new figures that no job covered.

    The caller puts each chunk in the run's queue. All are stored by the time that this ends.
    """
    unchecked = dict(stored.touched)
    for job in sorted(run.request.jobs, key=lambda job: bool(job.settings.control_to)):
        if (official := job.settings.control_to) in unchecked:  # before anything is scaled to it
            yield from _only_checked(run, official, unchecked.pop(official))
        covered = yield from _of_job(job, stored, run)
        if job.dataset in unchecked:
            unchecked[job.dataset] = np.setdiff1d(unchecked[job.dataset], covered)
    for name, regions in unchecked.items():
        yield from _only_checked(run, name, regions)


def _only_checked(run: Run, name: str, regions: np.ndarray) -> Iterator[Chunk]:
    return _Passes(run, StoredDataset(run.con, name, run.registry), None).one(regions)


def _of_job(job: Job, stored: StoredSources, run: Run) -> Generator[Chunk, None, np.ndarray]:
    """Returns the regions that it covered."""
    dataset, settings = StoredDataset(run.con, job.dataset, run.registry), job.settings
    models_before = len(run.outcome.model_ids)
    regions, sums, findings = targets_of(dataset, job, _scope(job, dataset, stored, run))
    run.log.add(findings)
    official = OfficialProjection(dataset, job, sums) if settings.control_to else None
    if official:
        if official.is_empty:
            run.log.add([finding("control-no-dataset", dataset=settings.control_to, datasets=dataset_names(run.con))])
            return regions[:0]
        regions = official.with_siblings(regions)
    regions = regions[~np.isin(regions, stored.disputed.get(job.dataset, []))]
    passes = _Passes(run, dataset, settings, sums, official)
    yield from passes.top_down(regions) if settings.control_to_parent else passes.one(regions)
    totalled = only_totalled(dataset, regions)
    has_curves = tell_of_curves(run, job.dataset, totalled)
    has_models = len(run.outcome.model_ids) > models_before
    if job.scope != "changed" and not (has_models or has_curves or run.log.has_errors):
        key = "totals-give-nothing" if len(totalled) else "nothing-to-model"
        run.log.add([finding(key, dataset=job.dataset, datasets=dataset_names(run.con))])
    if job.scope != "loaded":
        record_job(run.con, run.outcome.run_id, job)
    return regions


def _scope(job: Job, dataset: StoredDataset, stored: StoredSources, run: Run) -> np.ndarray:
    reaches_cousins = job.settings.control_to and job.settings.control_to_parent  # up by one, and down by the other
    if job.scope == "all" or reaches_cousins:
        return dataset.regions()
    if job.scope == "loaded":
        return given_now(dataset, stored.touched.get(job.dataset, np.empty(0, np.int32)), run.outcome.source_ids)
    return dataset.regions() if official_changed(dataset, job) else changed_since(dataset, job)


@dataclass(frozen=True)
class _Passes:
    """Over the regions of a dataset. The chunks of one pass do not depend on one another."""

    run: Run
    dataset: StoredDataset
    settings: Settings | None  # None: check the figures and build nothing
    sums: pd.DataFrame | None = None
    official: OfficialProjection | None = None

    def one(self, regions: np.ndarray, parents: np.ndarray | None = None) -> Iterator[Chunk]:
        """Given their `parents`, siblings stay together. When it ends all are stored, and `run.answers` are theirs."""
        run, dataset, official = self.run, self.dataset, self.official
        together = official.kept_together(regions, regions if parents is None else parents) if official else parents
        pieces = in_chunks(regions, self.settings, together)
        run.answers.clear()
        for piece in run.monitor.track(pieces, len(pieces), Message("progress-modelling")):
            built = built_models(run.con, dataset.name, piece)["fingerprint"].to_numpy()
            wholes = official.wholes(piece) if official else None
            yield Chunk(dataset.name, self.settings, *dataset.figures(piece, self.sums), built, wholes=wholes)
        run.queue.store_the_rest()

    def top_down(self, regions: np.ndarray) -> Iterator[Chunk]:
        """Parents before children, so that each family can be scaled to a projection that is already final."""
        run, dataset = self.run, self.dataset
        parents = dataset.parents[regions]
        depth = np.count_nonzero([np.zeros_like(regions), *dataset.ancestors(regions)], axis=0)
        controls: Mapping[Family, Control] = {}
        for level in np.unique(depth):
            here = depth == level
            for chunk in self.one(regions[here], parents[here]):
                yield chunk if level == depth.min() else replace(chunk, parents=dataset.parents, controls=controls)
            answers = [frame[frame["region_id"].isin(parents)] for frame in run.answers]
            controls = controls_from(run.con, pd.concat(answers)) if answers else {}
