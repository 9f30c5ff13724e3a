"""The areas that a store knows, and the indexes by which they are found.

An area is given by its region id, and 0 means no area. Its key is its name without prefix, case or spaces (see
`index.parse`). Each index is built when it is first needed, and is kept up to date from then on.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd

from leslie_tasks.regions import codes, kemendagri
from leslie_tasks.regions.gazetteer import builtins
from leslie_tasks.regions.index import NameIndex, keys_of, parse
from leslie_tasks.regions.names import fold
from schemas.vocabulary import LEVELS

INDONESIA = 1
FIRST_LEARNED = 101  # lower ids are the built-in regions': 1 for Indonesia, its BPS code for a province
RANK = {level: rank for rank, level in enumerate(LEVELS)}
_COLUMNS = {"region": "str", "region_code": "str", "level": "str", "parent_id": "Int32", "kemendagri_code": "str"}


def builtin_id(code: str) -> int:
    """The region id of Indonesia or a province, from its BPS code."""
    return int(code) or INDONESIA


def values(frame: pd.DataFrame, column: str) -> list[Any]:
    """A column as a list, with None for what is missing."""
    return frame[column].to_numpy(dtype=object, na_value=None).tolist() if column in frame else [None] * len(frame)


class Areas:
    """The name, BPS code, Kemendagri code, level and parent of each area, in dictionaries by region id."""

    def __init__(self, stored: pd.DataFrame | None, aliases: pd.DataFrame | None) -> None:
        stored = pd.DataFrame({"region_id": []}) if stored is None else stored
        ids = stored["region_id"].tolist()
        self.name: dict[int, str] = dict(zip(ids, values(stored, "region"), strict=True))
        self.code: dict[int, str | None] = dict(zip(ids, values(stored, "region_code"), strict=True))
        self.level: dict[int, str | None] = dict(zip(ids, values(stored, "level"), strict=True))
        self.kemendagri: dict[int, str | None] = dict(zip(ids, values(stored, "kemendagri_code"), strict=True))
        parents = stored["parent_id"].fillna(0).astype("int64").tolist() if ids else []
        self.parent: dict[int, int] = dict(zip(ids, parents, strict=True))  # 0 where there is none
        self.changed = False
        for region in builtins():
            region_id = builtin_id(region.code)
            if ids and region_id not in self.name:
                self.changed = True
            self.name[region_id] = region.name
            self.code[region_id] = region.code
            self.level[region_id] = region.level
            self.kemendagri[region_id] = region.kemendagri_code
            self.parent[region_id] = 0 if region_id == INDONESIA else INDONESIA
        self.next_id = max(max(self.name) + 1, FIRST_LEARNED)
        saved = [] if aliases is None else zip(aliases["alias"], aliases["region_id"].tolist(), strict=True)
        self.aliases: dict[str, tuple[str, int]] = {fold(alias): (alias, region_id) for alias, region_id in saved}

    @cached_property
    def by_code(self) -> dict[str, int]:
        return {code: region_id for region_id, code in self.code.items() if code}

    @cached_property
    def by_kemendagri(self) -> dict[str, int]:
        """The area of each Kemendagri code. If two areas have one code, it is the one that was known first."""
        return {code: region_id for region_id, code in reversed(self.kemendagri.items()) if code}

    @cached_property
    def by_key(self) -> NameIndex:
        return NameIndex(self.name, self.level, self.parent)

    @cached_property
    def uncoded_keys(self) -> set[str]:
        """The keys of all areas without a BPS code. It only grows, so it may hold other keys too."""
        uncoded = [region_id for region_id, code in self.code.items() if not code]
        return set(
            keys_of([self.name[region_id] for region_id in uncoded], [self.level[region_id] for region_id in uncoded])
        )

    @cached_property
    def grandparents(self) -> set[int]:
        """All areas that have two or more levels beneath them. It only grows, so it may hold other areas too."""
        return {above for parent in set(self.parent.values()) if parent for above in self.ancestors(parent)}

    def key(self, region_id: int) -> str:
        return parse(self.name[region_id], self.level[region_id])[2]

    def kind(self, region_id: int) -> str | None:
        """The prefix of the area's name, such as Kota, if it has one."""
        return parse(self.name[region_id], self.level[region_id])[0]

    def ancestors(self, region_id: int) -> Iterator[int]:
        """The areas that contain this one, nearest first."""
        while region_id := self.parent[region_id]:
            yield region_id

    def by_alias(self, text: str) -> int:
        """The area that has this alias; 0 if there is none."""
        alias = self.aliases.get(fold(text)) if self.aliases else None
        return alias[1] if alias else 0

    def named(self, key: str) -> list[int]:
        """Every area whose name has this key."""
        return [region_id for siblings in self.by_key[key].values() for region_id in siblings]

    def label(self, region_id: int) -> str:
        """The name, two parents and the code (or # and the id).

        With these a user can choose among areas of one name.
        """
        above = [self.name[parent] for parent in self.ancestors(region_id) if parent != INDONESIA][:2]
        return f"{', '.join([self.name[region_id], *above])} ({self.code[region_id] or f'#{region_id}'})"

    def add(
        self, name: str, key: str, level: str | None, code: str | None, kemendagri_code: str | None, parent: int
    ) -> int:
        """Add an area, and return its new region id."""
        region_id = self.next_id
        self.next_id += 1
        self.name[region_id], self.level[region_id], self.code[region_id] = name, level, code
        self.kemendagri[region_id], self.parent[region_id] = kemendagri_code, parent
        if kemendagri_code and "by_kemendagri" in self.__dict__:
            self.by_kemendagri.setdefault(kemendagri_code, region_id)
        if code:
            self.by_code[code] = region_id
        elif "uncoded_keys" in self.__dict__:
            self.uncoded_keys.add(key)
        self._add_to_indexes(region_id, key)
        return region_id

    def update(self, region_id: int, **new: Any) -> None:
        """Change attributes of an area. The keywords are the names of the dictionaries, such as `parent`."""
        new = {field: value for field, value in new.items() if getattr(self, field)[region_id] != value}
        if not new:
            return
        if "by_key" in self.__dict__:
            self.by_key[self.key(region_id)][self.parent[region_id]].remove(region_id)
        if "code" in new:
            self.by_code.pop(self.code[region_id] or "", None)
            self.by_code[new["code"]] = region_id
        if "kemendagri" in new and "by_kemendagri" in self.__dict__:
            if self.by_kemendagri.get(old := self.kemendagri[region_id] or "") == region_id:
                del self.by_kemendagri[old]
            self.by_kemendagri.setdefault(new["kemendagri"], region_id)
        for field, value in new.items():
            getattr(self, field)[region_id] = value
        if "uncoded_keys" in self.__dict__ and not self.code[region_id]:
            self.uncoded_keys.add(self.key(region_id))
        if "parent" in new and "grandparents" in self.__dict__:
            self.grandparents.update(self.ancestors(region_id))
        self._add_to_indexes(region_id, None)

    def _add_to_indexes(self, region_id: int, key: str | None) -> None:
        self.changed = True
        parent = self.parent[region_id]
        if "by_key" in self.__dict__:
            self.by_key[key or self.key(region_id)].setdefault(parent, []).append(region_id)
        if parent and "grandparents" in self.__dict__ and self.parent[parent] not in self.grandparents:
            self.grandparents.update(self.ancestors(parent))

    def parent_by_code(self, code: str) -> int:
        """The nearest known area whose code begins this one; 0 if there is none."""
        for above in codes.ancestors(code):
            if region_id := self.by_code.get(above):
                return region_id
        return 0

    def parent_by_kemendagri(self, code: str) -> int:
        """The nearest known area whose Kemendagri code begins this one; 0 if there is none."""
        for above in kemendagri.ancestors(code):
            if region_id := self.by_kemendagri.get(above):
                return region_id
        return 0

    def can_contain(self, parent: int, region_id: int) -> bool:
        """Whether `parent` may be put above `region_id`: it is of a broader level, and no loop comes of it."""
        return (
            self.may_hold(parent, self.level[region_id])
            and parent != region_id
            and region_id not in self.ancestors(parent)
        )

    def may_hold(self, parent: int, level: str | None) -> bool:
        """Whether `parent` is of a broader level, as far as the levels are known."""
        upper = self.level[parent]
        return not (upper and level and RANK[upper] >= RANK[level])

    def is_within(self, region_id: int, parent: int) -> bool:
        """Whether the area lies in `parent`, or did so before a province was split."""
        for above in self.ancestors(region_id):
            if above == parent:
                return True
            if max(above, parent) < FIRST_LEARNED and codes.across_split(str(above), str(parent)):
                return True
        return False

    def may_be_within(self, region_id: int, parent: int) -> bool:
        """Whether `parent` could become the area's parent without contradicting the parent that it has now."""
        present = self.parent[region_id]
        return (not present or present in self.ancestors(parent)) and self.can_contain(parent, region_id)

    def frame(self) -> pd.DataFrame:
        attributes: list[dict[int, Any]] = [self.name, self.code, self.level, self.parent, self.kemendagri]
        frame = pd.DataFrame({"region_id": pd.array(list(self.name), dtype="int32")})
        for (column, dtype), attribute in zip(_COLUMNS.items(), attributes, strict=True):
            frame[column] = pd.array([value or None for value in attribute.values()], dtype=dtype)
        return frame.sort_values("region_id", ignore_index=True)
