"""A table's columns of names and codes, read together as the place of each row."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from leslie_tasks.ingest.layout import area_codes
from leslie_tasks.ingest.layout.area_codes import System
from leslie_tasks.ingest.layout.code_columns import with_area_codes
from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import groups_of
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.place_rows import Tier, code_in_name, other_province, place_rows
from leslie_tasks.ingest.layout.places import NOWHERE, Place, Places
from leslie_tasks.ingest.layout.plain_places import plain_rows
from leslie_tasks.ingest.spellings import words
from leslie_tasks.regions import kemendagri
from leslie_tasks.regions.gazetteer import builtin, level_of, most_regencies
from schemas.vocabulary import LEVELS

__all__ = ["RowPlaces", "places_of_rows", "with_area_codes"]

_MOST_ORDERED_ROWS = 200_000  # up to which each row's place is read in the light of the rows above
_KEMENDAGRI_DISTRICT = kemendagri.LENGTH_BY_LEVEL["district"]
_NAMED = 4  # areas in a finding

Note = tuple[str, dict[str, Any]]  # a finding's key, and its details but `where`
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
    notes: list[Note]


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
    notes: list[Note] = []
    if parent or (columns.is_plain and len(tiers) == 1):
        finest = tiers[-1]
        found, parents = plain_rows(places, column(finest.names), column(finest.codes), column(parent))
        if parents:
            unclear = np.isin(column(parent), parents)
    else:
        read_tiers = [Tier(tier.level, *map(column, tier[1:])) for tier in tiers]
        said_bps = [bool(tier.codes and "bps" in words(tier.codes.heading)) for tier in tiers]
        found, by_order = place_rows(places, _by_system(read_tiers, said_bps), outer, prefix)
        notes += _about_order(by_order)
    place = np.array(found, np.int32)[group]
    if not columns.is_plain:
        _claim_unlabelled_total(place, places)
    return RowPlaces(place, unclear[group], used[0], notes)


def _by_system(tiers: list[Tier], said_bps: list[bool]) -> list[Tier]:
    """The tiers with Kemendagri's codes told from BPS's. Codes that could be either's follow those that lie in them."""
    sorted_out: list[Tier] = []
    below: list[str] = []  # the Kemendagri codes found in the tiers beneath
    papua_is_91 = any(map(_has_kemendagri_provinces, tiers))
    for tier, is_bps in zip(reversed(tiers), reversed(said_bps), strict=True):
        written = tier.codes
        if not any(written):
            leading = {name: code_in_name(name) for name in set(tier.names) if name[:1] in "[123456789"}
            written = [leading.get(name, "") for name in tier.names]
        distinct = set(written) - {""}
        system = area_codes.system_of(distinct)
        if is_bps and not any(len(area_codes.digits(text) or "") == _KEMENDAGRI_DISTRICT for text in distinct):
            system = System.BPS
        if system is None and distinct and (papua_is_91 or _begin(written, below)):
            system = System.KEMENDAGRI
        if system is System.KEMENDAGRI:
            below = written
            ministrys = tier.kemendagri_codes if any(tier.kemendagri_codes) else written
            sorted_out.append(replace(tier, codes=[""] * len(written), kemendagri_codes=ministrys))
        else:
            if not distinct and any(tier.kemendagri_codes):
                below = tier.kemendagri_codes
            sorted_out.append(replace(tier, codes=written))
    return sorted_out[::-1]


def _begin(outer: list[str], inner: list[str]) -> bool:
    """Whether in every row the one code begins the other."""
    pairs = [pair for pair in set(zip(outer, inner, strict=False)) if all(pair)]
    read = ((area_codes.digits(one) or "", area_codes.digits(other) or "") for one, other in pairs)
    return bool(pairs) and all(other.startswith(one) for one, other in read)


def _has_kemendagri_provinces(tier: Tier) -> bool:
    """Papua under 91 gives the ministry's codes away."""
    pairs = {(name, code) for name, code in zip(tier.names, tier.codes, strict=True) if len(code) == 2}
    return any((known := builtin(name)) and known.code != code == known.kemendagri_code for name, code in pairs)


def _about_order(by_order: dict[str, list[str]]) -> list[Note]:
    """A note that rows were placed by their order; a warning for a province that gets too many, or another's kota."""
    placed: list[tuple[str, str]] = []
    warnings: list[Note] = []
    for name, rows in by_order.items():
        own = [row for row in rows if not other_province(row, name)]
        placed += [(row, name) for row in own]
        if own and (own != rows or len(rows) > most_regencies(name)):
            warnings.append(("parent-by-order-doubtful", {"province": name, "count": len(own), "names": own[:_NAMED]}))
    if warnings or not placed:
        return warnings
    return [("parent-by-order", {"count": len(placed), "name": placed[0][0], "province": placed[0][1]})]


def _claim_unlabelled_total(place: np.ndarray, places: Places) -> None:
    """A last row without a label, under areas of one parent, is their total. Cleaning compares it with their sum."""
    if place[-1] != NOWHERE:
        return
    labelled = np.flatnonzero(place != NOWHERE)
    above = [places[number] for number in np.unique(place[labelled])]
    is_one_family = len(above) > 1 and len({area.parent for area in above}) == 1
    if is_one_family and len(above) == len(labelled) and not any(area.is_subtotal for area in above):
        place[labelled[-1] + 1 :] = places.add(Place("Total", above[0].level, None, None, above[0].parent, True))


def _tiers(block: RowBlock, columns: Columns) -> list[_TierColumns]:
    """From the broadest level down."""

    def count(labels: Labels) -> int:
        return len(block.grid.columns[labels.index].used(block.rows)[0])

    def system(labels: Labels) -> System | None:
        return area_codes.system_of(block.grid.columns[labels.index].distinct(block.rows)[0])

    names: dict[str | None, Labels] = {}
    for labels in sorted(columns.places, key=lambda labels: labels.kemendagri):
        if len(columns.places) > 1 and not labels.level:
            labels.level = level_of(block.grid.columns[labels.index].text(block.rows[0]))
        names.setdefault(labels.level, labels)
    if None in names and len(names) > 1 and count(names[None]) <= max(count(names[lv]) for lv in names if lv):
        del names[None]  # islands beside provinces
    by_level: dict[str | None, list[Labels]] = {}
    finest = max(names, key=[*LEVELS, None].index, default=None)
    for labels in columns.codes:
        level = labels.level if labels.level in names or (labels.level and None not in names) else finest
        by_level.setdefault(level, []).append(labels)
    codes: dict[tuple[str | None, bool], Labels] = {}
    for level, found in by_level.items():
        for labels in found:
            is_ministrys = labels.kemendagri or (len(found) > 1 and system(labels) is System.KEMENDAGRI)
            codes.setdefault((level, is_ministrys), labels)
    levels = [lv for lv in [*LEVELS, None] if lv in (names or by_level)]
    return [_TierColumns(lv, names.get(lv), codes.get((lv, False)), codes.get((lv, True))) for lv in levels]
