"""What files add to areas that are already known: a code, a prefix, a level, a closer parent."""

from __future__ import annotations

from typing import Any

from leslie_tasks.regions import kemendagri
from leslie_tasks.regions.areas import FIRST_LEARNED, RANK, Areas
from leslie_tasks.regions.gazetteer import descends, is_newer_name
from leslie_tasks.regions.mentions import Mention


def learn_from(areas: Areas, region_id: int, place: Mention, parent: int) -> None:
    """Add to a known area what the file's `place` says about it. Built-in regions never change."""
    if region_id < FIRST_LEARNED:
        return
    new: dict[str, Any] = {}
    old_code = areas.code[region_id]
    renumbered = bool(old_code and place.code and old_code != place.code and descends(place.code[:2], old_code[:2]))
    if place.code and (not old_code or renumbered):
        new["code"] = place.code
    if place.kemendagri and (not areas.kemendagri[region_id] or renumbered):
        new["kemendagri"] = place.kemendagri
    parent_level = areas.level[areas.parent[region_id]] if areas.parent[region_id] else None
    if place.level and not areas.level[region_id] and RANK.get(parent_level or "", -1) < RANK[place.level]:
        new["level"] = place.level
    gains_kind = place.kind and not areas.kind(region_id) and areas.key(region_id) == place.key
    is_called_by_code = areas.name[region_id] in (old_code, areas.kemendagri[region_id]) and not place.is_only_a_code
    is_renamed = areas.level[region_id] == "regency" and is_newer_name(place.name, areas.name[region_id])
    if gains_kind or is_called_by_code or is_renamed:
        new["name"] = place.name
    if parent and parent != areas.parent[region_id] and (renumbered or areas.may_be_within(region_id, parent)):
        new["parent"] = parent
    if new:
        areas.update(region_id, **new)


def link_by_codes(areas: Areas) -> None:
    """Give each area the closest parent that its code implies.

    An area that was just added may be the parent of older ones.
    """
    for region_id, code in areas.code.items():
        if region_id < FIRST_LEARNED or not areas.level[region_id]:
            continue
        current_parent, kemendagri_code = areas.parent[region_id], areas.kemendagri[region_id]
        if code and code.isdigit():
            if current_parent and areas.code[current_parent] == code[:-3]:
                continue
            implied = areas.parent_by_code(code)
        elif kemendagri_code and len(kemendagri_code) in kemendagri.PARENT_LENGTH:
            parent_code = kemendagri_code[: kemendagri.PARENT_LENGTH[len(kemendagri_code)]]
            is_linked = current_parent and areas.kemendagri[current_parent] == parent_code
            if is_linked or kemendagri.level_of(kemendagri_code) != areas.level[region_id]:
                continue
            implied = areas.parent_by_kemendagri(kemendagri_code)
        else:
            continue
        is_better = implied not in (0, current_parent) and is_closer(areas, implied, current_parent)
        if is_better and areas.can_contain(implied, region_id):
            areas.update(region_id, parent=implied)


def is_closer(areas: Areas, implied: int, current_parent: int) -> bool:
    """Whether `implied`, the parent that a code points to, is more exact than `current_parent`.

    It is so if it lies within the current parent, or if it is a coded area of the same name as an uncoded one.
    """
    if not current_parent or current_parent in areas.ancestors(implied):
        return True
    if areas.code[current_parent] or implied < FIRST_LEARNED:
        return False
    return areas.key(current_parent) == areas.key(implied)
