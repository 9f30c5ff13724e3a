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

_YEARS_TABLES_LAG = 3  # years for which BPS's tables may still show a province undivided
_LAST_NEW_REGENCY_YEAR = 2014  # no kabupaten or kota has been founded since
_LEAST_SHARE = 0.75  # of a province's built-in size; registers and censuses differ by up to a fifth
_YEARLY_GROWTH = 0.012  # assumed, to estimate a province's size in another year than _SIZES_YEAR
_SIZES_YEAR = 2020
_SIZES_FROM, _SIZES_UNTIL = 2005, 2035  # the years for which that estimate is used
_SHARES_FROM = 2010  # since when the provinces' shares of Indonesia are near the built-in ones
_MOST_NAMES = 8  # areas listed in a finding


def roll_up(registry: Registry, level: str, present: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
    """Rows of parent_id, group and region_id: the areas to sum for each complete ancestor at `level`.

    `present` has a row per series: region_id, group (one measure, sex and year), year, sex, and persons (the
    total of a population, else NaN).
    """
    if level not in RANK or level == "village":
        raise UsageError(Message("roll-up-level-impossible", level=level))
    areas = registry.areas
    children: dict[int, list[int]] = {}
    for region_id, parent in areas.parent.items():
        children.setdefault(parent, []).append(region_id)
    ancestor_of = {
        region_id: _ancestor_at(areas, region_id, level) for region_id in present["region_id"].unique().tolist()
    }
    sums: list[_Sum] = []
    refused: dict[tuple[int, int], Finding] = {}
    for number, rows in present.groupby("group", sort=True):
        scale = 1 if rows["sex"].iloc[0] == "total" else 2
        persons = dict(zip(rows["region_id"].tolist(), (rows["persons"].astype(float) * scale).tolist(), strict=True))
        group = _PresentAreas(areas, children, int(rows["year"].iloc[0]), persons)
        for ancestor in sorted({ancestor_of[region_id] for region_id in persons} - {0} - persons.keys()):
            coverage = group.coverage(ancestor)
            if refusal := coverage.refusal(areas, ancestor, group.year):
                refused.setdefault((ancestor, group.year), refusal)
            else:
                sums.append(_Sum(ancestor, int(number), group, coverage))
    # If the population shows that areas are missing, the births and deaths of that year lack them too.
    too_few = {ancestor_and_year for ancestor_and_year, refusal in refused.items() if refusal.key == "roll-up-too-few"}
    sums = [one for one in sums if (one.ancestor, one.group.year) not in too_few]
    unproven = {ancestor: len(coverage.parts) for ancestor, _, _, coverage in sums if not coverage.proven}
    findings = [refused[key] for key in sorted(refused)]
    findings += [
        finding("roll-up-unproven", region=areas.name[ancestor], count=count).about(region_id=ancestor)
        for ancestor, count in unproven.items()
    ]
    redrawn = {
        (ancestor, group.year): None
        for ancestor, _, group, _ in sums
        if ancestor != INDONESIA and group.is_redrawn(ancestor)
    }
    findings += [
        finding("roll-up-redrawn", region=areas.name[ancestor], year=year).about(region_id=ancestor)
        for ancestor, year in redrawn
    ]
    without_ancestor = [
        region_id
        for region_id, ancestor in ancestor_of.items()
        if not ancestor and RANK.get(areas.level[region_id] or "", len(RANK)) > RANK[level]
    ]
    if without_ancestor:
        findings.append(
            finding(
                "roll-up-no-parent", count=len(without_ancestor), names=_names(areas, without_ancestor), level=level
            )
        )
    pairs = [(ancestor, number, region_id) for ancestor, number, _, coverage in sums for region_id in coverage.parts]
    return pd.DataFrame(pairs, columns=["parent_id", "group", "region_id"], dtype="int64"), findings


def _ancestor_at(areas: Areas, region_id: int, level: str) -> int:
    return next((above for above in areas.ancestors(region_id) if areas.level[above] == level), 0)


def _names(areas: Areas, ids: Iterable[int]) -> list[str]:
    names = sorted(areas.name[region_id] for region_id in ids)
    return names if len(names) <= _MOST_NAMES else [*names[:_MOST_NAMES], "..."]


def _province(region_id: int) -> Province:
    return next(region for region in builtins() if builtin_id(region.code) == region_id)


@dataclass
class _Coverage:
    """The areas that would be summed for one larger area, and what speaks against that sum."""

    parts: list[int] = field(default_factory=list)
    missing: list[int] = field(default_factory=list)
    faults: list[Finding] = field(default_factory=list)
    proven: bool = True  # the built-in lists show that no part is unknown

    def refusal(self, areas: Areas, ancestor: int, year: int) -> Finding | None:
        """The reason why the sum cannot be made, if there is one."""
        if self.missing:
            found = finding("roll-up-missing", count=len(self.missing), names=_names(areas, self.missing))
        elif self.faults:
            found = self.faults[0]
        else:
            return None
        return Finding(found.key, {**found.details, "region": areas.name[ancestor], "year": year}, region_id=ancestor)


class _Sum(NamedTuple):
    ancestor: int
    number: int  # of the group, in `present`
    group: _PresentAreas
    coverage: _Coverage


class _PresentAreas:
    """The areas that have one measure for one sex and year.

    `persons` gives each one's population of both sexes, or NaN if the measure is not a population.
    """

    def __init__(self, areas: Areas, children: dict[int, list[int]], year: int, persons: dict[int, float]) -> None:
        self.areas, self.children, self.year, self.persons = areas, children, year, persons
        self.with_figures = set(persons)  # the areas that have figures, and every area above them
        for parent in {areas.parent[region_id] for region_id in persons} - {0}:
            self.with_figures.update((parent, *areas.ancestors(parent)))

    def coverage(self, ancestor: int) -> _Coverage:
        coverage = _Coverage()
        self._gather(ancestor, coverage)
        return coverage

    def _gather(self, region_id: int, coverage: _Coverage) -> None:
        """Add the area to `coverage` if it has figures. Otherwise add its parts, or note that it is missing."""
        if region_id in self.persons:
            coverage.parts.append(region_id)
        elif region_id not in self.with_figures:
            coverage.missing.append(region_id)
        elif region_id == INDONESIA:
            self._gather_country(coverage)
        elif region_id < FIRST_LEARNED:
            self._gather_province(region_id, coverage)
        else:
            coverage.proven = False
            self._gather_all(region_id, self.children[region_id], coverage)

    def _gather_all(self, region_id: int, children: list[int], coverage: _Coverage) -> None:
        """Gather the children, unless they are of different levels.

        A village that is only known to lie in a regency may be inside one of its districts, and would count twice.
        """
        if len({self.areas.level[child] for child in children} - {None}) > 1:
            lowest = max((self.areas.level[child] or "country" for child in children), key=RANK.__getitem__)
            lowest_areas = [child for child in children if self.areas.level[child] == lowest]
            coverage.faults.append(
                finding("roll-up-overlap", part=self.areas.name[region_id], names=_names(self.areas, lowest_areas))
            )
            return
        for child in children:
            self._gather(child, coverage)

    def _gather_province(self, region_id: int, coverage: _Coverage) -> None:
        """Gather a province's parts, and compare them with its built-in number of regencies and its size."""
        province = _province(region_id)
        start = len(coverage.parts)
        regencies = [child for child in self.children[region_id] if self.areas.level[child] == "regency"]
        allowed = self._regency_counts(province)
        has_all_regencies = len(regencies) in allowed
        self._gather_all(region_id, regencies if has_all_regencies else self.children[region_id], coverage)
        parts = coverage.parts[start:]
        if has_all_regencies and set(parts) == set(regencies):
            return
        coverage.proven = False
        total = sum(self.persons[part] for part in parts)
        if not has_all_regencies and (regencies or math.isnan(total)):
            details = {"part": province.name, "known": len(regencies), "expected": allowed[0]}
            coverage.faults.append(finding("roll-up-regencies", **details))
        elif total < self._least_persons(province):
            details = {"part": province.name, "persons": total, "expected": province.persons}
            coverage.faults.append(finding("roll-up-too-few", **details))

    def _regency_counts(self, province: Province) -> list[int]:
        """The numbers of regencies with which the province is complete.

        One is the number before any split. Today's number is allowed too if the split has happened, or if the new
        provinces have figures of their own.
        """
        whole = territory(province.code, _LAST_NEW_REGENCY_YEAR)
        undivided = sum(part.regencies for part in whole)
        divided = all(self.year > (part.since or 0) or builtin_id(part.code) in self.with_figures for part in whole[1:])
        return [province.regencies, undivided] if divided else [undivided]

    def is_redrawn(self, region_id: int) -> bool:
        """Whether a province is summed within today's boundaries for a year in which it was larger."""
        later = territory(_province(region_id).code, self.year + 1)[1:] if region_id < FIRST_LEARNED else []
        return any(builtin_id(part.code) in self.with_figures for part in later)

    def _least_persons(self, province: Province) -> float:
        if _SIZES_FROM <= self.year <= _SIZES_UNTIL:
            return _LEAST_SHARE * province.persons * math.exp(_YEARLY_GROWTH * (self.year - _SIZES_YEAR))
        return (size_range(province.name) or (0.0, 0.0))[0]

    def _gather_country(self, coverage: _Coverage) -> None:
        """Gather the provinces.

        A new province may be absent if its people are still counted in the one that it left.
        """
        sizes: dict[str, float] = {}
        for province in builtins()[1:]:
            if builtin_id(province.code) in self.with_figures:
                start = len(coverage.parts)
                self._gather(builtin_id(province.code), coverage)
                sizes[province.code] = sum(self.persons[part] for part in coverage.parts[start:])
        for province in builtins()[1:]:
            source = province.split_from
            undivided = self._is_undivided(province, sizes) if source in sizes else None
            if province.code in sizes:
                if undivided:
                    old = _province(builtin_id(source or "")).name
                    coverage.faults.append(finding("roll-up-undivided", part=old, new=province.name))
                continue
            since = province.since or 0
            split_off_together = [
                p for p in builtins() if (p.split_from, p.since) == (source, since) and p.code in sizes
            ]
            if undivided is None:
                undivided = not split_off_together and self.year <= since + _YEARS_TABLES_LAG
                if undivided and self.year >= since:
                    coverage.proven = False
            if not undivided:
                coverage.missing.append(builtin_id(province.code))

    def _is_undivided(self, new: Province, sizes: dict[str, float]) -> bool | None:
        """Whether the figures of the province that `new` left still include `new`.

        This is judged from that province's share of Indonesia. The result is None if the share cannot show it, as when
        the split took less than half of the people.
        """
        old = _province(builtin_id(new.split_from or ""))
        whole = sum(part.persons for part in territory(old.code, new.since or 0))
        if min(self.year, new.since or 0) < _SHARES_FROM or whole < 2 * old.persons or not sum(sizes.values()) > 0:
            return None
        share = sizes[old.code] / sum(sizes.values())
        return share > math.sqrt(whole * old.persons) / builtins()[0].persons
