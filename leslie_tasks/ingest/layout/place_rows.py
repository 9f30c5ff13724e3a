"""The place of each row in BPS's and the portals' layouts, from its names, its codes and the rows around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from leslie_tasks.ingest.layout import area_codes
from leslie_tasks.ingest.layout.area_codes import System, digits
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.labels import meaning
from leslie_tasks.ingest.layout.places import NOWHERE, Place, Places, is_broader, name_and_code, spelled_out
from leslie_tasks.ingest.spellings import vocabulary
from leslie_tasks.regions import kemendagri
from leslie_tasks.regions.codes import LEVEL_BY_LENGTH
from leslie_tasks.regions.gazetteer import builtin, descends, level_of, province_of_city
from leslie_tasks.regions.names import split_kind, unspaced
from schemas.vocabulary import LEVELS

_LONGEST_TOTAL = 29  # characters of a label such as "Jumlah / Total"
_REGENCY_DIGITS = 4
_TOTAL_STARTS = frozenset(phrase.split()[0] for phrase in vocabulary()["total"])
_NUMBER = r"\d\d(?:\.\d{2,4}){1,3}|\d{1,10}"
_NUMBERED = re.compile(rf"(?:\[({_NUMBER})\] ?|({_NUMBER})(?:[.)] ?| - | ))(?=[^\W\d])")


@dataclass(frozen=True)
class Tier:
    """One level of a table's place columns; each list has an entry per distinct row."""

    level: str | None
    names: list[str]
    codes: list[str]
    kemendagri_codes: list[str]


@dataclass(frozen=True)
class _Ladder:
    """Codes that say which level each row of a tier is of, and which row it lies in."""

    system: System
    codes: list[str]  # unpadded; "" for a row without one

    @classmethod
    def of(cls, tier: Tier) -> _Ladder | None:
        """A heading that names one level is overruled only by codes that lie within each other."""
        for system, texts in ((System.BPS, tier.codes), (System.KEMENDAGRI, tier.kemendagri_codes)):
            distinct = set(texts) - {""}
            if tier.level and len(set(map(len, distinct))) < 2 and not any(text[-2:] == "00" for text in distinct):
                continue
            read = {text: system.unpadded(digits(text) or "") for text in distinct}
            found = set(read.values())
            if (tier.level is None or area_codes.are_nested(found, system)) and area_codes.fit(found, system):
                usable = {text: code for text, code in read.items() if system.has(code)}
                return cls(system, [usable.get(text, "") for text in texts])
        return None


def place_rows(
    places: Places, tiers: Sequence[Tier], outer: Area | None, prefix: str | None
) -> tuple[list[int], dict[str, list[str]]]:
    """The place of each distinct row of a table in one of BPS's or a portal's layouts.

    Also, by province, the names that nothing but the order of the rows put in it.
    """
    found = [NOWHERE] * len(tiers[0].names)
    closed = [False] * len(found)
    by_order: dict[str, list[str]] = {}
    outer = outer and spelled_out(outer)
    for depth, tier in enumerate(_without_foreign_codes(tier, outer) for tier in tiers):
        top = depth == 0
        provinces = _provinces_among(tier) if top and tier.level in (None, "regency") else {}
        ladder = _Ladder.of(tier)
        rows = list(zip(tier.names, tier.codes, tier.kemendagri_codes, strict=True))
        order = sorted(range(len(rows)), key=lambda at: len(ladder.codes[at])) if ladder else range(len(rows))
        own_prefix = prefix if depth == len(tiers) - 1 else None
        by_code: dict[str, int] = {}
        cache: dict[tuple[object, ...], int] = {}
        for at in order:
            row = rows[at]
            if closed[at] or (top and not any(row)):
                closed[at] = True
                continue
            key = (found[at], provinces.get(at), *row)
            if key not in cache:
                code = ladder.codes[at] if ladder else ""
                level = ladder.system.level_of(code) if ladder and code else None
                place = _place(level or tier.level, *row, own_prefix)
                place.parent = found[at]
                if ladder and code and not place.is_subtotal:
                    _apply_code(places, place, [by_code.get(above) for above in ladder.system.ancestors(code)])
                if level in (None, "province"):
                    _apply_province(places, place, row[0], provinces.get(at))
                _apply_outer(places, place, outer, top)
                cache[key] = places.add(place)
                if code and not place.is_subtotal:
                    by_code.setdefault(code, cache[key])
                if (province := provinces.get(at)) and not place.is_subtotal:
                    by_order.setdefault(province, []).append(place.name)
            found[at] = cache[key]
            closed[at] = places[found[at]].is_subtotal
    return found, by_order


def _without_foreign_codes(tier: Tier, outer: Area | None) -> Tier:
    """Two digits beside names of which none is a province's are row numbers, or the codes of countries."""
    if tier.level == "country":
        names = [name or code for name, code in zip(tier.names, tier.codes, strict=True)]
        return replace(tier, names=names, codes=[""] * len(names))
    if outer and outer.level in ("district", "village") and all(len(code) <= _REGENCY_DIGITS for code in tier.codes):
        return tier if tier.level else replace(tier, codes=[""] * len(tier.codes))  # only their last digits
    short = {name for name, code in zip(tier.names, tier.codes, strict=True) if name and len(code) == 2}
    if len(short) > 1 and tier.level is None and not any(builtin(_unnumbered(name)[0]) for name in short):
        return replace(tier, codes=["" if len(code) == 2 else code for code in tier.codes])
    return tier


def _apply_code(places: Places, place: Place, coded_above: list[int | None]) -> None:
    """Its parent is the nearest row that its code lies in; else the nearest broader area in the columns before."""
    place.as_written = True
    while place.parent != NOWHERE and not is_broader(places[place.parent].level, place.level):
        place.parent = places[place.parent].parent
    nearest = next((above for above in coded_above if above is not None), NOWHERE)
    if nearest != NOWHERE and (
        place.parent == NOWHERE or not is_broader(places[nearest].level, places[place.parent].level)
    ):
        place.parent = nearest


def _apply_province(places: Places, place: Place, text: str, province: str | None) -> None:
    """`province` is the row's entry in `_provinces_among`."""
    if province == "":
        if known := builtin(_unnumbered(text)[0]):
            place.name, place.level = known.name, known.level
    elif province:
        place.parent = places.add_area(Area.called(other_province(place.name, province) or province))
        place.level = place.level or "regency"


def other_province(name: str, above: str) -> str | None:
    """The province of a kota that never lay in the one that stands above it."""
    own, written = province_of_city(name), builtin(above)
    return own.name if own and written and own != written and not descends(own.code, written.code) else None


def _apply_outer(places: Places, place: Place, outer: Area | None, top: bool) -> None:
    """A row may be the area that the table is about, or lie in it. One that repeats its parent is a subtotal."""

    def repeats(name: str) -> bool:
        if place.name.casefold() != name.casefold() or not level_of(name):
            return False
        return not place.as_written or place.level == level_of(name)  # by its code, Kota Ternate may be a district

    if top and outer and repeats(name_and_code(outer.name)[0]):
        place.level = outer.level
        if place.parent == NOWHERE or not place.as_written:
            place.parent = places.add_area(outer.within)
    elif place.parent == NOWHERE and outer and _may_hold(outer, place):
        place.parent = places.add_area(outer)
    if place.parent != NOWHERE and repeats(places[place.parent].name):
        place.is_subtotal = True


def _unnumbered(name: str) -> tuple[str, str]:
    """`[3201] Bogor` and `01. Pacitan` without their number, and the number."""
    name = " ".join(unspaced(name).rstrip("*").split())
    match = _NUMBERED.match(name)
    if not match:
        return name, ""
    short_bare_number = match[2] and len(match[2]) < 4 and match[0].strip().isdecimal()
    if short_bare_number and not builtin(name[match.end() :]):
        return name, ""  # "16 Ilir" is a name
    return name[match.end() :], match[1] or match[2]


def _place(level: str | None, text: str, code: str, ministrys: str, prefix: str | None) -> Place:
    name, number = _unnumbered(text)
    if not (name or code or ministrys) or (len(name) <= _LONGEST_TOTAL and _is_total(name)):
        return Place(name or "Total", level, None, None, NOWHERE, is_subtotal=True)
    bps, ministry = digits(code), digits(ministrys)
    if not name:
        known = builtin(code) if code else kemendagri.provinces().get(ministry or "")
        name = known.name if known else bps or ministry or code
    if level == "regency" and not level_of(name):
        # In BPS's lists the kota are numbered from 71.
        kind = prefix or ("Kota" if len(number) == 2 and number[0] == "7" else None)
        name = f"{kind} {name}" if kind and not builtin(name) else name
    if level in ("district", "village") and split_kind(name)[0] in ("Kabupaten", "Provinsi"):
        level = level_of(name)
    if bps and (not bps.isdecimal() or (len(bps) not in LEVEL_BY_LENGTH and bps != "0")):
        bps = None
    if bps and level in LEVEL_BY_LENGTH.values() and LEVEL_BY_LENGTH.get(len(bps)) != level:
        is_padded = System.BPS.level_of(System.BPS.unpadded(bps)) == level
        if not is_padded and not (builtin(bps) and (builtin(name) or len(bps) != 2)):
            bps = None  # only its last digits
    return Place(name, level, bps, ministry and kemendagri.unpadded(ministry), NOWHERE)


def code_in_name(text: str) -> str:
    """The code that leads a name, as in `[3201] Bogor` and `32.04.25 Cicalengka`; "" if there is none."""
    number = _unnumbered(text)[1]
    return number if len(digits(number) or "") in (4, 6, 7, 10) else ""


def _is_total(name: str) -> bool:
    first = name.casefold().replace("/", " ").split()[:1]
    if first and first[0] in ("jumlah", "total", "subtotal"):
        return True
    return bool(first) and first[0] in _TOTAL_STARTS and meaning(name).is_total


def _may_hold(outer: Area, place: Place) -> bool:
    if outer.level == "country" or outer.name.casefold() == place.name.casefold():
        return False
    level = place.level or level_of(place.name)
    if level is None:
        return not builtin(place.name)
    return LEVELS.index(level) > LEVELS.index(outer.level or "province")


def _provinces_among(tier: Tier) -> dict[int, str]:
    """In a column that mixes levels: "" for each row that is a province, and the province's name for a row in it."""
    names = [_unnumbered(name)[0] for name in tier.names]
    known = {name: builtin(name) for name in set(names) if name and not name.isdecimal()}
    others = [name for name, region in known.items() if not region and not _is_total(name)]
    if not others and len(known) > 1 and tier.level:
        return dict.fromkeys(range(len(names)), "")
    if not others or len(others) == len(known):
        return {}
    folded = Counter(name.casefold() for name in names)
    prefixed = sum(bool(level_of(name)) for name in others) > len(others) / 2
    countries = {name for name, region in known.items() if region and region.level == "country"}
    leading = next((name for name in names if name not in countries), "")
    twins = vocabulary()["also_regency"]
    # In an outline each province heads its regencies.
    outline = bool(known.get(leading)) and len(others) >= len(known) / 2
    found: dict[int, str] = {}
    current = ""

    def is_coded(at: int) -> bool:
        """Its last two digits alone do not place a regency."""
        return len(tier.codes[at] or tier.kemendagri_codes[at]) > 2

    for at, name in enumerate(names):
        region = known.get(name)
        if region and name.casefold() in twins and not prefixed:
            if outline and region.name == current:
                region = None  # Jambi under Jambi is the kota
            elif not outline and tier.level:
                closing_total = at == len(names) - 1 and folded[name.casefold()] > 1
                # Only Gorontalo is a kabupaten's name as well as a kota's.
                kota_is_listed = name.casefold() != "gorontalo" and f"kota {name.casefold()}" in folded
                if not (closing_total or kota_is_listed):
                    region = None
        if region:
            found[at] = ""
            current = region.name if region.level == "province" else ""
        elif outline and current and (level_of(name) or tier.level) in (None, "regency") and not is_coded(at):
            found[at] = current
    return found
