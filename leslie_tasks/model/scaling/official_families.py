"""The models that must add up to one official series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leslie_tasks.model.batch import Batch, text_hash
from leslie_tasks.model.scaling.official_series import AreasByPart, OfficialArea


class Members(NamedTuple):
    """The models of a family that are in one batch."""

    batch_number: int
    rows: np.ndarray
    is_scaled: np.ndarray  # for each row; a part with a nearer official series is scaled to that one


class OfficialFamily(NamedTuple):
    """The models of an official area's parts, for one requested method, scenario and base year."""

    area: OfficialArea
    members: list[Members]


def official_families(batches: Sequence[Batch], areas: AreasByPart) -> list[OfficialFamily]:
    """Smaller areas come first, because a larger area takes them as already scaled."""
    found: dict[tuple[OfficialArea, str, str, int], list[Members]] = defaultdict(list)
    for number, batch in enumerate(batches):
        rows_of: dict[OfficialArea, list[int]] = defaultdict(list)
        for row, region in enumerate(batch.regions.tolist()):
            for area in areas.get(region, ()):
                rows_of[area].append(row)
        for area, rows in rows_of.items():
            is_scaled = np.isin(batch.regions[rows], list(area.scaled_parts))
            key = area, batch.asked, batch.scenario.name, batch.plan.base_year
            found[key].append(Members(number, np.array(rows), is_scaled))
    families = [OfficialFamily(area, members) for (area, *_), members in found.items()]
    return sorted(families, key=lambda family: len(family.area.parts))


def with_fingerprints(batches: list[Batch], areas: AreasByPart) -> list[Batch]:
    """Add to each scaled model's fingerprint the official figures, and the other models that add up to them."""
    fingerprints = [batch.fingerprints.copy() for batch in batches]
    for area, members in official_families(batches, areas):
        siblings = sorted(value for number, rows, _ in members for value in fingerprints[number][rows].tolist())
        depends_on = area.official.digest, sorted(area.parts), area.is_proven_complete, area.missing_parts, siblings
        for number, rows, is_scaled in members:
            fingerprints[number][rows[is_scaled]] ^= text_hash(repr(depends_on)).view(np.int64)
    return [replace(batch, fingerprints=own) for batch, own in zip(batches, fingerprints, strict=True)]


def reusable(batches: Sequence[Batch], areas: AreasByPart, stored: np.ndarray) -> np.ndarray:
    """A family is scaled together. So if one of its models is not among the `stored`, all are computed again."""
    for _, members in reversed(official_families(batches, areas)):
        family = np.concatenate([batches[number].fingerprints[rows] for number, rows, _ in members])
        if not np.isin(family, stored).all():
            stored = stored[~np.isin(stored, family)]
    return stored
