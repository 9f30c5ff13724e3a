"""An index of areas by name. It is quick to set up for a whole country, since a run often asks for only a few names."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from leslie_tasks.regions.gazetteer import respellings
from leslie_tasks.regions.names import ENDINGS, KINDS, SHORT, fold, split_kind

_RECENT_NAMES = 1024  # matching one area asks for its name's parts several times
# A name is simple if it matches _PLAIN and not _SPECIAL. Its key is then just its lower case without spaces.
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
    """Split a name into its prefix and the rest, and give its key.

    "KAB. TANAH DATAR" gives ("Kabupaten", "TANAH DATAR", "tanahdatar"). Two spellings of one name have the same key.
    """
    kind, rest = split_kind(name, level)
    key = fold(rest)
    if kind == "Kota" and key == "baru":  # BPS's spelling of Kabupaten Kotabaru
        return "Kabupaten", "Kotabaru", "kotabaru"
    return kind, rest, respellings().get(key, key)


def keys_of(names: list[str], levels: list[str | None]) -> list[str]:
    """The key that `parse` gives each name. For speed, simple names are done together by pandas."""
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
    """`index[key][parent]` lists the areas that have that key and that parent.

    The entry of a key is made when the key is first asked for. So ask for it before you change any of its areas.
    """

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
                for region_id in self._ids[self._starts[number] : self._starts[number + 1]]:
                    entry.setdefault(self._parents[region_id], []).append(region_id)
        return entry
