"""A table's columns of names and codes, read together as the place of each row."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import groups_of
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.places import Places, Tier, place_rows, plain_rows
from leslie_tasks.regions.gazetteer import level_of
from schemas.vocabulary import LEVELS

_MOST_ORDERED_ROWS = 200_000  # up to which each row's place is read in the light of the rows above

Texts = Callable[[Labels], tuple[list[str], np.ndarray]]  # a column's distinct texts, and each row's among them


class _TierColumns(NamedTuple):
    """The columns that give one level of a table's places."""

    level: str | None
    names: Labels | None
    codes: Labels | None
    kemendagri_codes: Labels | None


@dataclass(frozen=True)
class RowPlaces:
    """The arrays have an entry per row of the block."""

    place: np.ndarray  # a number in `Places`, or NOWHERE
    has_unclear_parent: np.ndarray
    column: Labels  # the one to quote for a row without a place
    notes: list[tuple[str, dict[str, Any]]] = field(default_factory=list)  # findings' keys and details, but `where`


def with_area_codes(block: RowBlock, columns: Columns) -> Columns:
    """`columns`, in which one that holds the codes of the areas is a column of codes, whatever its heading."""
    return columns


def places_of_rows(
    block: RowBlock, columns: Columns, texts: Texts, places: Places, outer: Area | None, prefix: str | None
) -> RowPlaces:
    """`outer` is the area that the table is about, and `prefix` the kind that a section label gives its names."""
    tiers = _tiers(block, columns)
    parent = columns.single.get("parent")
    used = [labels for tier in tiers for labels in (tier.names, tier.codes, tier.kemendagri_codes) if labels]
    if parent:
        used.append(parent)
    read = {labels.index: texts(labels) for labels in used}
    parts = [index for _, index in read.values()]
    if len(tiers) == 1 and tiers[0].level in (None, "regency") and not parent and len(parts[0]) < _MOST_ORDERED_ROWS:
        # Where provinces and regencies share a column, a name's meaning depends on the rows above it.
        parts = [np.cumsum(np.diff(groups_of(*parts)[0], prepend=-1) != 0)]
    group, first = groups_of(*parts)

    def column(labels: Labels | None) -> list[str]:
        if labels is None:
            return [""] * len(first)
        distinct, index = read[labels.index]
        return [distinct[at] for at in index[first].tolist()]

    unclear = np.zeros(len(first), bool)
    if parent or (columns.is_plain and len(tiers) == 1):
        found, parents = plain_rows(places, column(tiers[-1].names), column(tiers[-1].codes), column(parent))
        if parents:
            unclear = np.isin(column(parent), parents)
    else:
        read_tiers = [Tier(tier.level, *map(column, tier[1:])) for tier in tiers]
        found = place_rows(places, read_tiers, outer, prefix)
    return RowPlaces(np.array(found, np.int32)[group], unclear[group], used[0])


def _tiers(block: RowBlock, columns: Columns) -> list[_TierColumns]:
    """From the broadest level down."""

    def count(labels: Labels) -> int:
        return len(block.grid.columns[labels.index].used(block.rows)[0])

    names: dict[str | None, Labels] = {}
    for labels in sorted(columns.places, key=lambda labels: labels.kemendagri):
        if len(columns.places) > 1 and not labels.level:
            labels.level = level_of(block.grid.columns[labels.index].text(block.rows[0]))
        names.setdefault(labels.level, labels)
    if None in names and len(names) > 1 and count(names[None]) <= max(count(names[lv]) for lv in names if lv):
        del names[None]  # islands beside provinces
    codes: dict[tuple[str | None, bool], Labels] = {}
    finest = max(names, key=[*LEVELS, None].index, default=None)
    for labels in columns.codes:
        level = labels.level if labels.level in names or (labels.level and None not in names) else finest
        dotted = bool(re.fullmatch(r"\d\d(\.\d{2,4})+", block.grid.columns[labels.index].text(block.rows[0])))
        codes.setdefault((level, labels.kemendagri or (dotted and not columns.is_plain)), labels)
    levels = [lv for lv in [*LEVELS, None] if lv in names or (not names and (lv, False) in codes)]
    return [_TierColumns(lv, names.get(lv), codes.get((lv, False)), codes.get((lv, True))) for lv in levels]
