"""The chunks that a run builds, in the order in which they must be stored."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import finding
from leslie_tasks.core.messages import Message
from leslie_tasks.core.request import Job
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.chunk import Chunk, in_chunks
from leslie_tasks.model.scaling.official_plan import OfficialPlan, base_counts
from leslie_tasks.model.scaling.targets import Scaling
from leslie_tasks.model.scaling.to_parent import Parents, levels_from_the_top, parent_projections
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.runs.totals_only import log_growth_curves, with_totals_only
from leslie_tasks.store.changes import dataset_names
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.models import built_models
from leslie_tasks.store.run_rows import record_job
from leslie_tasks.store.scaling_inputs import count_totals, official_figures, projections_in_run
from leslie_tasks.store.targets import changed_since, given_now, official_changed, targets_of

# Chunks that do not depend on each other, and so can be built at the same time.
Pass = Iterator[Chunk]


def passes_of(stored: StoredSources, run: Run) -> Iterator[Pass]:
    """The passes of every job. Then come the regions with new figures that no job covered, which are only checked.

    A pass may depend on the results of the passes before it. So the caller must store all chunks of a pass before it
    asks for the next one.
    """
    unchecked = dict(stored.touched)
    for job in sorted(run.request.jobs, key=lambda job: bool(job.settings.control_to)):
        if (official := job.settings.control_to) in unchecked:  # before anything is scaled to it
            yield _only_checked(run, official, unchecked.pop(official))
        covered = yield from _passes_of_job(job, stored, run)
        if job.dataset in unchecked:
            unchecked[job.dataset] = np.setdiff1d(unchecked[job.dataset], covered)
    for name, regions in unchecked.items():
        yield _only_checked(run, name, regions)


def one_chunk(job: Job, stored: StoredSources, run: Run) -> Chunk:
    """All regions of a job that scales nothing, however many they are."""
    dataset = StoredDataset(run.con, job.dataset, run.registry)
    regions, sums, findings = targets_of(dataset, job, dataset.regions())
    run.log.add(findings)
    regions = regions[~np.isin(regions, stored.disputed.get(job.dataset, []))]
    return _ChunkReader(run, dataset, job.settings, sums).chunk(regions)


def _only_checked(run: Run, dataset: str, regions: np.ndarray) -> Pass:
    return _ChunkReader(run, StoredDataset(run.con, dataset, run.registry), None).chunks(regions)


def _passes_of_job(job: Job, stored: StoredSources, run: Run) -> Generator[Pass, None, np.ndarray]:
    """Returns the regions that the job covered."""
    dataset, settings = StoredDataset(run.con, job.dataset, run.registry), job.settings
    models_before = len(run.outcome.model_ids)
    regions, sums, findings = targets_of(dataset, job, _scope(job, dataset, stored, run))
    run.log.add(findings)
    official = None
    if settings.control_to:
        figures = official_figures(StoredDataset(run.con, settings.control_to, run.registry))
        if figures is None:
            run.log.add([finding("control-no-dataset", dataset=settings.control_to, datasets=dataset_names(run.con))])
            return regions[:0]
        official = OfficialPlan(figures, base_counts(count_totals(dataset), sums, settings.base_year), run.registry)
        regions = official.with_siblings(regions)
    regions = regions[~np.isin(regions, stored.disputed.get(job.dataset, []))]
    reader = _ChunkReader(run, dataset, settings, sums, official)
    if settings.control_to_parent:
        yield from reader.level_by_level(regions)
    else:
        yield reader.chunks(regions)

    without_ages = with_totals_only(dataset, regions)
    has_curves = log_growth_curves(run, job.dataset, without_ages)
    has_models = len(run.outcome.model_ids) > models_before
    if job.scope != "changed" and not (has_models or has_curves or run.log.has_errors):
        key = "totals-give-nothing" if len(without_ages) else "nothing-to-model"
        run.log.add([finding(key, dataset=job.dataset, datasets=dataset_names(run.con))])
    if job.scope != "loaded":
        record_job(run.con, run.outcome.run_id, job)
    return regions


def _scope(job: Job, dataset: StoredDataset, stored: StoredSources, run: Run) -> np.ndarray:
    # With both kinds of scaling a change goes up to the official area, and from there down to every region in it.
    reaches_every_region = job.settings.control_to and job.settings.control_to_parent
    if job.scope == "all" or reaches_every_region:
        return dataset.regions()
    if job.scope == "loaded":
        return given_now(dataset, stored.touched.get(job.dataset, np.empty(0, np.int32)), run.outcome.source_ids)
    return dataset.regions() if official_changed(dataset, job) else changed_since(dataset, job)


@dataclass(frozen=True)
class _ChunkReader:
    """Reads from the store all that the stages need for some regions of a dataset."""

    run: Run
    dataset: StoredDataset
    settings: Settings | None  # None: check the figures and build nothing
    sums: pd.DataFrame | None = None  # under --roll-up
    official: OfficialPlan | None = None  # under --control-to

    def chunks(self, regions: np.ndarray, families: np.ndarray | None = None, parents: Parents | None = None) -> Pass:
        """Regions with the same number in `families` stay in one chunk. Given `parents`, they are scaled to those."""
        if self.official:
            families = self.official.kept_together(regions, regions if families is None else families)
        pieces = in_chunks(regions, self.settings, families)
        for piece in self.run.monitor.track(pieces, len(pieces), Message("progress-modelling")):
            yield self.chunk(piece, parents)

    def chunk(self, regions: np.ndarray, parents: Parents | None = None) -> Chunk:
        dataset = self.dataset
        return Chunk(
            dataset.name,
            self.settings,
            *dataset.figures(regions, self.sums),
            built=built_models(dataset.con, dataset.name, regions)["fingerprint"].to_numpy(),
            scaling=Scaling(parents, self.official.areas_of(regions) if self.official else None),
            region_names={region: dataset.registry.name(region) for region in regions.tolist()},
        )

    def level_by_level(self, regions: np.ndarray) -> Iterator[Pass]:
        """A pass for each level, under --control-to-parent. Every level but the top is scaled to the one above."""
        dataset, parents = self.dataset, None
        for level in levels_from_the_top(regions, dataset.ancestors(regions)):
            yield self.chunks(level, dataset.parents[level], parents)
            with_children = np.intersect1d(level, dataset.parents[regions])
            projected = projections_in_run(dataset, self.run.outcome.run_id, with_children)
            parents = Parents(dataset.parents, parent_projections(projected))
