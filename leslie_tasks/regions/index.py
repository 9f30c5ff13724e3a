"""Areas by the key of their name, quick to set up for a whole country when only a few names are asked for."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from leslie_tasks.regions.gazetteer import respellings
from leslie_tasks.regions.names import ENDINGS, KINDS, SHORT, fold, split_kind

_RECENT_NAMES = 1024  # matching one area asks for its name's parts several times
_PLAIN = r"[a-z ]*[a-z][a-z ]*\d*"
_SPECIAL = "|".join(
    [
        *(f"^(?:{before}) " for _, before, _ in KINDS.values()),
        f"(?:{'|'.join(ENDINGS)}) *$",
        *SHORT,
        "^ |s ?u ?m ?a ?t ?r ?a",
    ]
)


@lru_cache(maxsize=_RECENT_NAMES)
def parse(name: str, level: str | None) -> tuple[str | None, str, str]:
    """A name's prefix, the rest, and the key under which it is indexed."""
    kind, rest = split_kind(name, level)
    key = fold(rest)
    if kind == "Kota" and key == "baru":  # BPS's spelling of Kabupaten Kotabaru
        return "Kabupaten", "Kotabaru", "kotabaru"
    return kind, rest, respellings().get(key, key)


def keys_of(names: list[str], levels: list[str | None]) -> list[str]:
    """The key that `parse` gives each name. Plain names, and plain villages, are folded all at once."""
    text = pd.Series(names, dtype="str")
    lower = text.str.lower()
    is_village = np.array([level == "village" for level in levels], dtype=bool)
    lower = lower.mask(is_village, lower.str.replace(r"^(?:desa|kelurahan) +([a-z])", r"\1", regex=True))
    keys = lower.str.replace(" ", "")
    plain = lower.str.fullmatch(_PLAIN) & text.str.isascii() & ~lower.str.contains(_SPECIAL) & ~keys.isin(respellings())
    found: list[str] = keys.tolist()
    for row in np.flatnonzero(~plain.to_numpy(dtype=bool)).tolist():
        found[row] = parse(names[row], levels[row])[2]
    return found


class NameIndex:
    """Key -> parent -> areas. A key's entry is made on first use, which must come before any of its areas changes."""

    def __init__(self, names: dict[int, str], levels: dict[int, str | None], parents: dict[int, int]) -> None:
        numbers, keys = pd.factorize(np.array(keys_of(list(names.values()), list(levels.values())), dtype=object))
        self._ids = np.fromiter(names, dtype=np.int64)[np.argsort(numbers, kind="stable")].tolist()
        self._starts = [0, *np.bincount(numbers).cumsum().tolist()]
        self._numbers = dict(zip(keys.tolist(), range(len(keys)), strict=True))
        self._parents = parents
        self._entries: dict[str, dict[int, list[int]]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(
            [key for key, entry in self._entries.items() if entry and key not in self._numbers] + [*self._numbers]
        )

    def __getitem__(self, key: str) -> dict[int, list[int]]:
        entry = self._entries.get(key)
        if entry is None:
            entry = self._entries[key] = {}
            if (number := self._numbers.get(key)) is not None:
                for at in self._ids[self._starts[number] : self._starts[number + 1]]:
                    entry.setdefault(self._parents[at], []).append(at)
        return entry
