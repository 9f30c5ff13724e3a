"""The step `store` for cleaned sources: regions resolved, disagreements refused, repeats recognised."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, errors_among, finding
from leslie_tasks.core.request import Input
from leslie_tasks.runs.session import Run
from leslie_tasks.stages.clean import CleanedSource, CleanedSources
from leslie_tasks.store import sources as source_rows
from leslie_tasks.store.frames import append, insert, next_id
from leslie_tasks.store.region_rows import save_registry

_REGION = ["dataset", "region_id"]
_SERIES = [*_REGION, "measure", "sex", "year"]


@dataclass(frozen=True)
class StoredSources:
    """What a run's inputs did to the store. Regions are listed by dataset."""

    touched: Mapping[str, np.ndarray]  # their figures were given or withdrawn
    disputed: Mapping[str, np.ndarray]  # two of the inputs disagree about them


def store_sources(cleaned: CleanedSources, run: Run) -> StoredSources:
    """And withdraw those that the request retracts."""
    run.log.add([*cleaned.findings, *cleaned.refused.values()])
    sources = [_with_regions(source, run) for source in cleaned.sources]
    sources, disputed, disputes = _without_disagreements(sources, run)
    _store(sources, run)
    save_registry(run.con, run.registry)
    touched = [source.series[_REGION].drop_duplicates() for source in sources if len(source.series)]
    if run.request.retract:
        touched.append(source_rows.retract(run.con, run.request.retract, run.outcome.run_id))
        run.outcome.retracted = len(run.request.retract)
    regions = _by_dataset(pd.concat(touched)) if touched else {}
    run.revised_regions += [region for ids in regions.values() for region in ids.tolist()]
    run.findings_by_input = {s.original.input: [*disputes.get(s.original.input, ()), *s.findings] for s in sources}
    return StoredSources(regions, disputed)


def _by_dataset(pairs: pd.DataFrame) -> dict[str, np.ndarray]:
    regions = pairs.groupby("dataset", sort=False)["region_id"]
    return {name: np.unique(ids.to_numpy(dtype=np.int32)) for name, ids in regions}


def _with_regions(source: CleanedSource, run: Run) -> CleanedSource:
    """Its series and findings with their region_id, less the series of places that cannot be used."""
    if source.series.empty:
        return source
    ids, about_places = run.registry.resolve(source.places)
    findings = tuple(
        item if item.place is None or ids[item.place] < 0 else item.about(region_id=int(ids[item.place]))
        for item in (*source.findings, *about_places)
    )
    usable = ids >= 0
    for item in findings:
        if run.request.strict and item.severity == "warning":
            usable[slice(None) if item.place is None else item.place] = False
    place = source.series["place"].to_numpy()
    series = source.series.assign(dataset=source.original.input.dataset, region_id=ids[place])
    return replace(source, series=series[usable[place]], findings=findings)


def _without_disagreements(
    sources: list[CleanedSource], run: Run
) -> tuple[list[CleanedSource], dict[str, np.ndarray], dict[Input, list[Finding]]]:
    """The sources less the series that they give differently; those series' regions; and each input's disputes."""
    parts = [
        source.series[[*_SERIES, "digest"]].assign(source=index, has_ages=source.series["layout"] != "")
        for index, source in enumerate(sources)
        if len(source.series)
    ]
    if not parts:
        return sources, {}, {}
    every, key = pd.concat(parts), [*_SERIES, "has_ages"]
    repeated = every[every.duplicated(key, keep=False)]
    clashing = repeated[repeated.groupby(key, observed=True)["digest"].transform("nunique") > 1]
    findings, disputes = [], dict[Input, list[Finding]]()
    for (_, region_id, measure, year), rows in clashing.groupby([*_REGION, "measure", "year"], observed=True):
        inputs = [sources[index].original.input for index in rows["source"].unique()]
        names_differ = len({item.name for item in inputs}) == len(inputs)
        names = [item.name if names_differ else item.origin for item in inputs]
        details = {"names": names, "region": run.registry.name(region_id), "measure": measure, "year": int(year)}
        findings.append(finding("sources-disagree", **details).about(region_id=int(region_id)))
        for item in inputs:
            disputes.setdefault(item, []).append(findings[-1])
    run.log.add(findings)
    kept = list(sources)
    for index, rows in pd.concat([clashing, repeated[repeated.duplicated([*key, "source"])]]).groupby("source"):
        kept[index] = replace(kept[index], series=kept[index].series.drop(rows.index.unique()))
    return kept, _by_dataset(clashing), disputes


def _store(sources: list[CleanedSource], run: Run) -> None:
    first_id, added, findings = next_id(run.con, "sources", "source_id"), dict[int, CleanedSource](), list[Finding]()
    for source in sources:
        if source.series.empty:
            findings += source.findings
            continue
        source_id = source_rows.stored_twin(run.con, source.original.content, source.series) or _copy_among(
            added, source
        )
        if source_id is None:
            source_id = first_id + len(added)
            added[source_id] = source
            findings += [item.about(source_id=source_id) for item in source.findings]
        else:
            findings += [item.about(source_id=source_id) for item in errors_among(source.findings, run.request.strict)]
            for item in [*source.findings, finding("already-loaded", name=source.original.input.name)]:
                run.log.show(item)
        run.outcome.source_ids.append(source_id)
    run.log.add(findings)
    run.outcome.sources_added = len(added)
    if added:
        regions = _insert(added, run)
        revisions = source_rows.revisions_by(run.con, run.outcome.run_id)
        run.log.add([finding("revised", name=name, count=count).about(source_id=at) for at, name, count in revisions])
        source_rows.settle_revisions(run.con, regions)


def _copy_among(added: Mapping[int, CleanedSource], source: CleanedSource) -> int | None:
    """The id of the same content under another name, if that did not change how it was read."""
    for source_id, other in added.items():
        if other.original.content == source.original.content and other.series.equals(source.series):
            return source_id
    return None


def _insert(added: Mapping[int, CleanedSource], run: Run) -> np.ndarray:
    """Returns the regions that have new figures."""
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
