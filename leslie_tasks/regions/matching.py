"""Deciding which known area each place of a file is. In doubt two areas stay apart, or the place is refused."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.regions import codes, kemendagri
from leslie_tasks.regions.areas import FIRST_LEARNED, INDONESIA, Areas, builtin_id
from leslie_tasks.regions.gazetteer import by_spelling, city_before, other_names, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.learning import is_closer, link_by_codes, teach
from leslie_tasks.regions.mentions import Mention
from leslie_tasks.regions.names import fold, sound_alike
from leslie_tasks.regions.neighbours import Neighbours, neighbours
from leslie_tasks.regions.search import candidates, listing

UNKNOWN = -1


class _Refused(Exception):
    def __init__(self, key: str, **details: Any) -> None:
        self.finding = finding(key, **details)


class Matcher:
    """One pass over the places of one file, ancestors first."""

    def __init__(self, areas: Areas, places: list[Mention], *, learn: bool) -> None:
        self.areas, self.places, self.learn = areas, places, learn
        self.ids: list[int] = []
        self.findings: list[Finding] = []
        self._first_new = areas.next_id
        self._new_ancestors = False
        self._neighbours = {level: neighbours(areas, places, level) for level in ("district", "village")}

    def run(self) -> list[int]:
        for row, place in enumerate(self.places):
            try:
                self.ids.append(self._settle(place))
            except _Refused as refused:
                self.findings.append(refused.finding.about(place=row))
                self.ids.append(UNKNOWN)
        if self._new_ancestors:
            link_by_codes(self.areas)
        return self.ids

    def _note(self, key: str, **details: Any) -> None:
        self.findings.append(finding(key, **details).about(place=len(self.ids)))

    def _settle(self, place: Mention) -> int:
        parent = self.ids[place.parent] if place.parent >= 0 else 0
        if place.code:
            at = self._by_code(place, place.code)
            parent = self._parent_of_coded(place, max(parent, 0))
            at = at or self._without_that_code(place, parent)
        elif parent == UNKNOWN:
            raise _Refused("region-parent-refused", name=place.written, parent=self.places[place.parent].written)
        elif place.goes_by_kemendagri and place.kemendagri and place.level != "province":
            at, parent = self._by_kemendagri(place, place.kemendagri, parent)
        else:
            at = self._builtin(place, parent) or self._by_alias(place, parent) or self._by_name(place, parent)
        if not at and place.level == "regency":
            at = self._by_other_name(place, parent)
        if not self.learn:
            return at or UNKNOWN
        if place.code and len(place.code) < 10 and place.code not in self.areas.by_code:
            self._new_ancestors = True
        if place.kemendagri and place.level != "village" and not (at and self.areas.kemendagri[at]):
            self._new_ancestors = True
        if at:
            teach(self.areas, at, place, parent)
            return at
        return self._add(place, parent)

    def _add(self, place: Mention, parent: int) -> int:
        if parent and not self.areas.may_hold(parent, place.level):
            parent = next((at for at in self.areas.ancestors(parent) if self.areas.may_hold(at, place.level)), 0)
        is_bare_city = place.kind == "Kota" and not (place.code or place.kemendagri)
        if is_bare_city and (city := city_before(place.rest)):
            self._note("region-unlisted-city", name=place.name, city=f"Kota {city}")
        return self.areas.add(place.name, place.key, place.level, place.code, place.kemendagri, parent)

    # By Kemendagri's code

    def _by_kemendagri(self, place: Mention, code: str, written: int) -> tuple[int, int]:
        """The area, or 0 if it is new, and its parent."""
        areas = self.areas
        parent = self._parent_by_kemendagri(place, code, written)
        holder = areas.by_kemendagri.get(code, 0)
        if holder and self._bears_name(holder, place):
            return holder, parent
        if not (holder or areas.aliases or areas.by_key[place.key]):
            return 0, parent
        # A province says too little to choose among a village's namesakes by.
        telling = written if parent < FIRST_LEARNED and place.level != "regency" else parent
        at = self._by_alias(place, telling) or self._by_name(place, telling)
        if holder and not at:
            number = kemendagri.dotted(code)
            self._note("region-kemendagri-taken", name=place.written, number=number, holder=areas.label(holder))
        return at, parent

    def _parent_by_kemendagri(self, place: Mention, code: str, written: int) -> int:
        areas = self.areas
        above = areas.kemendagri[written] if written else None
        if above == code[: kemendagri.PARENT_LENGTH[len(code)]]:
            return written
        if above and kemendagri.level_of(above) and not kemendagri.may_contain(above, code):
            details = {"number": kemendagri.dotted(code), "parent": areas.label(written)}
            raise _Refused("region-kemendagri-elsewhere", name=place.written, **details)
        implied = areas.parent_by_kemendagri(code)
        return implied if implied != written and is_closer(areas, implied, written) else written

    def _is_elsewhere(self, at: int, place: Mention) -> bool:
        """Whether an area that contains `at` cannot contain the place, by their Kemendagri codes."""
        above = (self.areas.kemendagri[outer] for outer in self.areas.ancestors(at))
        whole = (code for code in above if code and kemendagri.level_of(code))
        return not all(kemendagri.may_contain(code, place.kemendagri or "") for code in whole)

    # By code

    def _by_code(self, place: Mention, code: str) -> int:
        areas = self.areas
        at = areas.by_code.get(code, 0)
        if at and not self._bears_name(at, place):
            if at < FIRST_LEARNED and place.level is None:  # a row number, in a column of row numbers
                self._note("region-code-ignored", name=place.written, number=code, holder=areas.name[at])
                place.code = None
                return 0
            namesakes = [builtin_id(by_spelling()[place.key].code)] if place.key in by_spelling() else []
            for other in namesakes + areas.named(place.key):
                if areas.kemendagri[other] == code and self._fits(other, place):
                    self._note("region-code-kemendagri", name=place.written, number=code, region=areas.label(other))
                    place.code = None
                    return other
            raise _Refused("region-code-taken", name=place.written, number=code, holder=areas.label(at))
        is_twin = place.level == "regency" and place.key in twin_cities() and len(code) == 4 and codes.is_bps(code)
        if is_twin and place.kind != codes.kind_of_regency(code):
            raise _Refused("region-code-kind", name=place.written, number=code, kind=codes.kind_of_regency(code))
        return at

    def _bears_name(self, at: int, place: Mention) -> bool:
        areas = self.areas
        name = areas.name[at]
        if name.lower() == place.written.lower() or name in (place.code, place.kemendagri) or place.is_only_a_code:
            return True
        if areas.by_alias(place.written) == at:
            return True
        if at < FIRST_LEARNED:
            region = by_spelling().get(place.key) if place.kind in (None, "Provinsi") else None
            return region is not None and builtin_id(region.code) == at
        if {areas.kind(at), place.kind} == {"Kabupaten", "Kota"}:
            return False
        if place.level == "regency" and fold(name) in map(fold, other_names(place.name)):
            return True
        return sound_alike(areas.key(at), place.key)  # enough, with the code to vouch for it

    def _parent_of_coded(self, place: Mention, written: int) -> int:
        areas, code = self.areas, place.code
        if not code:
            return written
        above = areas.code[written] if written else None
        if above and code.startswith(above) and len(code) - len(above) <= 3:
            return written
        if above and codes.is_bps(above) and codes.is_bps(code) and not code.startswith(above):
            if not codes.across_split(code, above):
                raise _Refused("region-code-elsewhere", name=place.written, number=code, parent=areas.label(written))
            return written
        implied = areas.parent_by_code(code) if place.level else 0
        return implied if implied and is_closer(areas, implied, written) else written

    def _without_that_code(self, place: Mention, parent: int) -> int:
        """The area of a code not met before: one known by name alone, or one that a split renumbered."""
        areas, code = self.areas, place.code
        if code and (place.level == "province" or place.key in by_spelling()) and (at := self._builtin(place, parent)):
            if codes.is_bps(code):
                raise _Refused("region-code-other", name=place.written, number=code, region=areas.label(at))
            return at
        if code and place.level in ("regency", "district") and codes.is_bps(code):
            for at in areas.named(place.key):
                old = areas.code[at]
                if not old or not self._fits(at, place):
                    continue
                if codes.across_split(code, old) and (place.level == "regency" or areas.parent[at] == parent):
                    return at
        if code and place.key not in areas.uncoded_keys:
            return 0
        return self._by_name(place, parent)

    # By name

    def _builtin(self, place: Mention, parent: int) -> int:
        region = by_spelling().get(place.key)
        if place.is_only_a_code and place.goes_by_kemendagri:
            region = kemendagri.provinces().get(place.written)
        if region is None or place.level not in (None, "country", "province"):
            return 0
        at = builtin_id(region.code)
        country_under_province = at == INDONESIA and INDONESIA < parent < FIRST_LEARNED
        return at if place.level or parent in (0, INDONESIA, at) or country_under_province else 0

    def _by_alias(self, place: Mention, parent: int) -> int:
        areas = self.areas
        at = areas.by_alias(place.written)
        if not at or (place.level and areas.level[at] not in (None, place.level)):
            return 0
        if {areas.kind(at), place.kind} == {"Kabupaten", "Kota"}:
            return 0
        return at if not parent or areas.is_within(at, parent) or areas.may_be_within(at, parent) else 0

    def _by_other_name(self, place: Mention, parent: int) -> int:
        """A regency that is known by the name that it had before, or was given since."""
        areas = self.areas
        for name in other_names(place.name):
            kind, _, key = parse(name, "regency")
            for at in areas.named(key):
                is_here = not parent or areas.is_within(at, parent) or areas.may_be_within(at, parent)
                if areas.kind(at) == kind and is_here and not (place.code and areas.code[at]):
                    self._note("region-renamed", name=place.name, other=areas.name[at])
                    return at
        return 0

    def _fits(self, at: int, place: Mention) -> bool:
        """Nothing but its parent speaks against the area being this place."""
        level, kind = self.areas.level[at], self.areas.kind(at)
        return (not level or place.level in (None, level)) and (not kind or place.kind in (None, kind))

    def _by_name(self, place: Mention, parent: int) -> int:
        areas = self.areas
        by_parent = areas.by_key[place.key]
        if not by_parent:
            return 0 if parent or place.code else self._by_reference(place)
        found = self._possible(by_parent.get(parent, []), place)
        if not parent:
            bare = [at for at in found if not areas.code[at] and areas.level[at] == place.level]
            bare = [at for at in bare if areas.kind(at) == place.kind and not place.code]
            found = bare or self._among_neighbours(self._possible(areas.named(place.key), place), place)
        elif not found and (parent < FIRST_LEARNED or parent in areas.grandparents):
            found = [at for at in self._possible(areas.named(place.key), place) if areas.is_within(at, parent)]
        if parent and not found:
            vaguer = [at for above in (0, *areas.ancestors(parent)) for at in by_parent.get(above, ())]
            found = [at for at in self._possible(vaguer, place) if areas.may_be_within(at, parent)]
            if place.has_namesakes:
                found = [at for at in found if place.level == areas.level[at] == "regency"]
            if len(found) > 1:
                return 0
        return self._choose(found, place, parent)

    def _among_neighbours(self, found: list[int], place: Mention) -> list[int]:
        around = self._neighbours.get(place.level or "")
        if around is None or place.code:
            return found
        if around.are_known is False or around.home:
            return [at for at in found if self.areas.parent[at] in (0, around.home)]
        return found

    def _possible(self, ids: list[int], place: Mention) -> list[int]:
        areas, found = self.areas, []
        for at in ids:
            if at < FIRST_LEARNED or (place.code and areas.code[at]) or not self._fits(at, place):
                continue
            if place.kemendagri and areas.kemendagri[at] not in (None, place.kemendagri) and place.level != "regency":
                continue
            if place.goes_by_kemendagri and self._is_elsewhere(at, place):
                continue
            vague = not areas.code[at] and not areas.kind(at)
            if vague and place.level == "regency" and place.kind and place.key in twin_cities():
                continue  # the earlier "Bogor" may have been either
            if place.has_namesakes and not areas.code[at] and not areas.parent[at]:
                certain = place.kind and place.level == areas.level[at] == "regency"
                if not certain and (place.code or place.parent >= 0 or (vague and place.kind)):
                    continue
            found.append(at)
        return found

    def _choose(self, found: list[int], place: Mention, parent: int) -> int:
        areas = self.areas
        if len(found) > 1:
            found = self._narrow(found, place)
        if not found:
            return 0
        at = found[0]
        if len(found) > 1:
            if place.code:
                return 0
            raise _Refused("region-ambiguous", name=place.written, candidates=listing(areas, found))
        if place.key in twin_cities() and not place.kind and areas.kind(at) in ("Kabupaten", "Kota"):
            if not self._holds_children(at):
                raise _Refused("region-kabupaten-or-kota", name=place.written)
        elif at < self._first_new and areas.level[at] != "regency" and place.level != "regency":
            same = areas.parent[at] == parent and areas.level[at] == (place.level or areas.level[at])
            if not same and not (parent and areas.is_within(at, parent)):
                backed = place.code or parent or self._neighbours.get(place.level or "", Neighbours()).are_known
                key = "region-assumed" if backed else "region-assumed-by-name"
                self._note(key, name=place.written, region=areas.label(at))
        return at

    def _narrow(self, found: list[int], place: Mention) -> list[int]:
        areas = self.areas

        def is_same_bare_regency(at: int) -> bool:
            same = place.level == "regency" and areas.name[at] == place.name
            return same and not areas.code[at] and not areas.kind(at)

        for test in (
            self._holds_children,
            lambda at: place.kemendagri and areas.kemendagri[at] == place.kemendagri,
            lambda at: place.among_regencies and areas.level[at] == "regency",
            is_same_bare_regency,
        ):
            found = [at for at in found if test(at)] or found
        return found

    @cached_property
    def _codes_beneath(self) -> dict[int, list[str]]:
        beneath: dict[int, list[str]] = {}
        for place in self.places:
            if place.code and place.parent >= 0:
                beneath.setdefault(place.parent, []).append(place.code)
        return beneath

    def _holds_children(self, at: int) -> bool:
        """Whether the codes of the areas listed under the present place all lie in `at`."""
        code, beneath = self.areas.code[at], self._codes_beneath.get(len(self.ids))
        return bool(code and beneath and all(child.startswith(code) for child in beneath))

    def _by_reference(self, place: Mention) -> int:
        """A lone name, as --as-region gives it, may be what --region takes: a code, #id or "Name, Parent"."""
        if len(self.places) > 1 or not re.search(r",|^#?\d+$", place.written):
            return 0
        found = candidates(self.areas, place.written)
        if len(found) > 1:
            raise _Refused("region-ambiguous", name=place.written, candidates=listing(self.areas, found))
        if found:
            place.kind, place.level = None, self.areas.level[found[0]]
        return found[0] if found else 0
