"""What the other rows of a file say about a district or village that comes without a parent."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from leslie_tasks.regions.areas import Areas
from leslie_tasks.regions.mentions import Mention

_ENOUGH = 3  # rows


@dataclass(frozen=True)
class Neighbours:
    are_known: bool | None = None  # whether most of them bear known names; None if they are too few to tell
    home: int = 0  # the parent under which most of them are known


def neighbours(areas: Areas, places: list[Mention], level: str) -> Neighbours:
    """One shared name is chance; nine of ten districts known under Kota Samarinda place the tenth."""
    keys = {place.key for place in places if place.level == level and place.parent < 0 and not place.code}
    if len(keys) < _ENOUGH:
        return Neighbours()
    parents = [{areas.parent[at] for at in areas.named(key) if areas.level[at] == level} for key in keys]
    votes = Counter(parent for found in parents for parent in found)
    homes = [parent for parent, count in votes.items() if 2 * count > len(keys)]
    return Neighbours(2 * sum(map(bool, parents)) > len(keys), homes[0] if len(homes) == 1 else 0)
