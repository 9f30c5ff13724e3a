"""What files add to areas that are already known: a code, a prefix, a level, a closer parent."""

from __future__ import annotations

from typing import Any

from leslie_tasks.regions import kemendagri
from leslie_tasks.regions.areas import FIRST_LEARNED, RANK, Areas
from leslie_tasks.regions.gazetteer import descends, is_newer_name
from leslie_tasks.regions.mentions import Mention


def teach(areas: Areas, at: int, place: Mention, parent: int) -> None:
    """Keep what `place` adds to a known area."""
    if at < FIRST_LEARNED:
        return
    new: dict[str, Any] = {}
    old = areas.code[at]
    renumbered = bool(old and place.code and old != place.code and descends(place.code[:2], old[:2]))
    if place.code and (not old or renumbered):
        new["code"] = place.code
    if place.kemendagri and (not areas.kemendagri[at] or renumbered):
        new["kemendagri"] = place.kemendagri
    above = areas.level[areas.parent[at]] if areas.parent[at] else None
    if place.level and not areas.level[at] and RANK.get(above or "", -1) < RANK[place.level]:
        new["level"] = place.level
    gains_kind = place.kind and not areas.kind(at) and areas.key(at) == place.key
    is_called_by_code = areas.name[at] in (old, areas.kemendagri[at]) and not place.is_only_a_code
    if gains_kind or is_called_by_code or (areas.level[at] == "regency" and is_newer_name(place.name, areas.name[at])):
        new["name"] = place.name
    if parent and parent != areas.parent[at] and (renumbered or areas.may_be_within(at, parent)):
        new["parent"] = parent
    if new:
        areas.update(at, **new)


def link_by_codes(areas: Areas) -> None:
    """An area learned just now may be the parent of areas that were known before it."""
    for at, code in areas.code.items():
        if at < FIRST_LEARNED or not areas.level[at]:
            continue
        present, ministrys = areas.parent[at], areas.kemendagri[at]
        if code and code.isdigit():
            if present and areas.code[present] == code[:-3]:
                continue
            implied = areas.parent_by_code(code)
        elif ministrys and len(ministrys) in kemendagri.PARENT_LENGTH:
            is_linked = present and areas.kemendagri[present] == ministrys[: kemendagri.PARENT_LENGTH[len(ministrys)]]
            if is_linked or kemendagri.level_of(ministrys) != areas.level[at]:
                continue
            implied = areas.parent_by_kemendagri(ministrys)
        else:
            continue
        if implied not in (0, present) and is_closer(areas, implied, present) and areas.can_contain(implied, at):
            areas.update(at, parent=implied)


def is_closer(areas: Areas, implied: int, present: int) -> bool:
    """Whether the parent that a code implies says more than the present one."""
    if not present or present in areas.ancestors(implied):
        return True
    return not areas.code[present] and implied >= FIRST_LEARNED and areas.key(present) == areas.key(implied)
