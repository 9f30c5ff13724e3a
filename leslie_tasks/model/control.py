"""--control-to-parent: scale the children of an area so that they add up to its projection, by age and sex."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BySex, Control, Family, Paths, SharedFinding
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.leslie import divide

LARGEST_BASE_GAP = 0.02  # between the children's base counts and the parent's; a larger one means a child is missing


class _Siblings(NamedTuple):
    """The rows of one batch that are children of one parent."""

    batch: Batch
    classes: Classes
    paths: BySex
    rows: np.ndarray


def scale_to_parents(projected: Iterable[Paths]) -> Iterator[SharedFinding]:
    """Scale the batches' paths in place, and say of each family how it went."""
    families: dict[Family, list[_Siblings]] = defaultdict(list)
    for batch, classes, paths in projected:
        for family, rows in batch.families():
            families[family].append(_Siblings(batch, classes, paths, rows))
    for family, members in families.items():
        control = members[0].batch.controls.get(family)
        outcome = _scale(control, members) if control else finding("control-no-parent", base=family.base_year)
        yield from ((member.batch.ids[member.rows], outcome) for member in members)


def _scale(control: Control, members: list[_Siblings]) -> Finding:
    grids = [control.starts, *(member.classes.starts for member in members)]
    common, sexes = min(grids, key=len), members[0].paths.keys()
    steps = len(next(iter(control.persons.values()))) - 1
    same_classes = all(grid[: len(common)] == common for grid in grids)
    same_sexes = sexes <= control.persons.keys() and all(member.paths.keys() == sexes for member in members)
    same_horizon = all(member.batch.steps == steps for member in members)
    if not (same_classes and same_sexes and same_horizon):
        return finding("control-unlike")
    sums = {
        sex: np.sum([pool_oldest(member.paths[sex][member.rows].sum(axis=0), len(common)) for member in members], 0)
        for sex in sexes
    }
    share = sum(values[0].sum() for values in sums.values()) / sum(control.persons[sex][0].sum() for sex in sexes)
    if abs(share - 1) > LARGEST_BASE_GAP:
        return finding("control-incomplete", percent=100 * float(share))
    keeps_base = bool(members[0].batch.settings.control_to)  # as that promises
    for sex, summed in sums.items():
        factor = divide(pool_oldest(control.persons[sex], len(common)), summed, 1)
        if keeps_base:
            factor[0] = 1
        for member in members:
            common_class = np.minimum(np.arange(len(member.classes)), len(common) - 1)
            member.paths[sex][member.rows] *= factor[:, common_class]
    return finding("controlled-to-parent" if keeps_base else "controlled")
