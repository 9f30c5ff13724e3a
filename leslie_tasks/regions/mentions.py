"""What a file's `places` say of themselves and of each other, before any is looked up."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import pandas as pd

from leslie_tasks.regions import codes
from leslie_tasks.regions.areas import RANK, values
from leslie_tasks.regions.gazetteer import by_spelling, cities, twin_cities
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import KINDS, tidy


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
    places: list[Mention] = []
    parents = frame["parent"].fillna(-1).astype("int64").tolist() if "parent" in frame else [-1] * len(frame)
    columns = values(frame, "name"), values(frame, "level"), written_codes, values(frame, "kemendagri_code"), parents
    for name, level, code, kemendagri, parent in zip(*columns, strict=True):
        above = places[parent].level if parent >= 0 else None
        place = _place(str(name or code), level, code, above, telling)
        place.kemendagri = str(kemendagri).replace(".", "") if kemendagri else None
        place.parent = parent
        places.append(place)
    _tell_kabupaten_from_kota(places)
    _mark_namesakes(places)
    return places


def _place(name: str, level: str | None, code: str | None, above: str | None, telling: bool) -> Mention:
    kind, rest, key = parse(name, level)
    stated = level or (KINDS[kind][0] if kind else None)
    code = codes.unpadded(code, stated) if code else None
    coded = codes.LEVEL_BY_LENGTH.get(len(code)) if code and telling and codes.is_shaped(code) else None
    if coded == "province" and not codes.is_bps(code or ""):
        coded = None
    if (
        level is None
        and kind == "Kota"
        and (coded in ("district", "village") or RANK.get(above or "", 0) >= RANK["regency"])
    ):
        kind, rest, key = parse(name, "district")  # Kota Agung is a district
        stated = None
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
    told = {(p.key, p.kind, p.level, p.code, p.parent) for p in places if p.code or p.parent >= 0}
    kinds_only = {(p.key, p.kind) for p in places if p.kind and not p.code and p.parent < 0}
    count, count_of_kinds = Counter(row[0] for row in told), Counter(key for key, _ in kinds_only)
    for place in places:
        place.has_namesakes = count[place.key] > 1 or count_of_kinds.get(place.key, 0) > 1
