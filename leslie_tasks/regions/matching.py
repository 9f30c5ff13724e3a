"""Decide which known area each place in a file is.

A place is an area as one file writes it (a `Mention`). It is matched by its BPS code, else by its Kemendagri code, else
by its name. If several areas fit, the place is refused or becomes a new area, and a match on little evidence gets a
finding. The `_by_` methods return a region id, or 0 if they find none.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.regions import codes, kemendagri
from leslie_tasks.regions.areas import FIRST_LEARNED, INDONESIA, Areas, builtin_id
from leslie_tasks.regions.gazetteer import by_spelling, city_before, other_names, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.learning import is_closer, learn_from, link_by_codes
from leslie_tasks.regions.mentions import Mention
from leslie_tasks.regions.names import fold, sound_alike
from leslie_tasks.regions.neighbours import Neighbours, neighbours
from leslie_tasks.regions.search import candidates, listing

UNKNOWN = -1
_VILLAGE_CODE_DIGITS = 10


class _Refused(Exception):
    """One place cannot be matched. The other places of the file still are."""

    def __init__(self, key: str, **details: Any) -> None:
        self.finding = finding(key, **details)


class Matcher:
    """Matches the places of one file, in which parents come before their parts.

    With `learn`, new areas are added to `areas`, and known ones gain what the file says about them.
    """

    def __init__(self, areas: Areas, places: list[Mention], *, learn: bool) -> None:
        self.areas, self.places, self.learn = areas, places, learn
        self.ids: list[int] = []
        self.findings: list[Finding] = []
        self._first_new_id = areas.next_id
        self._may_have_new_parents = False
        self._neighbours = {level: neighbours(areas, places, level) for level in ("district", "village")}

    def run(self) -> list[int]:
        """The region id of each place, or UNKNOWN."""
        for row, place in enumerate(self.places):
            try:
                self.ids.append(self._match(place))
            except _Refused as refused:
                self.findings.append(refused.finding.about(place=row))
                self.ids.append(UNKNOWN)
        if self._may_have_new_parents:
            link_by_codes(self.areas)
        return self.ids

    def _note(self, key: str, **details: Any) -> None:
        """Record a finding about the place that is being matched."""
        self.findings.append(finding(key, **details).about(place=len(self.ids)))

    def _match(self, place: Mention) -> int:
        parent = self.ids[place.parent] if place.parent >= 0 else 0
        if place.code:
            region_id = self._by_code(place, place.code)
            parent = self._parent_of_coded(place, max(parent, 0))
            region_id = region_id or self._by_new_code(place, parent)
        elif parent == UNKNOWN:
            raise _Refused("region-parent-refused", name=place.written, parent=self.places[place.parent].written)
        elif place.is_known_by_kemendagri and place.kemendagri and place.level != "province":
            region_id, parent = self._by_kemendagri(place, place.kemendagri, parent)
        else:
            region_id = self._builtin(place, parent) or self._by_alias(place, parent) or self._by_name(place, parent)
        if not region_id and place.level == "regency":
            region_id = self._by_other_name(place, parent)
        if not self.learn:
            return region_id or UNKNOWN
        if place.code and len(place.code) < _VILLAGE_CODE_DIGITS and place.code not in self.areas.by_code:
            self._may_have_new_parents = True
        if place.kemendagri and place.level != "village" and not (region_id and self.areas.kemendagri[region_id]):
            self._may_have_new_parents = True
        if region_id:
            learn_from(self.areas, region_id, place, parent)
            return region_id
        return self._add(place, parent)

    def _add(self, place: Mention, parent: int) -> int:
        if parent and not self.areas.may_hold(parent, place.level):
            broader = (above for above in self.areas.ancestors(parent) if self.areas.may_hold(above, place.level))
            parent = next(broader, 0)
        is_bare_city = place.kind == "Kota" and not (place.code or place.kemendagri)
        if is_bare_city and (city := city_before(place.rest)):
            self._note("region-unlisted-city", name=place.name, city=f"Kota {city}")
        return self.areas.add(place.name, place.key, place.level, place.code, place.kemendagri, parent)

    # By Kemendagri's code

    def _by_kemendagri(self, place: Mention, code: str, written_parent: int) -> tuple[int, int]:
        """The area with this code (0 if it is new), and its parent.

        `written_parent` is the parent that the file gives.
        """
        areas = self.areas
        parent = self._parent_by_kemendagri(place, code, written_parent)
        holder = areas.by_kemendagri.get(code, 0)
        if holder and self._has_same_name(holder, place):
            return holder, parent
        if not (holder or areas.aliases or areas.by_key[place.key]):
            return 0, parent
        # A province is too large to choose between villages or districts of one name, so the file's parent is used.
        parent_for_search = written_parent if parent < FIRST_LEARNED and place.level != "regency" else parent
        region_id = self._by_alias(place, parent_for_search) or self._by_name(place, parent_for_search)
        if holder and not region_id:
            number = kemendagri.dotted(code)
            self._note("region-kemendagri-taken", name=place.written, number=number, holder=areas.label(holder))
        return region_id, parent

    def _parent_by_kemendagri(self, place: Mention, code: str, written_parent: int) -> int:
        """The parent that the file gives, or a closer one that the code implies. A contradiction is refused."""
        areas = self.areas
        above = areas.kemendagri[written_parent] if written_parent else None
        if above == code[: kemendagri.PARENT_LENGTH[len(code)]]:
            return written_parent
        if above and kemendagri.level_of(above) and not kemendagri.may_contain(above, code):
            details = {"number": kemendagri.dotted(code), "parent": areas.label(written_parent)}
            raise _Refused("region-kemendagri-elsewhere", name=place.written, **details)
        implied = areas.parent_by_kemendagri(code)
        return implied if implied != written_parent and is_closer(areas, implied, written_parent) else written_parent

    def _is_elsewhere(self, region_id: int, place: Mention) -> bool:
        """Whether the Kemendagri codes show that the place lies outside one of the area's ancestors."""
        above = (self.areas.kemendagri[outer] for outer in self.areas.ancestors(region_id))
        full_codes = (code for code in above if code and kemendagri.level_of(code))
        return not all(kemendagri.may_contain(code, place.kemendagri or "") for code in full_codes)

    # By code

    def _by_code(self, place: Mention, code: str) -> int:
        """The area with this BPS code. A code that belongs to an area of another name is ignored or refused."""
        areas = self.areas
        region_id = areas.by_code.get(code, 0)
        if region_id and not self._has_same_name(region_id, place):
            if region_id < FIRST_LEARNED and place.level is None:  # the "code" is only the number of the row
                self._note("region-code-ignored", name=place.written, number=code, holder=areas.name[region_id])
                place.code = None
                return 0
            namesakes = [builtin_id(by_spelling()[place.key].code)] if place.key in by_spelling() else []
            for other in namesakes + areas.named(place.key):
                if areas.kemendagri[other] == code and self._level_and_kind_fit(other, place):
                    self._note("region-code-kemendagri", name=place.written, number=code, region=areas.label(other))
                    place.code = None
                    return other
            raise _Refused("region-code-taken", name=place.written, number=code, holder=areas.label(region_id))
        is_twin = place.level == "regency" and place.key in twin_cities() and len(code) == 4 and codes.is_bps(code)
        if is_twin and place.kind != codes.kind_of_regency(code):
            raise _Refused("region-code-kind", name=place.written, number=code, kind=codes.kind_of_regency(code))
        return region_id

    def _has_same_name(self, region_id: int, place: Mention) -> bool:
        """Whether the place's name can be that of the area, given that their codes are the same."""
        areas = self.areas
        name = areas.name[region_id]
        if name.lower() == place.written.lower() or name in (place.code, place.kemendagri) or place.is_only_a_code:
            return True
        if areas.by_alias(place.written) == region_id:
            return True
        if region_id < FIRST_LEARNED:
            region = by_spelling().get(place.key) if place.kind in (None, "Provinsi") else None
            return region is not None and builtin_id(region.code) == region_id
        if {areas.kind(region_id), place.kind} == {"Kabupaten", "Kota"}:
            return False
        if place.level == "regency" and fold(name) in map(fold, other_names(place.name)):
            return True
        return sound_alike(areas.key(region_id), place.key)  # a similar name is enough, since the code matches

    def _parent_of_coded(self, place: Mention, written_parent: int) -> int:
        """The parent that the file gives, or a closer one that the BPS code implies. A contradiction is refused."""
        areas, code = self.areas, place.code
        if not code:
            return written_parent
        above = areas.code[written_parent] if written_parent else None
        if above and code.startswith(above) and len(code) - len(above) <= 3:
            return written_parent
        if above and codes.is_bps(above) and codes.is_bps(code) and not code.startswith(above):
            if not codes.across_split(code, above):
                raise _Refused(
                    "region-code-elsewhere", name=place.written, number=code, parent=areas.label(written_parent)
                )
            return written_parent
        implied = areas.parent_by_code(code) if place.level else 0
        return implied if implied and is_closer(areas, implied, written_parent) else written_parent

    def _by_new_code(self, place: Mention, parent: int) -> int:
        """The area of a BPS code that is not known yet.

        It may be known by name alone, or by its code before a split.
        """
        areas, code = self.areas, place.code
        may_be_builtin = place.level == "province" or place.key in by_spelling()
        if code and may_be_builtin and (region_id := self._builtin(place, parent)):
            if codes.is_bps(code):
                raise _Refused("region-code-other", name=place.written, number=code, region=areas.label(region_id))
            return region_id
        if code and place.level in ("regency", "district") and codes.is_bps(code):
            for region_id in areas.named(place.key):
                old = areas.code[region_id]
                if not old or not self._level_and_kind_fit(region_id, place):
                    continue
                if codes.across_split(code, old) and (place.level == "regency" or areas.parent[region_id] == parent):
                    return region_id
        if code and place.key not in areas.uncoded_keys:
            return 0
        return self._by_name(place, parent)

    # By name

    def _builtin(self, place: Mention, parent: int) -> int:
        """Indonesia or a province, if the place has its name and is not a smaller area of the same name."""
        region = by_spelling().get(place.key)
        if place.is_only_a_code and place.is_known_by_kemendagri:
            region = kemendagri.provinces().get(place.written)
        if region is None or place.level not in (None, "country", "province"):
            return 0
        region_id = builtin_id(region.code)
        country_under_province = region_id == INDONESIA and INDONESIA < parent < FIRST_LEARNED
        return region_id if place.level or parent in (0, INDONESIA, region_id) or country_under_province else 0

    def _by_alias(self, place: Mention, parent: int) -> int:
        areas = self.areas
        region_id = areas.by_alias(place.written)
        if not region_id or (place.level and areas.level[region_id] not in (None, place.level)):
            return 0
        if {areas.kind(region_id), place.kind} == {"Kabupaten", "Kota"}:
            return 0
        return region_id if self._fits_parent(region_id, parent) else 0

    def _fits_parent(self, region_id: int, parent: int) -> bool:
        """Whether the area may lie in `parent`. Any area fits if the place has no parent."""
        return not parent or self.areas.is_within(region_id, parent) or self.areas.may_be_within(region_id, parent)

    def _by_other_name(self, place: Mention, parent: int) -> int:
        """A renamed regency that the store knows by its earlier or later name."""
        areas = self.areas
        for name in other_names(place.name):
            kind, _, key = parse(name, "regency")
            for region_id in areas.named(key):
                both_have_codes = place.code and areas.code[region_id]
                if areas.kind(region_id) == kind and self._fits_parent(region_id, parent) and not both_have_codes:
                    self._note("region-renamed", name=place.name, other=areas.name[region_id])
                    return region_id
        return 0

    def _level_and_kind_fit(self, region_id: int, place: Mention) -> bool:
        """Whether the area and the place agree on level and prefix, where both have them."""
        level, kind = self.areas.level[region_id], self.areas.kind(region_id)
        return (not level or place.level in (None, level)) and (not kind or place.kind in (None, kind))

    def _by_name(self, place: Mention, parent: int) -> int:
        """Search directly under `parent`, then deeper within it, then among areas whose known parent is broader."""
        areas = self.areas
        by_parent = areas.by_key[place.key]
        if not by_parent:
            return 0 if parent or place.code else self._by_reference(place)
        found = self._not_ruled_out(by_parent.get(parent, []), place)
        if not parent:
            identical = [region_id for region_id in found if self._is_same_without_code(region_id, place)]
            found = identical or self._among_neighbours(self._not_ruled_out(areas.named(place.key), place), place)
        elif not found and (parent < FIRST_LEARNED or parent in areas.grandparents):
            anywhere = self._not_ruled_out(areas.named(place.key), place)
            found = [region_id for region_id in anywhere if areas.is_within(region_id, parent)]
        if parent and not found:
            found = self._under_broader_parent(place, parent)
            if len(found) > 1:
                return 0
        return self._choose(found, place, parent)

    def _is_same_without_code(self, region_id: int, place: Mention) -> bool:
        """Whether neither the area nor the place has a BPS code, and they have the same level and prefix."""
        areas = self.areas
        if place.code or areas.code[region_id]:
            return False
        return areas.level[region_id] == place.level and areas.kind(region_id) == place.kind

    def _under_broader_parent(self, place: Mention, parent: int) -> list[int]:
        """Areas of the place's name that have no parent, or whose parent contains `parent`."""
        areas = self.areas
        by_parent = areas.by_key[place.key]
        ids = [region_id for above in (0, *areas.ancestors(parent)) for region_id in by_parent.get(above, ())]
        found = [region_id for region_id in self._not_ruled_out(ids, place) if areas.may_be_within(region_id, parent)]
        if place.has_namesakes:
            return [region_id for region_id in found if place.level == areas.level[region_id] == "regency"]
        return found

    def _among_neighbours(self, found: list[int], place: Mention) -> list[int]:
        """Keep the areas that lie where the file's other districts or villages lie."""
        others = self._neighbours.get(place.level or "")
        if others is None or place.code:
            return found
        if others.are_known is False or others.usual_parent:
            return [region_id for region_id in found if self.areas.parent[region_id] in (0, others.usual_parent)]
        return found

    def _not_ruled_out(self, ids: list[int], place: Mention) -> list[int]:
        """Those of `ids`, which all have the place's name, that nothing else shows to be another area."""
        areas, found = self.areas, []
        for region_id in ids:
            both_have_codes = place.code and areas.code[region_id]
            if region_id < FIRST_LEARNED or both_have_codes or not self._level_and_kind_fit(region_id, place):
                continue
            kemendagri_differs = place.kemendagri and areas.kemendagri[region_id] not in (None, place.kemendagri)
            if kemendagri_differs and place.level != "regency":
                continue
            if place.is_known_by_kemendagri and self._is_elsewhere(region_id, place):
                continue
            has_only_a_name = not areas.code[region_id] and not areas.kind(region_id)
            if has_only_a_name and place.level == "regency" and place.kind and place.key in twin_cities():
                continue  # an earlier plain "Bogor" may have been the kabupaten or the kota
            if place.has_namesakes and not areas.code[region_id] and not areas.parent[region_id]:
                is_certain = place.kind and place.level == areas.level[region_id] == "regency"
                if not is_certain and (place.code or place.parent >= 0 or (has_only_a_name and place.kind)):
                    continue
            found.append(region_id)
        return found

    def _choose(self, found: list[int], place: Mention, parent: int) -> int:
        """The one area among `found`. Several are refused, and a match with little evidence gets a finding."""
        areas = self.areas
        if len(found) > 1:
            found = self._best_matches(found, place)
        if not found:
            return 0
        region_id = found[0]
        if len(found) > 1:
            if place.code:
                return 0
            raise _Refused("region-ambiguous", name=place.written, candidates=listing(areas, found))
        if place.key in twin_cities() and not place.kind and areas.kind(region_id) in ("Kabupaten", "Kota"):
            if not self._contains_listed_parts(region_id):
                raise _Refused("region-kabupaten-or-kota", name=place.written)
        elif region_id < self._first_new_id and areas.level[region_id] != "regency" and place.level != "regency":
            self._note_if_assumed(region_id, place, parent)
        return region_id

    def _note_if_assumed(self, region_id: int, place: Mention, parent: int) -> None:
        """Record a finding unless the place's parent and level confirm that it is this area."""
        areas = self.areas
        has_same_level = not place.level or place.level == areas.level[region_id]
        if (areas.parent[region_id] == parent and has_same_level) or (parent and areas.is_within(region_id, parent)):
            return
        has_other_evidence = place.code or parent or self._neighbours.get(place.level or "", Neighbours()).are_known
        key = "region-assumed" if has_other_evidence else "region-assumed-by-name"
        self._note(key, name=place.written, region=areas.label(region_id))

    def _best_matches(self, found: list[int], place: Mention) -> list[int]:
        """Apply each test in turn, and skip a test that no area passes."""
        areas = self.areas

        def is_same_bare_regency(region_id: int) -> bool:
            same = place.level == "regency" and areas.name[region_id] == place.name
            return same and not areas.code[region_id] and not areas.kind(region_id)

        for test in (
            self._contains_listed_parts,
            lambda region_id: place.kemendagri and areas.kemendagri[region_id] == place.kemendagri,
            lambda region_id: place.among_regencies and areas.level[region_id] == "regency",
            is_same_bare_regency,
        ):
            found = [region_id for region_id in found if test(region_id)] or found
        return found

    @cached_property
    def _codes_beneath(self) -> dict[int, list[str]]:
        beneath: dict[int, list[str]] = {}
        for place in self.places:
            if place.code and place.parent >= 0:
                beneath.setdefault(place.parent, []).append(place.code)
        return beneath

    def _contains_listed_parts(self, region_id: int) -> bool:
        """Whether the places listed under the one being matched all have codes within this area."""
        code, beneath = self.areas.code[region_id], self._codes_beneath.get(len(self.ids))
        return bool(code and beneath and all(child.startswith(code) for child in beneath))

    def _by_reference(self, place: Mention) -> int:
        """Read a file's only place as --region would: a code, #id or "Name, Parent". This serves --as-region."""
        if len(self.places) > 1 or not re.search(r",|^#?\d+$", place.written):
            return 0
        found = candidates(self.areas, place.written)
        if len(found) > 1:
            raise _Refused("region-ambiguous", name=place.written, candidates=listing(self.areas, found))
        if found:
            place.kind, place.level = None, self.areas.level[found[0]]
        return found[0] if found else 0
