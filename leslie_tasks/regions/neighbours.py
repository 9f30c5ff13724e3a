"""What the other rows of a file say about a district or village that comes without a parent."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from leslie_tasks.regions.areas import Areas
from leslie_tasks.regions.mentions import Mention

_FEWEST_ROWS = 3


@dataclass(frozen=True)
class Neighbours:
    are_known: bool | None = None  # whether most of them have known names; None if they are too few to tell
    usual_parent: int = 0  # the parent under which most of them are known


def neighbours(areas: Areas, places: list[Mention], level: str) -> Neighbours:
    """Where the file's areas of this level, which have no parent or code, are already known.

    One shared name may be chance. But if nine of ten districts are known under Kota Samarinda, the tenth is there too.
    """
    keys = {place.key for place in places if place.level == level and place.parent < 0 and not place.code}
    if len(keys) < _FEWEST_ROWS:
        return Neighbours()
    parents = [
        {areas.parent[region_id] for region_id in areas.named(key) if areas.level[region_id] == level} for key in keys
    ]
    votes = Counter(parent for found in parents for parent in found)
    usual_parents = [parent for parent, count in votes.items() if 2 * count > len(keys)]
    return Neighbours(2 * sum(map(bool, parents)) > len(keys), usual_parents[0] if len(usual_parents) == 1 else 0)
