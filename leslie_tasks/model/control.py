"""--control-to-parent: scale the children of an area so that they add up to its projection, by age and sex."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.chunk import Batch, Control, ControlKey, Work
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide

LARGEST_BASE_GAP = 0.02  # between the children's base counts and the parent's; a larger one means a child is missing

Member = tuple[Batch, dict[str, Array], np.ndarray]  # a batch, its paths, and the rows that are children of one parent


def control_to_parents(work: Work, parent_of: np.ndarray, paths: list[dict[str, Array]]) -> None:
    families: dict[ControlKey, list[Member]] = {}
    for batch, by_sex in zip(work.batches, paths, strict=True):
        parents = parent_of[batch.regions]
        for parent in np.unique(parents[parents != 0]).tolist():
            key = parent, batch.asked, batch.scenario.name, batch.plan.base_year
            families.setdefault(key, []).append((batch, by_sex, np.flatnonzero(parents == parent)))
    for key, family in families.items():
        control = work.controls.get(key)
        outcome = _scale(control, family) if control else finding("control-no-parent", base=key[3])
        for batch, _, rows in family:
            work.note(batch, [(rows, outcome)])


def _scale(control: Control, family: list[Member]) -> Finding:
    steps = next(iter(control.persons.values())).shape[0]
    grids = [batch.rates.classes.starts for batch, _, _ in family]
    common = min([control.starts, *grids], key=len)
    alike = all(grid[: len(common)] == common for grid in [control.starts, *grids])
    if not alike or any(
        p.keys() - control.persons.keys() or p.keys() != family[0][1].keys() or b.steps + 1 != steps
        for b, p, _ in family
    ):
        return finding("control-unlike")
    classes = np.arange(len(common))
    sums = {
        sex: np.sum([pool(paths[sex][rows].sum(axis=0), classes) for _, paths, rows in family], 0)
        for sex in family[0][1]
    }
    share = sum(values[0].sum() for values in sums.values()) / sum(control.persons[sex][0].sum() for sex in sums)
    if abs(share - 1) > LARGEST_BASE_GAP:
        return finding("control-incomplete", percent=100 * float(share))
    for sex, summed in sums.items():
        factor = divide(pool(control.persons[sex], classes), summed, 1)
        for _, paths, rows in family:
            paths[sex][rows] *= factor[:, np.minimum(np.arange(paths[sex].shape[2]), classes[-1])]
    return finding("controlled")
