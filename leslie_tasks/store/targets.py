"""Which regions of a dataset a job covers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.messages import Message
from leslie_tasks.core.request import Job
from leslie_tasks.model.scaling.to_parent import with_relatives
from leslie_tasks.regions.rollup import roll_up
from leslie_tasks.store.datasets import INHERITED, OF_PARENT, StoredDataset
from schemas.tables import SCHEMA as S
from schemas.vocabulary import COUNT_MEASURES


def given_now(dataset: StoredDataset, regions: np.ndarray, source_ids: Sequence[int]) -> np.ndarray:
    """`regions`, and those that inherit a figure from one of these sources."""
    return _with_heirs(dataset, regions, f"list_contains({list(source_ids)}, source_id)")


def changed_since(dataset: StoredDataset, job: Job) -> np.ndarray:
    """Regions whose figures or models have changed since this same job last ran."""
    last = dataset.con.execute(f"SELECT max(run_id) FROM {S}.jobs WHERE job_key = ?", [job.key]).fetchall()[0][0]
    if last is None:
        return dataset.regions()
    newer = f"source_id IN (SELECT source_id FROM {S}.sources WHERE run_id > {last} OR retracted_run_id > {last})"
    asked = f"SELECT region_id FROM {S}.models JOIN {S}.model_requests p USING (model_id) WHERE p.run_id > {last}"
    changed = dataset.regions(f"({newer} OR region_id IN ({asked}))")
    return _with_heirs(dataset, changed, newer)


def official_changed(dataset: StoredDataset, job: Job) -> bool:
    """Whether the dataset that a job is scaled to has gained or lost a source since the job last ran."""
    changed = dataset.con.execute(
        f"""SELECT max(coalesce(retracted_run_id, run_id)) > (SELECT max(run_id) FROM {S}.jobs WHERE job_key = ?)
            FROM {S}.sources WHERE dataset = ?""",
        [job.key, job.settings.control_to],
    )
    return bool(changed.fetchall()[0][0])


def _with_heirs(dataset: StoredDataset, regions: np.ndarray, where: str) -> np.ndarray:
    """`regions`, and all regions that may inherit a series matching `where` from an area around them."""
    areas, parents = (dataset.regions(f"{where} AND {taken}") for taken in (INHERITED, OF_PARENT))
    if len(areas) or np.isin(parents, dataset.parents).any():
        all_regions = dataset.regions()
        regions = np.union1d(regions, all_regions[np.isin(dataset.parents[all_regions], parents)])
        for above in dataset.ancestors(all_regions):
            regions = np.union1d(regions, all_regions[np.isin(above, areas)])
    return regions


def targets_of(
    dataset: StoredDataset, job: Job, scope: np.ndarray
) -> tuple[np.ndarray, pd.DataFrame | None, list[Finding]]:
    """The regions to model for a job over `scope`, in order, and under --roll-up the sums that make them."""
    settings, registry = job.settings, dataset.registry
    sums, findings = None, list[Finding]()
    if not (job.regions or settings.roll_up or settings.control_to_parent):
        return scope, sums, findings
    regions, with_figures = scope, dataset.regions()
    if settings.roll_up:
        sums, findings = _sums(dataset, settings.roll_up)
        above = np.unique(np.concatenate([scope, *dataset.ancestors(scope)]))
        findings = [item for item in findings if item.region_id is None or item.region_id in above]
        with_figures = np.union1d(with_figures, sums["owner"])
        candidates = np.intersect1d(above, with_figures)
        regions = np.array([at for at in candidates if registry.areas.level[at] == settings.roll_up], int)
        if settings.control_to_parent:
            regions = np.union1d(regions, scope)
    if job.regions:
        named = [registry.find(text, among=with_figures) for text in job.regions]
        if len(without := np.setdiff1d(named, with_figures)):
            raise LeslieError(
                Message("region-without-figures", dataset=dataset.name, region=registry.label(without[0]))
            )
        regions = np.intersect1d(regions, named) if job.scope == "changed" else np.unique(named)
    if settings.control_to_parent:
        regions = with_relatives(regions, with_figures, dataset.ancestors(with_figures))
    return regions.astype(np.int32), sums, findings


def _sums(dataset: StoredDataset, level: str) -> tuple[pd.DataFrame, list[Finding]]:
    """For each complete area at `level` (the `owner`), the series_id of each count that is added up for it."""
    series = dataset.series(f"measure IN {COUNT_MEASURES}")
    present = series[["region_id", "year", "sex", "series_id"]].assign(
        group=series.groupby(["measure", "sex", "year"], observed=True).ngroup(),
        persons=series["series_total"].where(series["measure"] == "population"),
    )
    members, findings = roll_up(dataset.registry, level, present)
    members = members.merge(present, on=["group", "region_id"]).rename(columns={"parent_id": "owner"})
    return members[["owner", "series_id", "region_id"]], findings
