"""The known areas and their indexes. An index is built when it is first needed."""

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
    return int(code) or INDONESIA


def values(frame: pd.DataFrame, column: str) -> list[Any]:
    """A column as a list, with None for what is missing."""
    return frame[column].to_numpy(dtype=object, na_value=None).tolist() if column in frame else [None] * len(frame)


class Areas:
    """Each attribute of the areas, by region id."""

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
            at = builtin_id(region.code)
            if ids and at not in self.name:
                self.changed = True
            self.name[at] = region.name
            self.code[at] = region.code
            self.level[at] = region.level
            self.kemendagri[at] = region.kemendagri_code
            self.parent[at] = 0 if at == INDONESIA else INDONESIA
        self.next_id = max(max(self.name) + 1, FIRST_LEARNED)
        saved = [] if aliases is None else zip(aliases["alias"], aliases["region_id"].tolist(), strict=True)
        self.aliases: dict[str, tuple[str, int]] = {fold(alias): (alias, at) for alias, at in saved}

    @cached_property
    def by_code(self) -> dict[str, int]:
        return {code: at for at, code in self.code.items() if code}

    @cached_property
    def by_kemendagri(self) -> dict[str, int]:
        """Of two areas with one code, the one that was known first."""
        return {code: at for at, code in reversed(self.kemendagri.items()) if code}

    @cached_property
    def by_key(self) -> NameIndex:
        return NameIndex(self.name, self.level, self.parent)

    @cached_property
    def uncoded_keys(self) -> set[str]:
        """Holds the key of every area that has no code."""
        uncoded = [at for at, code in self.code.items() if not code]
        return set(keys_of([self.name[at] for at in uncoded], [self.level[at] for at in uncoded]))

    @cached_property
    def grandparents(self) -> set[int]:
        """Holds every area that has areas two or more levels beneath it."""
        return {above for parent in set(self.parent.values()) if parent for above in self.ancestors(parent)}

    def key(self, at: int) -> str:
        return parse(self.name[at], self.level[at])[2]

    def kind(self, at: int) -> str | None:
        return parse(self.name[at], self.level[at])[0]

    def ancestors(self, at: int) -> Iterator[int]:
        while at := self.parent[at]:
            yield at

    def by_alias(self, text: str) -> int:
        """The area that has this alias; 0 if there is none."""
        alias = self.aliases.get(fold(text)) if self.aliases else None
        return alias[1] if alias else 0

    def named(self, key: str) -> list[int]:
        return [at for siblings in self.by_key[key].values() for at in siblings]

    def label(self, at: int) -> str:
        """Enough to tell an area from its namesakes, and to choose it: its code, or # and its id."""
        above = [self.name[parent] for parent in self.ancestors(at) if parent != INDONESIA][:2]
        return f"{', '.join([self.name[at], *above])} ({self.code[at] or f'#{at}'})"

    def add(self, name: str, key: str, level: str | None, code: str | None, ministrys: str | None, parent: int) -> int:
        at = self.next_id
        self.next_id += 1
        self.name[at], self.level[at], self.code[at] = name, level, code
        self.kemendagri[at], self.parent[at] = ministrys, parent
        if ministrys and "by_kemendagri" in self.__dict__:
            self.by_kemendagri.setdefault(ministrys, at)
        if code:
            self.by_code[code] = at
        elif "uncoded_keys" in self.__dict__:
            self.uncoded_keys.add(key)
        self._enter(at, key)
        return at

    def update(self, at: int, **new: Any) -> None:
        """Change attributes of an area, by the names of this class's dictionaries."""
        new = {field: value for field, value in new.items() if getattr(self, field)[at] != value}
        if not new:
            return
        if "by_key" in self.__dict__:
            self.by_key[self.key(at)][self.parent[at]].remove(at)
        if "code" in new:
            self.by_code.pop(self.code[at] or "", None)
            self.by_code[new["code"]] = at
        if "kemendagri" in new and "by_kemendagri" in self.__dict__:
            if self.by_kemendagri.get(old := self.kemendagri[at] or "") == at:
                del self.by_kemendagri[old]
            self.by_kemendagri.setdefault(new["kemendagri"], at)
        for field, value in new.items():
            getattr(self, field)[at] = value
        if "uncoded_keys" in self.__dict__ and not self.code[at]:
            self.uncoded_keys.add(self.key(at))
        if "parent" in new and "grandparents" in self.__dict__:
            self.grandparents.update(self.ancestors(at))
        self._enter(at, None)

    def _enter(self, at: int, key: str | None) -> None:
        self.changed = True
        parent = self.parent[at]
        if "by_key" in self.__dict__:
            self.by_key[key or self.key(at)].setdefault(parent, []).append(at)
        if parent and "grandparents" in self.__dict__ and self.parent[parent] not in self.grandparents:
            self.grandparents.update(self.ancestors(parent))

    def parent_by_code(self, code: str) -> int:
        """The nearest known area whose code begins this one; 0 if there is none."""
        for above in codes.ancestors(code):
            if at := self.by_code.get(above):
                return at
        return 0

    def parent_by_kemendagri(self, code: str) -> int:
        """The same, by Kemendagri's codes."""
        for above in kemendagri.ancestors(code):
            if at := self.by_kemendagri.get(above):
                return at
        return 0

    def can_contain(self, parent: int, at: int) -> bool:
        """Whether `parent` may be put above `at`: it is of a broader level, and no loop comes of it."""
        return self.may_hold(parent, self.level[at]) and parent != at and at not in self.ancestors(parent)

    def may_hold(self, parent: int, level: str | None) -> bool:
        """Whether `parent` is of a broader level, as far as the levels are known."""
        upper = self.level[parent]
        return not (upper and level and RANK[upper] >= RANK[level])

    def is_within(self, at: int, parent: int) -> bool:
        for above in self.ancestors(at):
            if above == parent:
                return True
            if max(above, parent) < FIRST_LEARNED and codes.across_split(str(above), str(parent)):
                return True
        return False

    def may_be_within(self, at: int, parent: int) -> bool:
        present = self.parent[at]
        return (not present or present in self.ancestors(parent)) and self.can_contain(parent, at)

    def frame(self) -> pd.DataFrame:
        attributes: list[dict[int, Any]] = [self.name, self.code, self.level, self.parent, self.kemendagri]
        frame = pd.DataFrame({"region_id": pd.array(list(self.name), dtype="int32")})
        for (column, dtype), attribute in zip(_COLUMNS.items(), attributes, strict=True):
            frame[column] = pd.array([value or None for value in attribute.values()], dtype=dtype)
        return frame.sort_values("region_id", ignore_index=True)
