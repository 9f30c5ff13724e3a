"""--control-to-parent: scale the children of an area so that they add up to its projection, by age and sex."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchProjection, BySex, SharedFinding, text_hash
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.leslie import divide

LARGEST_BASE_GAP = 0.02  # between the children's base counts and the parent's; a larger one means a child is missing


class Family(NamedTuple):
    """The models that must add up to one model of their parent."""

    parent: int
    asked: str  # the method as the user named it
    scenario: str
    base_year: int


class ParentProjection(NamedTuple):
    fingerprint: int
    starts: tuple[int, ...]  # of its age classes
    persons: BySex  # (steps + 1, classes)


@dataclass(frozen=True)
class Parents:
    """Each region's parent, and the final projections of those parents."""

    of_region: np.ndarray  # by region_id; 0 is none
    projections: Mapping[Family, ParentProjection]

    def families_in(self, batch: Batch) -> Iterator[tuple[Family, np.ndarray]]:
        """Each family, with the rows of the batch that belong to it."""
        parents = self.of_region[batch.regions]
        for parent in np.unique(parents[parents != 0]).tolist():
            family = Family(parent, batch.asked, batch.scenario.name, batch.plan.base_year)
            yield family, np.flatnonzero(parents == parent)


class _Siblings(NamedTuple):
    """The rows of one batch that are children of one parent."""

    batch: Batch
    classes: Classes
    persons: BySex
    rows: np.ndarray


def with_relatives(regions: np.ndarray, every: np.ndarray, ancestors: Iterable[np.ndarray]) -> np.ndarray:
    """Those of `every` region that share their topmost area with one of `regions`: a change to one rescales them all.

    `ancestors` gives the parents of `every`, then the grandparents, and so on.
    """
    topmost = every.copy()
    for above in ancestors:
        topmost = np.where(np.isin(above, every), above, topmost)
    return every[np.isin(topmost, topmost[np.isin(every, regions)])]


def levels_from_the_top(regions: np.ndarray, ancestors: Iterable[np.ndarray]) -> list[np.ndarray]:
    """`regions` in the order in which they must be modelled: a family is scaled to a projection that is final."""
    depth = np.count_nonzero([np.zeros_like(regions), *ancestors], axis=0)
    return [regions[depth == level] for level in np.unique(depth)]


def parent_projections(rows: pd.DataFrame) -> dict[Family, ParentProjection]:
    """`rows` are stored projections in the order of step and age, with the columns that name each model."""
    projections = {}
    for (*family, fingerprint), own in rows.groupby(["region_id", "asked", "scenario", "base_year", "fingerprint"]):
        starts = tuple(own["age_start"].unique().tolist())
        sexes = [sex for sex in ("female", "male", "total") if own[sex].notna().all()]
        persons = {sex: own[sex].to_numpy().reshape(-1, len(starts)) for sex in sexes}
        projections[Family(*family)] = ParentProjection(int(fingerprint), starts, persons)
    return projections


def with_fingerprints(batches: list[Batch], parents: Parents) -> list[Batch]:
    """Add to each scaled model's fingerprint that of its parent's model, and those of all its siblings."""
    siblings: dict[Family, list[int]] = defaultdict(list)
    for batch in batches:
        for family, rows in parents.families_in(batch):
            siblings[family] += batch.fingerprints[rows].tolist()

    def changed(batch: Batch) -> Batch:
        fingerprints = batch.fingerprints.copy()
        for family, rows in parents.families_in(batch):
            if parent := parents.projections.get(family):
                fingerprints[rows] ^= text_hash(repr((parent.fingerprint, sorted(siblings[family])))).view(np.int64)
        return replace(batch, fingerprints=fingerprints)

    return [changed(batch) for batch in batches]


def scale(projected: Iterable[BatchProjection], parents: Parents) -> Iterator[SharedFinding]:
    """Scale the projections in place. Each family gets a finding that says whether it was scaled."""
    families: dict[Family, list[_Siblings]] = defaultdict(list)
    for batch, classes, persons in projected:
        for family, rows in parents.families_in(batch):
            families[family].append(_Siblings(batch, classes, persons, rows))
    for family, members in families.items():
        parent = parents.projections.get(family)
        outcome = _scale_family(parent, members) if parent else finding("control-no-parent", base=family.base_year)
        yield from ((member.batch.ids[member.rows], outcome) for member in members)


def _scale_family(parent: ParentProjection, members: list[_Siblings]) -> Finding:
    grids = [parent.starts, *(member.classes.starts for member in members)]
    common, sexes = min(grids, key=len), members[0].persons.keys()
    steps = len(next(iter(parent.persons.values()))) - 1
    same_classes = all(grid[: len(common)] == common for grid in grids)
    same_sexes = sexes <= parent.persons.keys() and all(member.persons.keys() == sexes for member in members)
    same_horizon = all(member.batch.steps == steps for member in members)
    if not (same_classes and same_sexes and same_horizon):
        return finding("control-unlike")
    sums = {
        sex: np.sum([pool_oldest(member.persons[sex][member.rows].sum(axis=0), len(common)) for member in members], 0)
        for sex in sexes
    }
    share = sum(values[0].sum() for values in sums.values()) / sum(parent.persons[sex][0].sum() for sex in sexes)
    if abs(share - 1) > LARGEST_BASE_GAP:
        return finding("control-incomplete", percent=100 * float(share))
    keeps_base = bool(members[0].batch.settings.control_to)  # --control-to promises to leave the base count as it is
    for sex, summed in sums.items():
        factor = divide(pool_oldest(parent.persons[sex], len(common)), summed, 1)
        if keeps_base:
            factor[0] = 1
        for member in members:
            common_class = np.minimum(np.arange(len(member.classes)), len(common) - 1)
            member.persons[sex][member.rows] *= factor[:, common_class]
    return finding("controlled-to-parent" if keeps_base else "controlled")
