"""Areas by what a user types: a name, an alias, a code, # and an id, or "Name, Parent"."""

from __future__ import annotations

import difflib
from collections.abc import Collection

from leslie_tasks.regions import codes
from leslie_tasks.regions.areas import RANK, Areas, builtin_id
from leslie_tasks.regions.gazetteer import builtin, by_spelling, other_names
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import KINDS, fold

_MOST_LISTED = 8  # areas in a message
_MOST_SUGGESTED = 3  # spellings
_LEAST_SIMILARITY = 0.75  # difflib's ratio: about one wrong letter in four


def broadest_first(areas: Areas, ids: Collection[int]) -> list[int]:
    def order(region_id: int) -> tuple[int, str, int]:
        """Areas without a level come last, and so do those without a code within their level."""
        return RANK.get(areas.level[region_id] or "", len(RANK)), areas.code[region_id] or "~", region_id

    return sorted(ids, key=order)


def listing(areas: Areas, ids: Collection[int]) -> str:
    """The areas as text for a message, each with its parents and code."""
    shown = "; ".join(areas.label(region_id) for region_id in broadest_first(areas, ids)[:_MOST_LISTED])
    return shown if len(ids) <= _MOST_LISTED else f"{shown}; ... ({len(ids)})"


def candidates(areas: Areas, text: str, among: Collection[int] | None = None) -> list[int]:
    """Every area that `text` may mean. Those in `among` are preferred, and a province is preferred to smaller areas."""
    text = text.strip()
    if aliased := areas.by_alias(text):
        return [aliased]
    if text[:1] == "#" and text[1:].isdecimal() and len(text) < 12 and int(text[1:]) in areas.name:
        return [int(text[1:])]
    if "." in text and (found := _by_kemendagri(areas, text)):
        return found
    coded = areas.by_code.get(text) or areas.by_code.get(codes.unpadded(text))
    found = list(dict.fromkeys(([coded] if coded else []) + _named(areas, text))) or _named_within(areas, text)
    found = found or _by_kemendagri(areas, text) or _formerly_named(areas, text)
    if among is not None:
        found = [region_id for region_id in found if region_id in among] or found
    if coded in found:
        return [coded]
    if (region := builtin(text)) and builtin_id(region.code) in found:
        return [builtin_id(region.code)]
    # Prefer a region with exactly this name and no parent or code, since the user has no other way to choose it.
    alone = [
        region_id
        for region_id in found
        if areas.name[region_id] == text and not areas.parent[region_id] and not areas.code[region_id]
    ]
    return alone or found


def all_candidates(areas: Areas, text: str) -> set[int]:
    """Like `candidates`, but also with the areas of that name that are not preferred."""
    return {*candidates(areas, text), *_named(areas, text.strip())}


def _named(areas: Areas, text: str) -> list[int]:
    kind, _, key = parse(text, None)
    found = areas.named(key)
    if kind:
        found = [
            region_id
            for region_id in found
            if areas.level[region_id] == KINDS[kind][0] and areas.kind(region_id) in (None, kind)
        ]
        if not found:  # the prefix may be part of the name, as in the district Kota Agung
            found = [region_id for region_id in areas.named(fold(text)) if not areas.kind(region_id)]
    if region := builtin(text):
        found.append(builtin_id(region.code))
    return list(dict.fromkeys(found))


def _by_kemendagri(areas: Areas, text: str) -> list[int]:
    """The area with this Kemendagri code, which may be written with or without dots."""
    region_id = areas.by_kemendagri.get(text.replace(".", "")) if text[:1].isdecimal() else None
    return [region_id] if region_id else []


def _formerly_named(areas: Areas, text: str) -> list[int]:
    """Renamed regencies that are stored under an earlier or later name than `text`."""
    kind, rest, _ = parse(text, None)
    names = [name for prefix in ([kind] if kind else ["Kabupaten", "Kota"]) for name in other_names(f"{prefix} {rest}")]
    return [region_id for name in names for region_id in _named(areas, name)]


def _named_within(areas: Areas, text: str) -> list[int]:
    """The areas that "Name, Parent" may mean."""
    name, *parents = (part.strip() for part in text.split(","))
    found = _named(areas, name) if parents else []
    for parent in parents:
        above = {*_named(areas, parent), areas.by_code.get(parent, 0), areas.by_alias(parent)}
        found = [region_id for region_id in found if not above.isdisjoint(areas.ancestors(region_id))]
    return found


def containing(areas: Areas, text: str) -> list[int]:
    """Areas whose name holds `text` or whose code begins with it, and those that it names."""
    part = fold(text)
    found = {
        region_id
        for region_id, name in areas.name.items()
        if part in fold(name) or (areas.code[region_id] or "").startswith(text)
    }
    if text[:1].isdecimal():
        digits = text.replace(".", "")
        coded = (region_id for region_id, code in areas.kemendagri.items() if code and code.startswith(digits))
        found.update(region_id for region_id in coded if "." in text or not areas.code[region_id])
    return broadest_first(areas, found.union(candidates(areas, text)))


def suggestions(areas: Areas, text: str, among: Collection[int] | None = None) -> list[int]:
    """Areas spelled nearly like `text`."""
    keyed = {key: [builtin_id(region.code)] for key, region in by_spelling().items()}
    keyed |= {key: areas.named(key) for key in areas.by_key}
    if among is not None:
        keyed = {
            key: kept for key, ids in keyed.items() if (kept := [region_id for region_id in ids if region_id in among])
        }
    close = difflib.get_close_matches(
        parse(text.split(",")[0], None)[2], keyed, n=_MOST_SUGGESTED, cutoff=_LEAST_SIMILARITY
    )
    return list(dict.fromkeys(region_id for key in close for region_id in keyed[key]))
