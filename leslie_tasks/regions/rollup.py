"""Which areas add up to a larger one. A sum that lacks a part, or may count one twice, is refused."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.regions.areas import FIRST_LEARNED, INDONESIA, RANK, Areas, builtin_id
from leslie_tasks.regions.gazetteer import Province, builtins, size_range, territory
from leslie_tasks.regions.registry import Registry

_TABLES_LAG = 3  # years for which BPS's tables may still show a province undivided
_REGENCIES_SETTLED = 2014  # no kabupaten or kota has been founded since
_LEAST_SHARE = 0.75  # of a province's built-in size; registers and censuses differ by up to a fifth
_GROWTH = 0.012  # a year, to carry the built-in sizes from their year
_SIZES_YEAR = 2020
_SIZES_FROM, _SIZES_UNTIL = 2005, 2035  # the years to which they can be carried
_SHARES_FROM = 2010  # since when the provinces' shares of Indonesia are near the built-in ones
_NAMED = 8  # areas listed in a finding


def roll_up(registry: Registry, level: str, present: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows of parent_id, group and region_id: the areas to sum for each complete ancestor at `level`.

    `present` has a row per series: region_id, group (one measure, sex and year), year, sex, and persons (the
    total of a population, else NaN).
    """
    if level not in RANK or level == "village":
        raise UsageError(Message("roll-up-level-impossible", level=level))
    areas = registry.areas
    children: dict[int, list[int]] = {}
    for at, parent in areas.parent.items():
        children.setdefault(parent, []).append(at)
    tops = {at: _top(areas, at, level) for at in present["region_id"].unique().tolist()}
    sums: list[_Sum] = []
    refused: dict[tuple[int, int], Finding] = {}
    for number, rows in present.groupby("group", sort=True):
        scale = 1 if rows["sex"].iloc[0] == "total" else 2
        persons = dict(zip(rows["region_id"].tolist(), (rows["persons"].astype(float) * scale).tolist(), strict=True))
        group = _PresentAreas(areas, children, int(rows["year"].iloc[0]), persons)
        for top in sorted({tops[at] for at in persons} - {0} - persons.keys()):
            cover = group.cover(top)
            if fault := cover.fault(areas, top, group.year):
                refused.setdefault((top, group.year), fault)
            else:
                sums.append(_Sum(top, int(number), group, cover))
    # Where the people counted are too few, the births of the same areas are too.
    too_few = {top_and_year for top_and_year, fault in refused.items() if fault.key == "roll-up-too-few"}
    sums = [one for one in sums if (one.top, one.group.year) not in too_few]
    unproven = {top: len(cover.parts) for top, _, _, cover in sums if not cover.proven}
    findings = [refused[key] for key in sorted(refused)]
    findings += [
        finding("roll-up-unproven", region=areas.name[top], count=count).about(region_id=top)
        for top, count in unproven.items()
    ]
    redrawn = {(top, group.year): None for top, _, group, _ in sums if top != INDONESIA and group.is_redrawn(top)}
    findings += [
        finding("roll-up-redrawn", region=areas.name[top], year=year).about(region_id=top) for top, year in redrawn
    ]
    strays = [at for at, top in tops.items() if not top and RANK.get(areas.level[at] or "", len(RANK)) > RANK[level]]
    if strays:
        findings.append(finding("roll-up-no-parent", count=len(strays), names=_names(areas, strays), level=level))
    pairs = [(top, number, at) for top, number, _, cover in sums for at in cover.parts]
    return pd.DataFrame(pairs, columns=["parent_id", "group", "region_id"], dtype="int64"), findings


def _top(areas: Areas, at: int, level: str) -> int:
    return next((above for above in areas.ancestors(at) if areas.level[above] == level), 0)


def _names(areas: Areas, ids: Iterable[int]) -> list[str]:
    names = sorted(areas.name[at] for at in ids)
    return names if len(names) <= _NAMED else [*names[:_NAMED], "..."]


def _province(at: int) -> Province:
    return next(region for region in builtins() if builtin_id(region.code) == at)


@dataclass
class _Cover:
    parts: list[int] = field(default_factory=list)
    missing: list[int] = field(default_factory=list)
    flaws: list[Finding] = field(default_factory=list)
    proven: bool = True  # the built-in lists show that no part is unknown

    def fault(self, areas: Areas, top: int, year: int) -> Finding | None:
        if self.missing:
            found = finding("roll-up-missing", count=len(self.missing), names=_names(areas, self.missing))
        elif self.flaws:
            found = self.flaws[0]
        else:
            return None
        return Finding(found.key, {**found.details, "region": areas.name[top], "year": year}, region_id=top)


class _Sum(NamedTuple):
    top: int
    number: int  # of the group, in `present`
    group: _PresentAreas
    cover: _Cover


class _PresentAreas:
    """The areas that have one measure for one sex and year; `persons` is of both sexes, or NaN."""

    def __init__(self, areas: Areas, children: dict[int, list[int]], year: int, persons: dict[int, float]) -> None:
        self.areas, self.children, self.year, self.persons = areas, children, year, persons
        self.reached = set(persons)  # these, and every area above them
        for parent in {areas.parent[at] for at in persons} - {0}:
            self.reached.update((parent, *areas.ancestors(parent)))

    def cover(self, top: int) -> _Cover:
        cover = _Cover()
        self._gather(top, cover)
        return cover

    def _gather(self, at: int, cover: _Cover) -> None:
        if at in self.persons:
            cover.parts.append(at)
        elif at not in self.reached:
            cover.missing.append(at)
        elif at == INDONESIA:
            self._gather_country(cover)
        elif at < FIRST_LEARNED:
            self._gather_province(at, cover)
        else:
            cover.proven = False
            self._gather_all(at, self.children[at], cover)

    def _gather_all(self, at: int, children: list[int], cover: _Cover) -> None:
        """A village known only to lie in a regency may lie in one of the districts beside it."""
        if len({self.areas.level[child] for child in children} - {None}) > 1:
            lowest = max((self.areas.level[child] or "country" for child in children), key=RANK.__getitem__)
            loose = [child for child in children if self.areas.level[child] == lowest]
            cover.flaws.append(finding("roll-up-overlap", part=self.areas.name[at], names=_names(self.areas, loose)))
            return
        for child in children:
            self._gather(child, cover)

    def _gather_province(self, at: int, cover: _Cover) -> None:
        province = _province(at)
        start = len(cover.parts)
        regencies = [child for child in self.children[at] if self.areas.level[child] == "regency"]
        allowed = self._regency_counts(province)
        listed = len(regencies) in allowed
        self._gather_all(at, regencies if listed else self.children[at], cover)
        parts = cover.parts[start:]
        if listed and set(parts) == set(regencies):
            return
        cover.proven = False
        total = sum(self.persons[part] for part in parts)
        if not listed and (regencies or math.isnan(total)):
            details = {"part": province.name, "known": len(regencies), "expected": allowed[0]}
            cover.flaws.append(finding("roll-up-regencies", **details))
        elif total < self._least_persons(province):
            details = {"part": province.name, "persons": total, "expected": province.persons}
            cover.flaws.append(finding("roll-up-too-few", **details))

    def _regency_counts(self, province: Province) -> list[int]:
        """The counts that make the province whole: undivided, or as it is today where that is evidently meant."""
        whole = territory(province.code, _REGENCIES_SETTLED)
        undivided = sum(part.regencies for part in whole)
        divided = all(self.year > (part.since or 0) or builtin_id(part.code) in self.reached for part in whole[1:])
        return [province.regencies, undivided] if divided else [undivided]

    def is_redrawn(self, at: int) -> bool:
        """Whether a province is summed within today's boundaries for a year in which it was larger."""
        later = territory(_province(at).code, self.year + 1)[1:] if at < FIRST_LEARNED else []
        return any(builtin_id(part.code) in self.reached for part in later)

    def _least_persons(self, province: Province) -> float:
        if _SIZES_FROM <= self.year <= _SIZES_UNTIL:
            return _LEAST_SHARE * province.persons * math.exp(_GROWTH * (self.year - _SIZES_YEAR))
        return (size_range(province.name) or (0.0, 0.0))[0]

    def _gather_country(self, cover: _Cover) -> None:
        sizes: dict[str, float] = {}
        for province in builtins()[1:]:
            if builtin_id(province.code) in self.reached:
                start = len(cover.parts)
                self._gather(builtin_id(province.code), cover)
                sizes[province.code] = sum(self.persons[part] for part in cover.parts[start:])
        for province in builtins()[1:]:
            source = province.split_from
            undivided = self._is_undivided(province, sizes) if source in sizes else None
            if province.code in sizes:
                if undivided:
                    old = _province(builtin_id(source or "")).name
                    cover.flaws.append(finding("roll-up-undivided", part=old, new=province.name))
                continue
            since = province.since or 0
            twins = [p for p in builtins() if (p.split_from, p.since) == (source, since) and p.code in sizes]
            if undivided is None:
                undivided = not twins and self.year <= since + _TABLES_LAG
                if undivided and self.year >= since:
                    cover.proven = False
            if not undivided:
                cover.missing.append(builtin_id(province.code))

    def _is_undivided(self, new: Province, sizes: dict[str, float]) -> bool | None:
        """Whether the province that `new` left is counted with it. Size tells only if the split halved it."""
        old = _province(builtin_id(new.split_from or ""))
        whole = sum(part.persons for part in territory(old.code, new.since or 0))
        if min(self.year, new.since or 0) < _SHARES_FROM or whole < 2 * old.persons or not sum(sizes.values()) > 0:
            return None
        share = sizes[old.code] / sum(sizes.values())
        return share > math.sqrt(whole * old.persons) / builtins()[0].persons
