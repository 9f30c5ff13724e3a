"""The registry of regions: the built-in ones, and those learned from files. Other packages use this class."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.messages import Message
from leslie_tasks.regions import search
from leslie_tasks.regions.areas import FIRST_LEARNED, RANK, Areas, builtin_id
from leslie_tasks.regions.gazetteer import builtin, cities
from leslie_tasks.regions.matching import Matcher
from leslie_tasks.regions.mentions import read_places
from leslie_tasks.regions.names import fold


class Registry:
    """Areas by id. Indonesia is 1, a province's id is its BPS code, and an id once given never changes."""

    def __init__(self, regions: pd.DataFrame | None = None, aliases: pd.DataFrame | None = None) -> None:
        self.areas = Areas(regions, aliases)

    @property
    def changed(self) -> bool:
        """Whether anything was learned that is not in the store yet."""
        return self.areas.changed

    def resolve(self, places: pd.DataFrame) -> tuple[np.ndarray, list[Finding]]:
        """The region id of each row of a source's `places`.

        New areas are added, and a refused row gets -1 and an error.
        """
        matcher = Matcher(self.areas, read_places(places), learn=True)
        return np.array(matcher.run(), dtype=np.int32), matcher.findings

    def lookup(self, places: pd.DataFrame) -> np.ndarray:
        """Like `resolve`, but learns nothing: -1 for a place that is unknown or in doubt."""
        return np.array(Matcher(self.areas, read_places(places), learn=False).run(), dtype=np.int32)

    def find(self, text: str, among: Collection[int] | None = None) -> int:
        """The region that a name, alias, code, #id or "Name, Parent" means.

        Of several, those in `among` are preferred.
        """
        among = None if among is None else {int(area_id) for area_id in among}
        found = search.candidates(self.areas, text, among)
        if len(found) == 1:
            return found[0]
        if found:
            raise LeslieError(Message("region-name-ambiguous", text=text, regions=search.listing(self.areas, found)))
        if similar := search.suggestions(self.areas, text, among):
            raise LeslieError(Message("region-name-misspelt", text=text, regions=search.listing(self.areas, similar)))
        raise LeslieError(Message("region-name-unknown", text=text))

    def family_of(self, texts: Iterable[str], *, with_parts: bool) -> set[int]:
        """Every region that one of `texts` may mean, those that contain them and, if asked, those within them."""
        areas = self.areas
        named = {area_id for text in texts for area_id in search.all_candidates(areas, text)}
        parts = (
            [area_id for area_id in areas.name if not named.isdisjoint(areas.ancestors(area_id))] if with_parts else []
        )
        return named.union(parts, *map(areas.ancestors, named))

    def is_indonesian(self, region_id: int) -> bool:
        """Whether the area is known to be in Indonesia: it has a level, or the name of a kota."""
        return bool(self.areas.level[int(region_id)]) or self.areas.key(int(region_id)) in cities()

    def name(self, region_id: int) -> str:
        return self.areas.name[int(region_id)]

    def label(self, region_id: int) -> str:
        """The name with its parents and code, to tell it from other areas of that name."""
        return self.areas.label(int(region_id))

    def add_alias(self, alias: str, region_id: int) -> None:
        """From now on `alias` means this region, in files and in options."""
        alias = alias.strip()
        if not alias:
            raise LeslieError(Message("region-alias-empty"))
        region = builtin(alias)
        holder = builtin_id(region.code) if region else self.areas.by_code.get(alias)
        if holder not in (None, region_id):
            raise LeslieError(Message("region-alias-reserved", alias=alias, region=self.label(holder)))
        self.areas.aliases[fold(alias)] = (alias, region_id)
        self.areas.changed = True

    def set_parent(self, region_id: int, parent_id: int) -> None:
        if region_id < FIRST_LEARNED:
            raise LeslieError(Message("region-is-built-in", region=self.name(region_id)))
        if not self.areas.can_contain(parent_id, region_id):
            parent, region = self.label(parent_id), self.label(region_id)
            raise LeslieError(Message("region-cannot-contain", parent=parent, region=region))
        self.areas.update(region_id, parent=parent_id)

    def find_or_add(self, text: str, level: str) -> int:
        """The region of that name and level, which is added if it is not known.

        A known one without a level gets this level.
        """
        areas = self.areas
        if level not in RANK:
            raise UsageError(Message("region-level-unknown", level=level, levels=list(RANK)))
        known = [area_id for area_id in search.candidates(areas, text) if areas.level[area_id] in (None, level)]
        if known:
            region_id = self.find(text, known)
            self._set_level(region_id, level)
            return region_id
        (place,) = read_places(pd.DataFrame({"name": [text], "level": [level]}))
        return areas.add(place.name, place.key, level, None, None, 0)

    def _set_level(self, region_id: int, level: str) -> None:
        areas = self.areas
        above = [RANK[found] for area_id in areas.ancestors(region_id) if (found := areas.level[area_id])]
        below = [
            RANK[found]
            for area_id, parent in areas.parent.items()
            if parent == region_id and (found := areas.level[area_id])
        ]
        if not max(above, default=-1) < RANK[level] < min(below, default=len(RANK)):
            raise LeslieError(Message("region-level-impossible", region=self.label(region_id), level=level))
        areas.update(region_id, level=level)

    def frame(self) -> pd.DataFrame:
        """region_id, region, region_code, level, parent_id and kemendagri_code, in the order of the ids."""
        return self.areas.frame()

    def aliases(self) -> pd.DataFrame:
        rows = list(self.areas.aliases.values())
        return pd.DataFrame(rows, columns=["alias", "region_id"]).astype({"alias": "str", "region_id": "int32"})
