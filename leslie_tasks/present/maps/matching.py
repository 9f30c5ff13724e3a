"""Which region each feature of a boundary file is. In doubt a feature stays unmatched.

Files call their properties anything, so none is trusted for its name. The property that names the most regions gives
each feature its candidates. Another property (a code, a parent, the kind of regency) chooses among them only if it
agrees with most of those names.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache

import pandas as pd

from leslie_tasks.present.maps.geojson import MOST_FEATURES, Feature
from leslie_tasks.regions import codes, search
from leslie_tasks.regions.areas import INDONESIA
from leslie_tasks.regions.gazetteer import builtin, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.registry import Registry

_CODE = re.compile(r"(?:IDN?)?(\d+(?:\.\d+)*)")  # 3201, 32.01, or the UN's ID3201
_JOINED_PREFIX = re.compile(r"^(Kota|Kabupaten)(?=[A-Z][a-z])")  # GADM writes KotaBogor
_KEMENDAGRI_HEADING = re.compile("dagri|pum|^kdp(?:pum|kab)", re.IGNORECASE)
_KINDS = {"kota": "Kota", "city": "Kota", "kabupaten": "Kabupaten", "kab": "Kabupaten", "regency": "Kabupaten"}
_NAMED_ONCE = ("country", "province", "regency")  # levels at which no two areas share a full name
_NEARLY_ALL = 0.9
_REGENCY_DIGITS = 4
_PAPUA = "9"  # BPS and Kemendagri number its provinces differently


@dataclass
class Matches:
    """Features are given by their numbers."""

    region_of: dict[int, int] = field(default_factory=dict)
    in_doubt: set[int] = field(default_factory=set)  # may be one of the regions, but nothing decides it
    other_code: set[int] = field(default_factory=set)  # matched by name, though the code is not the region's
    name_property: str | None = None
    code_property: str | None = None


def match_features(features: Sequence[Feature], registry: Registry, wanted: Collection[int]) -> Matches:
    """Features of other regions than the `wanted` ones are left out."""
    return _Matcher(features, registry, set(wanted)).run()


@lru_cache(maxsize=MOST_FEATURES)
def code_in(value: str) -> str | None:
    match = _CODE.fullmatch(value)
    return codes.unpadded(match[1].replace(".", "")) if match else None


class _Matcher:
    def __init__(self, features: Sequence[Feature], registry: Registry, wanted: set[int]) -> None:
        self.features, self.registry, self.areas, self.wanted = features, registry, registry.areas, wanted
        self.columns: dict[str, dict[int, str]] = defaultdict(dict)
        for feature in features:
            for heading, value in feature.properties.items():
                self.columns[heading][feature.number] = value
        self.named = cache(self._named)
        self.prefixes: set[str | None] = set()  # those that the names have

    def run(self) -> Matches:
        heading = self._best_column(lambda _, value: self.named(value))
        matches = self._by_name(heading) if heading else self._by_code_alone()
        matches.region_of = {number: at for number, at in matches.region_of.items() if at in self.wanted}
        matches.other_code &= matches.region_of.keys()
        return matches

    def _named(self, value: str) -> list[int]:
        """Every known area of that name. A province's namesakes are included, since Jambi may be the city."""
        if code_in(value) or value.startswith("#"):
            return []
        return sorted(search.all_candidates(self.areas, _JOINED_PREFIX.sub(r"\1 ", value)))

    def _best_column(self, meanings: Callable[[str, str], list[int]]) -> str | None:
        """Choose the property that identifies the most wanted regions. In a tie, choose the least ambiguous one."""

        def merit(heading: str) -> tuple[int, int]:
            meant = [self.wanted.intersection(meanings(heading, value)) for value in self.columns[heading].values()]
            return len(set().union(*meant)), sum(len(regions) == 1 for regions in meant)

        best = max(self.columns, key=merit, default=None)
        return best if best is not None and merit(best)[0] else None

    # By name, with the other properties as evidence

    def _by_name(self, heading: str) -> Matches:
        names = self.columns[heading]
        self.prefixes = {_prefix(name) for name in names.values()} - {None}
        candidates = {number: self.named(name) for number, name in names.items()}
        code_headings = self._agreeing(heading, self._is_code_of)
        context = self._agreeing(heading, self._contains) + self._columns_of_kinds()
        placing = [other for other in self.columns if other != heading and self._gives_provinces(other)]
        matches = Matches(name_property=heading, code_property=next(iter(code_headings), None))
        by_code: set[int] = set()
        for number, regions in candidates.items():
            own_codes = self._values(number, code_headings)
            if coded := [at for at in regions if any(self._is_code_of(code, at) for code in own_codes)]:
                by_code.add(number)
                candidates[number] = coded
            else:
                possible = [at for at in regions if self._may_be(number, at, own_codes, context, placing)]
                candidates[number] = [at for at in possible if at in self.wanted] or possible
        self._match_candidates(candidates, by_code, names, code_headings + context + placing, matches)
        matches.other_code = {
            number
            for number, at in matches.region_of.items()
            if number not in by_code and self._values(number, code_headings) and self.areas.code[at]
        }
        if matches.code_property:
            self._add_misspelt(names, self.columns[matches.code_property], matches)
        return matches

    def _values(self, number: int, headings: list[str]) -> list[str]:
        return [self.columns[heading][number] for heading in headings if number in self.columns[heading]]

    def _agreeing(self, name_heading: str, agrees: Callable[[str, int], bool]) -> list[str]:
        """Return the other properties that confirm at least half of the wanted regions' names, with the best first."""
        names = self.columns[name_heading]
        meanings = [
            (number, name, at) for number, name in names.items() for at in self.named(name) if at in self.wanted
        ]
        confirmed = {
            heading: len({name for number, name, at in meanings if number in column and agrees(column[number], at)})
            for heading, column in self.columns.items()
            if heading != name_heading
        }
        half = len({name for _, name, _ in meanings}) / 2
        return sorted((heading for heading in confirmed if confirmed[heading] >= half), key=lambda h: -confirmed[h])

    def _is_code_of(self, value: str, at: int) -> bool:
        code = code_in(value) or value  # areas abroad may have letters for codes
        return code in (self.areas.code[at], self.areas.kemendagri[at])

    def _contains(self, value: str, at: int) -> bool:
        """Whether `value` is the name or code of an area that contains this one."""
        above = [parent for parent in self.areas.ancestors(at) if parent != INDONESIA]
        return any(parent in self.named(value) or self._is_code_of(value, parent) for parent in above)

    def _columns_of_kinds(self) -> list[str]:
        return [heading for heading in self.columns if self._nearly_all(heading, lambda v: v.lower() in _KINDS)]

    def _gives_provinces(self, heading: str) -> bool:
        return self._nearly_all(heading, lambda value: _province_in(value) is not None)

    def _nearly_all(self, heading: str, test: Callable[[str], bool]) -> bool:
        values = set(self.columns[heading].values())
        return sum(map(test, values)) >= _NEARLY_ALL * len(values)

    def _may_be(self, number: int, at: int, own_codes: list[str], context: list[str], placing: list[str]) -> bool:
        """Whether the feature may be this area. No code confirms it, so no other property may contradict it."""
        level, kind = self.areas.level[at], self.areas.kind(at)
        if level in ("country", "province"):
            return True
        around, places = self._values(number, context), self._values(number, placing)
        if any(self._is_other_province(_province_in(value), at) for value in places):
            return False
        if level == "regency":  # its code may be Kemendagri's, or from before a split
            kinds = {_KINDS.get(value.lower()) for value in around} | {_kind_by_code(value) for value in places}
            return kind is None or kinds <= {kind, None}
        if own_codes and self.areas.code[at]:
            return False
        return all(self._contains(value, at) for value in around if value.lower() not in _KINDS)

    def _is_other_province(self, stated: str | None, at: int) -> bool:
        areas = self.areas
        own = next((areas.code[up] for up in areas.ancestors(at) if areas.level[up] == "province"), None)
        if not stated or not own or stated == own or stated[0] == own[0] == _PAPUA:
            return False
        return not codes.across_split(stated, own)

    def _match_candidates(
        self,
        candidates: dict[int, list[int]],
        by_code: set[int],
        names: dict[int, str],
        evidence: list[str],
        matches: Matches,
    ) -> None:
        """Match the least ambiguous features first. Once KOTA BOGOR is matched, BOGOR must be the kabupaten."""
        with_prefix = {number for number in candidates if _prefix(names[number])}
        others = candidates.keys() - by_code - with_prefix
        for numbers in (by_code, with_prefix - by_code, others):
            taken = set(matches.region_of.values())
            claims: dict[int, list[int]] = defaultdict(list)
            for number in sorted(numbers):
                free = [at for at in candidates[number] if at not in taken]
                if len(free) == 1:
                    claims[free[0]].append(number)
                elif self.wanted.intersection(free):
                    matches.in_doubt.add(number)
            for at, claimants in claims.items():
                if numbers is by_code or self._are_one_area(claimants, at, evidence, numbers is others):
                    matches.region_of |= dict.fromkeys(claimants, at)
                elif at in self.wanted:
                    matches.in_doubt.update(claimants)

    def _are_one_area(self, numbers: list[int], at: int, evidence: list[str], lack_prefix: bool) -> bool:
        """Whether features of one name are pieces of that area, such as its islands, rather than namesakes."""
        if lack_prefix and self.areas.level[at] == "regency" and self.areas.key(at) in twin_cities():
            return all(self._tells_kind(number, at, evidence) for number in numbers)
        if len(numbers) == 1 or self.areas.level[at] in _NAMED_ONCE:
            return True
        parent = self.areas.parent[at]
        if all(any(parent in self.named(value) for value in self._values(number, evidence)) for number in numbers):
            return True
        first, *rest = (self.features[number - 1].properties for number in numbers)
        return all(properties == first for properties in rest)

    def _tells_kind(self, number: int, at: int, evidence: list[str]) -> bool:
        """Whether a name without Kota or Kabupaten means this area.

        It does if another property gives the kind, or if the file marks only areas of the other kind.
        """
        kind = self.areas.kind(at)
        if any(value.lower() in _KINDS or _kind_by_code(value) for value in self._values(number, evidence)):
            return True
        return kind is None or self.prefixes == {"Kota", "Kabupaten"} - {kind}

    def _add_misspelt(self, names: dict[int, str], own_codes: dict[int, str], matches: Matches) -> None:
        """Match the remaining features by their codes. Their names may be missing, or misspelt as in a table."""
        taken = set(matches.region_of.values())
        left = {n: code for n, value in own_codes.items() if n not in matches.region_of and (code := code_in(value))}
        if not left:
            return
        places = pd.DataFrame({"name": [names.get(n, code) for n, code in left.items()], "code": list(left.values())})
        for (number, code), at in zip(left.items(), self.registry.lookup(places).tolist(), strict=True):
            if at not in taken and self.areas.code.get(at) == code:
                matches.region_of[number] = at
                matches.in_doubt.discard(number)

    # By code, where no property names a region

    def _by_code_alone(self) -> Matches:
        """Row numbers look like codes, so a column counts only if nearly all of it could be codes."""
        by_kemendagri = {code: at for at, code in self.areas.kemendagri.items() if code}
        plausible = {heading for heading in self.columns if self._nearly_all(heading, self._could_be_code)}

        def meanings(heading: str, value: str) -> list[int]:
            is_kemendagri = "." in value or _KEMENDAGRI_HEADING.search(heading)
            at = (by_kemendagri if is_kemendagri else self.areas.by_code).get(code_in(value) or value)
            return [at] if at and heading in plausible else []

        heading = self._best_column(meanings)
        if heading is None:
            return Matches()
        found = {number: at for number, value in self.columns[heading].items() for at in meanings(heading, value)}
        return Matches(found, code_property=heading)

    def _could_be_code(self, value: str) -> bool:
        code = code_in(value)
        return codes.is_bps(code[:2]) if code else value in self.areas.by_code


def _prefix(name: str) -> str | None:
    return parse(_JOINED_PREFIX.sub(r"\1 ", name), None)[0]


def _province_in(value: str) -> str | None:
    """The BPS code of the province that `value` names, or in which the area of that code lies."""
    if code := code_in(value):
        return code[:2] if len(code) >= _REGENCY_DIGITS and codes.is_bps(code[:2]) else None
    region = builtin(value)
    return region.code if region and region.level == "province" else None


def _kind_by_code(value: str) -> str | None:
    code = code_in(value)
    return codes.kind_of_regency(code) if code and len(code) >= _REGENCY_DIGITS else None
