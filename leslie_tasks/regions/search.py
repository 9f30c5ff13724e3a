"""Areas by what a user types: a name, an alias, a code, # and an id, or "Name, Parent"."""

from __future__ import annotations

import difflib
from collections.abc import Collection

from leslie_tasks.regions import codes
from leslie_tasks.regions.areas import RANK, Areas, builtin_id
from leslie_tasks.regions.gazetteer import builtin, by_spelling, other_names
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import KINDS, fold

_LISTED = 8  # areas in a message
_SUGGESTED = 3  # spellings
_LEAST_LIKENESS = 0.75  # difflib's ratio: about one wrong letter in four


def broadest_first(areas: Areas, ids: Collection[int]) -> list[int]:
    return sorted(ids, key=lambda at: (RANK.get(areas.level[at] or "", len(RANK)), areas.code[at] or "~", at))


def listing(areas: Areas, ids: Collection[int]) -> str:
    shown = "; ".join(areas.label(at) for at in broadest_first(areas, ids)[:_LISTED])
    return shown if len(ids) <= _LISTED else f"{shown}; ... ({len(ids)})"


def candidates(areas: Areas, text: str, among: Collection[int] | None = None) -> list[int]:
    """Every area that `text` may mean. Those in `among` are preferred, then a province to its namesakes."""
    text = text.strip()
    if aliased := areas.by_alias(text):
        return [aliased]
    if text[:1] == "#" and text[1:].isdecimal() and len(text) < 12 and int(text[1:]) in areas.name:
        return [int(text[1:])]
    if "." in text and (ministrys := _by_kemendagri(areas, text)):
        return ministrys
    coded = areas.by_code.get(text) or areas.by_code.get(codes.unpadded(text))
    found = list(dict.fromkeys(([coded] if coded else []) + _named(areas, text))) or _named_within(areas, text)
    found = found or _by_kemendagri(areas, text) or _formerly_named(areas, text)
    if among is not None:
        found = [at for at in found if at in among] or found
    if coded in found:
        return [coded]
    if (region := builtin(text)) and builtin_id(region.code) in found:
        return [builtin_id(region.code)]
    # A region stored under this very text and nothing else has no other name to be chosen by.
    alone = [at for at in found if areas.name[at] == text and not areas.parent[at] and not areas.code[at]]
    return alone or found


def all_candidates(areas: Areas, text: str) -> set[int]:
    """With those that give way to a namesake."""
    return {*candidates(areas, text), *_named(areas, text.strip())}


def _named(areas: Areas, text: str) -> list[int]:
    kind, _, key = parse(text, None)
    found = areas.named(key)
    if kind:
        found = [at for at in found if areas.level[at] == KINDS[kind][0] and areas.kind(at) in (None, kind)]
        found = found or [at for at in areas.named(fold(text)) if not areas.kind(at)]  # the district Kota Agung
    if region := builtin(text):
        found.append(builtin_id(region.code))
    return list(dict.fromkeys(found))


def _by_kemendagri(areas: Areas, text: str) -> list[int]:
    """Undotted, a code is Kemendagri's only where no area has it from BPS."""
    at = areas.by_kemendagri.get(text.replace(".", "")) if text[:1].isdecimal() else None
    return [at] if at else []


def _formerly_named(areas: Areas, text: str) -> list[int]:
    kind, rest, _ = parse(text, None)
    names = [name for prefix in ([kind] if kind else ["Kabupaten", "Kota"]) for name in other_names(f"{prefix} {rest}")]
    return [at for name in names for at in _named(areas, name)]


def _named_within(areas: Areas, text: str) -> list[int]:
    name, *parents = (part.strip() for part in text.split(","))
    found = _named(areas, name) if parents else []
    for parent in parents:
        above = {*_named(areas, parent), areas.by_code.get(parent, 0), areas.by_alias(parent)}
        found = [at for at in found if not above.isdisjoint(areas.ancestors(at))]
    return found


def containing(areas: Areas, text: str) -> list[int]:
    """Areas whose name holds `text` or whose code begins with it, and those that it names."""
    part = fold(text)
    found = {at for at, name in areas.name.items() if part in fold(name) or (areas.code[at] or "").startswith(text)}
    if text[:1].isdecimal():
        digits = text.replace(".", "")
        coded = (at for at, code in areas.kemendagri.items() if code and code.startswith(digits))
        found.update(at for at in coded if "." in text or not areas.code[at])
    return broadest_first(areas, found.union(candidates(areas, text)))


def suggestions(areas: Areas, text: str, among: Collection[int] | None = None) -> list[int]:
    """Areas spelled nearly like `text`."""
    keyed = {key: [builtin_id(region.code)] for key, region in by_spelling().items()}
    keyed |= {key: areas.named(key) for key in areas.by_key}
    if among is not None:
        keyed = {key: kept for key, ids in keyed.items() if (kept := [at for at in ids if at in among])}
    close = difflib.get_close_matches(parse(text.split(",")[0], None)[2], keyed, n=_SUGGESTED, cutoff=_LEAST_LIKENESS)
    return list(dict.fromkeys(at for key in close for at in keyed[key]))
