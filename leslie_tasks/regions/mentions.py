"""What a file's `places` say of themselves and of each other, before any is looked up."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from leslie_tasks.regions import codes, kemendagri
from leslie_tasks.regions.areas import values
from leslie_tasks.regions.gazetteer import by_spelling, cities, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import KINDS, level_of, split_kind, tidy

_BENEATH = {"regency": "district", "district": "village", "village": "village"}


@dataclass(slots=True)
class Mention:
    """One row of `places`."""

    written: str
    kind: str | None  # a key of KINDS
    rest: str  # the name without its prefix
    key: str
    level: str | None
    code: str | None
    kemendagri: str | None
    parent: int  # a row, or -1
    is_indonesian: bool  # the file marks it as an Indonesian area, so its name may be tidied
    among_regencies: bool = False
    has_namesakes: bool = False  # the file holds several areas of this name
    goes_by_kemendagri: bool = False  # it has no BPS code, and its Kemendagri code is a whole one of its level

    @property
    def is_only_a_code(self) -> bool:
        return self.written in (self.code, self.kemendagri)

    @property
    def name(self) -> str:
        """The name under which it is kept."""
        if not self.is_indonesian:
            return self.written
        rest = tidy(" ".join(self.rest.split()))
        return f"{self.kind} {rest}" if self.kind else rest


def read_places(frame: pd.DataFrame) -> list[Mention]:
    written_codes = [str(code).strip() if code else None for code in values(frame, "code")]
    # A column that numbers its rows 1, 2, 3 holds 11 and 1101 too, and these say nothing of level.
    shaped = [codes.is_shaped(code) or code == "0" for code in written_codes if code]
    telling = 2 * sum(shaped) > len(shaped) and not any(code and len(code) == 3 for code in written_codes)
    ministry_codes = [str(code).replace(".", "") if code else None for code in values(frame, "kemendagri_code")]
    ministry_levels = _levels_by_kemendagri(ministry_codes, written_codes)
    places: list[Mention] = []
    parents = frame["parent"].fillna(-1).astype("int64").tolist() if "parent" in frame else [-1] * len(frame)
    columns = values(frame, "name"), values(frame, "level"), written_codes, ministry_codes, ministry_levels, parents
    for name, level, code, ministrys, ministry_level, parent in zip(*columns, strict=True):
        above = places[parent].level if parent >= 0 else None
        name = str(name or code or ministrys or "")
        if ministry_level and not level and (level_of(name) in (None, ministry_level) or split_kind(name)[0] == "Kota"):
            level = ministry_level
        place = _place(name, level, code, above, telling)
        place.kemendagri, place.parent = ministrys, parent
        if ministry_level and ministry_level == place.level:
            _go_by_kemendagri(place, ministrys or "")
        places.append(place)
    if any(ministry_levels) and any(
        p.level in ("regency", "district") and not (p.code or p.kemendagri) for p in places
    ):
        _lend_codes_upward(places)
    _tell_kabupaten_from_kota(places)
    for place in places:
        if place.level == "regency":  # the key must be that of the name as it is kept, with the prefix that it gained
            place.key = parse(place.name, place.level)[2]
    _mark_namesakes(places)
    return places


def _levels_by_kemendagri(ministry_codes: list[str | None], bps_codes: list[str | None]) -> list[str | None]:
    """For the rows that have no other code. If most cannot be Kemendagri's, as another country's, none is."""
    alone = [None if bps else code for code, bps in zip(ministry_codes, bps_codes, strict=True)]
    levels = [kemendagri.level_of(code) if code else None for code in alone]
    return levels if 2 * sum(map(bool, levels)) > sum(map(bool, alone)) else [None] * len(alone)


def _go_by_kemendagri(place: Mention, code: str) -> None:
    place.kemendagri, place.goes_by_kemendagri = code, True
    if place.level == "regency" and not place.kind and place.key.isalpha():
        place.kind = codes.kind_of_regency(code)


def _lend_codes_upward(places: list[Mention]) -> None:
    """A district or regency without a code has the one with which the Kemendagri codes of all its parts begin."""
    beneath: dict[int, set[str]] = {}
    for row in reversed(range(len(places))):
        place = places[row]
        if row in beneath and place.level in ("regency", "district") and not (place.code or place.kemendagri):
            length = kemendagri.LENGTH_BY_LEVEL[place.level]
            beginnings = {code[:length] if len(code) > length else "" for code in beneath[row]}
            if len(beginnings) == 1 and (code := beginnings.pop()):
                _go_by_kemendagri(place, code)
        if place.goes_by_kemendagri and place.parent >= 0:
            beneath.setdefault(place.parent, set()).add(place.kemendagri or "")


def _place(name: str, level: str | None, code: str | None, above: str | None, telling: bool) -> Mention:
    if level == "province" and level_of(name) not in (None, level):
        level = None  # Kota Jambi in a column of provinces is the city
    kind, rest, key = parse(name, level)
    stated = level or (KINDS[kind][0] if kind else None)
    code = codes.unpadded(code, stated) if code else None
    coded = codes.LEVEL_BY_LENGTH.get(len(code)) if code and telling and codes.is_shaped(code) else None
    if coded == "province" and not codes.is_bps(code or ""):
        coded = None
    if level is None and kind == "Kota" and (smaller := coded or _BENEATH.get(above or "")) in _BENEATH.values():
        kind, rest, key = parse(name, smaller)  # Kota Agung is a district
        stated, coded = None, smaller
    level = stated or coded
    is_indonesian = stated is not None
    if level == "regency" and not kind and code and len(code) == 4 and codes.is_bps(code) and key.isalpha():
        kind = codes.kind_of_regency(code)
        is_indonesian = True
    return Mention(name, kind, rest, key, level, code, kemendagri=None, parent=-1, is_indonesian=is_indonesian)


def _tell_kabupaten_from_kota(places: list[Mention]) -> None:
    """BPS leaves out one of the two prefixes: BOGOR beside KOTA BOGOR is the kabupaten."""
    marked = {(p.parent, p.kind, p.key) for p in places if p.level == "regency" and p.kind}
    kinds = {(parent, kind) for parent, kind, _ in marked}
    for place in places:
        if place.kind or place.level not in (None, "regency"):
            continue
        parent, key = place.parent, place.key
        is_regency = place.level == "regency"
        beside_kota, beside_kabupaten = (parent, "Kota") in kinds, (parent, "Kabupaten") in kinds
        place.among_regencies = beside_kota or beside_kabupaten
        its_kota, its_kabupaten = (parent, "Kota", key) in marked, (parent, "Kabupaten", key) in marked
        may_be_city = is_regency and key in cities() and (key in twin_cities() or not its_kota)
        if key in by_spelling() and not may_be_city:  # the province's own row
            if not place.code:
                place.level = None
            continue
        if its_kota != its_kabupaten and (key in twin_cities() or (its_kota and key not in cities())):
            place.kind = "Kabupaten" if its_kota else "Kota"
        elif is_regency and key in cities() and key not in twin_cities():
            place.kind = "Kota"
        elif is_regency and beside_kota and not beside_kabupaten and key.isalpha():
            place.kind = "Kabupaten"
        if place.kind:
            place.level, place.is_indonesian = "regency", True


def _mark_namesakes(places: list[Mention]) -> None:
    """A row with nothing but a name is not counted: it may be a mention of another row, as a parent."""
    told = {(p.key, p.kind, p.level, p.code or p.kemendagri, p.parent) for p in places if p.code or p.parent >= 0}
    kinds_only = {(p.key, p.kind) for p in places if p.kind and not p.code and p.parent < 0}
    count, count_of_kinds = Counter(row[0] for row in told), Counter(key for key, _ in kinds_only)
    for place in places:
        place.has_namesakes = count[place.key] > 1 or count_of_kinds.get(place.key, 0) > 1
