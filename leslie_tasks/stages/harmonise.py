"""Harmonise: check each region's series against one another, choose a model's inputs, and bring them to one grid."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from leslie_tasks.core.ages import OPEN
from leslie_tasks.core.findings import finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batching import Group, batches_of, groups_of
from leslie_tasks.model.checks.screening import Screened, screen
from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.plan import Held, Seen, Slot
from leslie_tasks.model.regrouping import regroup
from leslie_tasks.model.series import SeriesSet
from leslie_tasks.store.blocks import Block, Words


def harmonise(work: Work) -> Work:
    screened = screen(work.held)
    work.flags, work.about_series = screened.flag, [item for items in screened.findings.values() for item in items]
    if work.settings is None or work.links.empty:
        return work
    figures, inputs = [], []
    series_ids = work.held.series["series_id"].to_numpy()
    for batch, group in batches_of(work, work.settings, list(groups_of(work, screened))):
        work.batches.append(batch)
        work.note(batch, [(batch.everyone, note) for note in batch.plan.notes])
        work.note(batch, _doubts(batch, group, screened))
        hows = {}
        for slot in batch.plan.slots:
            batch.inputs[slot], hows[slot] = _brought(slot, group, work.held, work.settings.graduation)
            for held in filter(None, (slot.held, slot.less)):
                at, rows = group.parts[held]
                inputs.append(Block(model_id=batch.ids[at], series_id=series_ids[rows], role=slot.role))
        work.note(batch, _nobody(batch))
        figures.append(_block(batch, hows))
    work.produce("harmonised", figures)
    work.produce("inputs", inputs)
    return work


def _doubts(batch: Batch, group: Group, screened: Screened) -> Iterator[Seen]:
    """What the checks said of the figures that a model used or set aside is said of the model too."""
    doubted = np.fromiter(screened.findings, dtype=int)
    occasions = {(held.measure, held.year) for held in (*(s.held for s in batch.plan.slots), *batch.plan.set_aside)}
    for held, (at, rows) in group.parts.items():
        if (held.measure, held.year) in occasions:
            for index in np.flatnonzero(np.isin(rows, doubted)):
                for item in screened.findings[rows[index]]:
                    if item.code != held.break_before:  # the plan says whether a break was crossed
                        yield at[index], replace(item, raised_to="warning" if item.severity == "error" else None)


def _nobody(batch: Batch) -> Iterator[Seen]:
    for slot in batch.plan.of("base")[:1]:
        empty = batch.inputs[slot].sum(axis=1) == 0
        yield np.flatnonzero(empty), finding("empty-population", sex=slot.sex, year=slot.held.year)


def _brought(slot: Slot, group: Group, held: SeriesSet, graduation: str) -> tuple[Array, Words]:
    target = slot.grid or slot.held.classes
    values, how = _summed(slot.held, target, group, held, graduation)
    if slot.less:
        values = np.maximum(values - _summed(slot.less, target, group, held, graduation)[0], 0)
        how = Words([f"total less {slot.less.sex}; {text}" for text in how.choices], how.places)
    return values, how


def _summed(item: Held, target: Classes, group: Group, held: SeriesSet, graduation: str) -> tuple[Array, Words]:
    at, rows = group.parts[item]
    values = np.zeros((len(group.regions), max(len(target), 1)))
    choices, places = list[str](), np.zeros(len(group.regions), dtype=int)
    for members, classes, published, unknown in held.by_layout(rows):
        moved, ways, way = regroup(published, classes, target, graduation)
        np.add.at(values, at[members], moved)
        places[at[members]] = len(choices) + way + len(ways) * unknown
        choices += [*ways, *(f"{text}; unknown ages spread" for text in ways)]
    if item.inherited:
        choices = [f"from a larger area; {text}" for text in choices]
    elif (rolled := held.series["region_id"].to_numpy()[rows] != group.regions[at]).any():
        places[np.unique(at[rolled])] += len(choices)
        choices += [f"sum of smaller areas; {text}" for text in choices]
    return values, Words(choices, places)


def _block(batch: Batch, hows: dict[Slot, Words]) -> Block:
    slots = sorted(hows, key=lambda slot: (slot.held.measure, slot.sex, slot.held.year))
    grids = [slot.grid or slot.held.classes for slot in slots]
    owner = np.repeat(np.arange(len(slots)), [max(len(grid), 1) for grid in grids])
    before = np.cumsum([0, *(len(hows[slot].choices) for slot in slots)])
    places = np.stack([hows[slot].places + before[i] for i, slot in enumerate(slots)], axis=1)
    return Block(
        model_id=batch.ids[:, None],
        measure=Words([slot.held.measure for slot in slots], owner),
        sex=Words([slot.sex for slot in slots], owner),
        year=np.array([slot.held.year for slot in slots])[owner],
        year_end=np.array([slot.held.year_end or -1 for slot in slots])[owner],
        age_start=np.concatenate([grid.starts or [OPEN] for grid in grids]),
        age_end=np.concatenate([grid.ends for grid in grids]),
        value=np.concatenate([batch.inputs[slot] for slot in slots], axis=1),
        how=Words([text for slot in slots for text in hows[slot].choices], places[:, owner]),
    )
