"""The step `store sources`: the bytes and figures of each new source, and which figures are now current."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from attrs import frozen

from leslie_tasks.core.findings import Finding, errors_among, finding
from leslie_tasks.core.request import Input, Job
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.session import Run
from leslie_tasks.stages.clean import CleanedSource
from leslie_tasks.stages.reconcile import REGION, ReconciledSources
from leslie_tasks.store import sources as source_rows
from leslie_tasks.store.copied_tables import copied_tables
from leslie_tasks.store.frames import append, insert, next_id
from leslie_tasks.store.region_rows import save_registry


@frozen(eq=False, repr=False)
class StoredSources:
    """What a run's inputs did to the store. Regions are listed by dataset."""

    touched: Mapping[str, np.ndarray]  # their figures were given or withdrawn
    disputed: Mapping[str, np.ndarray]  # two of the inputs disagree about them
    findings_by_input: Mapping[Input, Sequence[Finding]]  # for each input that was cleaned; disagreements come first


def store_sources(reconciled: ReconciledSources, run: Run) -> StoredSources:
    """Store the new sources, and withdraw those that the request retracts."""
    sources = reconciled.sources
    run.log.show_only(_asked_for(run.request.jobs, run.registry))
    run.log.add(reconciled.findings)
    _store(sources, run)
    save_registry(run.con, run.registry)
    run.log.add(copied_tables(run.con, run.outcome.run_id))
    touched = [source.series[REGION].drop_duplicates() for source in sources if len(source.series)]
    if run.request.retract:
        touched.append(source_rows.retract(run.con, run.request.retract, run.outcome.run_id))
        run.outcome.retracted = len(run.request.retract)
    findings_by_input = {
        source.original.input: [*reconciled.disputes.get(source.original.input, ()), *source.findings]
        for source in sources
    }
    regions = _by_dataset(pd.concat(touched)) if touched else {}
    return StoredSources(regions, _by_dataset(reconciled.disputed), findings_by_input)


def _asked_for(jobs: Sequence[Job], registry: Registry) -> set[int] | None:
    """The regions whose figures can reach the models that were asked for by name; None if any can."""
    if not jobs or not all(job.regions and not job.settings.control_to_parent for job in jobs):
        return None
    with_parts = any(job.settings.roll_up for job in jobs)
    return registry.family_of([text for job in jobs for text in job.regions], with_parts=with_parts)


def _by_dataset(pairs: pd.DataFrame) -> dict[str, np.ndarray]:
    regions = pairs.groupby("dataset", sort=False)["region_id"]
    return {name: np.unique(ids.to_numpy(dtype=np.int32)) for name, ids in regions}


def _store(sources: Sequence[CleanedSource], run: Run) -> None:
    first_id, added = next_id(run.con, "sources", "source_id"), dict[int, CleanedSource]()
    to_store: list[Finding] = []
    has_main_table = not all(map(_is_side_table, sources))
    for source in sources:
        shown = list(source.findings)
        if source.series.empty:
            to_store += source.findings
        else:
            already_stored = source_rows.same_source_stored(run.con, source.original.content, source.series)
            source_id = already_stored or _copy_among(added, source)
            if source_id is None:
                source_id = first_id + len(added)
                added[source_id] = source
                to_store += [item.about(source_id=source_id) for item in source.findings]
            else:
                errors = errors_among(source.findings, run.request.strict)
                to_store += [item.about(source_id=source_id) for item in errors]
                shown.append(finding("already-loaded", name=source.original.input.name))
            run.outcome.source_ids.append(source_id)
        if source.original.input.folder and has_main_table and _is_side_table(source):
            shown = [item for item in shown if item.severity != "note"]
        regions = source.series["region_id"].to_numpy() if len(source.series) else None
        run.log.show_about_file(shown, regions)
    run.log.add_unshown(to_store)
    run.outcome.sources_added = len(added)
    if added:
        regions = _insert(added, run)
        revisions = source_rows.revisions_by(run.con, run.outcome.run_id)
        run.log.add([finding("revised", name=name, count=count).about(source_id=at) for at, name, count in revisions])
        source_rows.settle_revisions(run.con, regions)


def _is_side_table(source: CleanedSource) -> bool:
    """Whether no model can use it. In a folder, the notes on how such a table was read are stored but not shown."""
    return source.series.empty or bool((source.series["measure"] == "population_total").all())


def _copy_among(added: Mapping[int, CleanedSource], source: CleanedSource) -> int | None:
    """The id of a source in `added` that has the same content and gave the same series, under another name."""
    for source_id, other in added.items():
        if other.original.content == source.original.content and other.series.equals(source.series):
            return source_id
    return None


def _insert(added: Mapping[int, CleanedSource], run: Run) -> np.ndarray:
    """Insert the sources with their bytes, series and figures. Returns the regions that have new figures."""
    source_rows.keep_bytes(run.con, {source.original.sha256: source.original.pieces for source in added.values()})
    rows, all_series, first_id = [], [], next_id(run.con, "series", "series_id")
    for source_id, source in added.items():
        original, series, figures = source.original, source.series.drop(columns="place"), source.figures
        rows.append(
            {
                "source_id": source_id,
                "run_id": run.outcome.run_id,
                "dataset": original.input.dataset,
                "name": original.input.name,
                "sha256": original.sha256,
                "loaded_at": run.request.started_at,
                "origin": original.input.origin.encode(errors="replace").decode(),
                "size_bytes": original.size_bytes,
                "content_key": original.content[1],
                "hints": original.input.hints.json,
            }
        )
        all_series.append(series.assign(series_id=first_id + series.index, source_id=source_id))
        some_dropped = len(series) <= figures["series_id"].iloc[-1]
        if some_dropped:
            figures = figures[figures["series_id"].isin(series.index)]
        append(run.con, "figures", figures.assign(series_id=figures["series_id"] + first_id))
        first_id += int(series.index.max()) + 1
    series = pd.concat(all_series, ignore_index=True).assign(is_current=True)
    insert(run.con, "sources", pd.DataFrame(rows))
    insert(run.con, "series", series)
    return series["region_id"].unique()
