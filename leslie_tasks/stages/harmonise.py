"""Harmonise: check each region's series against one another, choose a model's inputs, and bring them to one grid."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from attrs import field, frozen

from leslie_tasks.core.ages import OPEN
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchFinding, SharedFinding
from leslie_tasks.model.batching import batches_of
from leslie_tasks.model.checks.screening import SeriesCheckResults, check_series
from leslie_tasks.model.checks.whole_sources import children_missing
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.model.grouping import Group, groups_of
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.plan import SeriesKind, Slot
from leslie_tasks.model.regrouping import regroup
from leslie_tasks.model.scaling.targets import NO_SCALING, Scaling
from leslie_tasks.model.series import SeriesSet
from leslie_tasks.stages.output import ModelOutput, findings_frame
from leslie_tasks.store.blocks import NULL, Block, Words


@dataclass(frozen=True)
class Lineage:
    """Where a batch's inputs came from."""

    how: Mapping[Slot, Words]  # what was done to each region's published figures
    series: tuple[tuple[str, np.ndarray, np.ndarray], ...]  # a role, ids of models, and the series_id that each took


@dataclass(frozen=True)
class Screening:
    """The result of checking a chunk's series."""

    changed_flags: pd.DataFrame  # series_id and flag, where that is not the stored one
    findings: tuple[Finding, ...]


@frozen(kw_only=True, eq=False, repr=False)
class Harmonised(ModelOutput):
    """The models that a chunk needs and the store lacks, in batches, each with its inputs on one grid."""

    dataset: str
    screening: Screening
    batches: tuple[tuple[Batch, Lineage], ...] = ()
    requested: pd.DataFrame = field(factory=pd.DataFrame)  # every model asked for, new or already built
    about_regions: tuple[SharedFinding, ...] = ()  # why some cannot be built, by region_id
    scaling: Scaling = NO_SCALING
    region_names: Mapping[int, str] = field(factory=dict)

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for batch, lineage in self.batches:
            yield "harmonised", _block(batch, lineage.how)
            for role, model_ids, series_ids in lineage.series:
                yield "inputs", Block(model_id=model_ids, series_id=series_ids, role=role)

    def _findings_frame(self) -> pd.DataFrame:
        """Also the findings about figures and about regions, which belong to no model."""
        by_id = [(item.region_id or 0, item) for item in self.screening.findings]
        by_id += [(region, item) for regions, item in self.about_regions for region in regions.tolist()]
        others = findings_frame("region", ((self.region_names.get(region), item) for region, item in by_id))
        return pd.concat([super()._findings_frame(), others], ignore_index=True)


def harmonise(chunk: Chunk) -> Harmonised:
    checked = check_series(chunk.figures)
    screening = _screening(chunk, checked)
    if chunk.settings is None or chunk.links.empty:
        return Harmonised(models=_models([], {}), dataset=chunk.dataset, screening=screening)
    batching = batches_of(chunk, chunk.settings, groups_of(chunk, checked))
    batches, findings = [], []
    for planned, group in batching.unbuilt:
        batch, lineage = _with_inputs(planned, group, chunk.figures)
        batches.append((batch, lineage))
        notes = [(batch.all_rows, note) for note in batch.plan.notes]
        findings += batch.by_model([*notes, *_findings_of_inputs(batch, group, checked), *_empty_base_count(batch)])
    return Harmonised(
        models=_models([batch for batch, _ in batches], chunk.region_names),
        scaling=chunk.scaling,
        region_names=chunk.region_names,
        dataset=chunk.dataset,
        screening=screening,
        batches=tuple(batches),
        requested=batching.requested,
        about_regions=tuple(batching.about_regions),
        findings=tuple(findings),
    )


def _models(batches: Sequence[Batch], region_names: Mapping[int, str]) -> pd.DataFrame:
    """A row for each model, in the order of their ids."""
    sizes = [len(batch.ids) for batch in batches]
    nothing = np.empty(0, np.int64)
    regions = pd.Series(np.concatenate([nothing, *(batch.regions for batch in batches)]))
    return pd.DataFrame(
        {
            "model_id": np.arange(len(regions)),
            "region_id": regions,
            "region": regions.map(region_names),
            "method": np.repeat([batch.plan.method for batch in batches], sizes),
            "scenario": np.repeat([batch.scenario.name for batch in batches], sizes),
            "base_year": np.repeat([batch.plan.base_year for batch in batches], sizes),
            "fingerprint": np.concatenate([nothing, *(batch.fingerprints for batch in batches)]),
            "has_error": False,
        }
    )


def _screening(chunk: Chunk, checked: SeriesCheckResults) -> Screening:
    """A parent's count is checked here too, but reported with its own region."""
    figures, links = chunk.figures, chunk.links
    is_own = np.zeros(len(figures.series), dtype=bool)
    is_own[links["row"][~links["inherited"]]] = True
    flags = pd.DataFrame({"series_id": figures.series["series_id"], "flag": pd.array(checked.flag, "str")})
    changed = flags["flag"].fillna("") != figures.series["flag"].astype("str").fillna("")
    findings = [item for row, items in checked.findings.items() if is_own[row] for item in items]
    return Screening(flags[changed & is_own], (*findings, *children_missing(figures, is_own)))


def _with_inputs(batch: Batch, group: Group, figures: SeriesSet) -> tuple[Batch, Lineage]:
    inputs, how, used = {}, {}, []
    series_ids, graduation = figures.series["series_id"].to_numpy(), batch.settings.graduation
    for slot in batch.plan.slots:
        inputs[slot], how[slot] = _summed(slot.series, slot.classes, group, figures, graduation)
        if slot.subtracted:
            other_sex, _ = _summed(slot.subtracted, slot.classes, group, figures, graduation)
            inputs[slot] = np.maximum(inputs[slot] - other_sex, 0)
            how[slot] = Words(
                [f"total less {slot.subtracted.sex}; {text}" for text in how[slot].choices], how[slot].positions
            )
        for at, rows in (group.series[kind] for kind in slot.parts):
            used.append((slot.role, batch.ids[at], series_ids[rows]))
    return replace(batch, inputs=inputs), Lineage(how, tuple(used))


def _summed(
    kind: SeriesKind, target: Classes, group: Group, figures: SeriesSet, graduation: str
) -> tuple[Array, Words]:
    """Each region's series of that kind, or the sum of its parts', in the classes `target`; and how it was done."""
    at, rows = group.series[kind]
    values = np.zeros((len(group.regions), max(len(target), 1)))
    choices, positions = list[str](), np.zeros(len(group.regions), dtype=int)
    for members, classes, published, had_unknown in figures.by_layout(rows):
        moved, ways, way = regroup(published, classes, target, graduation)
        np.add.at(values, at[members], moved)
        positions[at[members]] = len(choices) + np.where(had_unknown, len(ways) + way, way)
        choices += [*ways, *(f"{text}; unknown ages spread" for text in ways)]
    if kind.inherited:
        choices = [f"from a larger area; {text}" for text in choices]
    elif (is_part := figures.series["region_id"].to_numpy()[rows] != group.regions[at]).any():
        positions[np.unique(at[is_part])] += len(choices)
        choices += [f"sum of smaller areas; {text}" for text in choices]
    return values, Words(choices, positions)


def _findings_of_inputs(batch: Batch, group: Group, checked: SeriesCheckResults) -> Iterator[BatchFinding]:
    """A finding about figures that a model used, or set aside, is also a finding about the model."""
    with_findings = np.fromiter(checked.findings, dtype=int)
    considered = (*(slot.series for slot in batch.plan.slots if slot.role != "parent"), *batch.plan.set_aside)
    occasions = {(kind.measure, kind.year) for kind in considered}
    for kind, (at, rows) in group.series.items():
        if (kind.measure, kind.year) in occasions:
            for index in np.flatnonzero(np.isin(rows, with_findings)):
                for item in checked.findings[rows[index]]:
                    if item.severity == "error" and not kind.flag:
                        yield at[index], finding("negligible-in-sum", part=item.details["region"], year=kind.year)
                    elif item.code != kind.break_before:  # the plan says whether a break was crossed
                        yield (
                            at[index],
                            replace(item, raised_to="warning" if item.severity == "error" else item.raised_to),
                        )


def _empty_base_count(batch: Batch) -> Iterator[BatchFinding]:
    base_count = batch.plan.of("base")[0]
    empty = batch.inputs[base_count].sum(axis=1) == 0
    yield np.flatnonzero(empty), finding("empty-population", sex=base_count.sex, year=base_count.series.year)


def _block(batch: Batch, how: Mapping[Slot, Words]) -> Block:
    """The region's own inputs side by side: a column for each class of each slot."""
    slots = sorted(
        (slot for slot in batch.inputs if slot.role != "parent"),
        key=lambda slot: (slot.series.measure, slot.sex, slot.series.year),
    )
    slot_of_column = np.repeat(np.arange(len(slots)), [batch.inputs[slot].shape[1] for slot in slots])
    choices_before = np.cumsum([0, *(len(how[slot].choices) for slot in slots)])
    positions = np.stack([how[slot].positions + choices_before[i] for i, slot in enumerate(slots)], axis=1)
    return Block(
        model_id=batch.ids[:, None],
        measure=Words([slot.series.measure for slot in slots], slot_of_column),
        sex=Words([slot.sex for slot in slots], slot_of_column),
        year=np.array([slot.series.year for slot in slots])[slot_of_column],
        year_end=np.array([slot.series.year_end or NULL for slot in slots])[slot_of_column],
        age_start=np.concatenate([slot.classes.starts or [OPEN] for slot in slots]),
        age_end=np.concatenate([slot.classes.ends for slot in slots]),
        value=np.concatenate([batch.inputs[slot] for slot in slots], axis=1),
        how=Words([text for slot in slots for text in how[slot].choices], positions[:, slot_of_column]),
    )
