"""The models that must add up to one official series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from leslie_tasks.model.batch import Batch
from leslie_tasks.model.official_series import Whole


class Members(NamedTuple):
    """Those of a family that are in one batch."""

    place: int  # of the batch
    rows: np.ndarray
    follows: np.ndarray  # for each row, whether it is to be scaled


class OfficialFamily(NamedTuple):
    """The models of a whole's parts for one method asked for, scenario and base year."""

    whole: Whole
    members: list[Members]


def official_families(batches: Sequence[Batch]) -> list[OfficialFamily]:
    """Smaller wholes first: a larger one may count on their being scaled already."""
    found: dict[tuple[Whole, str, str, int], list[Members]] = defaultdict(list)
    for place, batch in enumerate(batches):
        if batch.wholes is None:
            continue
        rows_of: dict[Whole, list[int]] = defaultdict(list)
        for row, region in enumerate(batch.regions.tolist()):
            for whole in batch.wholes.get(region, ()):
                rows_of[whole].append(row)
        for whole, rows in rows_of.items():
            follows = np.isin(batch.regions[rows], list(whole.followers))
            key = whole, batch.asked, batch.scenario.name, batch.plan.base_year
            found[key].append(Members(place, np.array(rows), follows))
    families = [OfficialFamily(whole, members) for (whole, *_), members in found.items()]
    return sorted(families, key=lambda family: len(family.whole.parts))
