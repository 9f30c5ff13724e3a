"""What is known before any file is read: Indonesia, its provinces, their sizes and their splits."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from leslie_tasks.regions.names import fold, level_of, split_kind
from leslie_tasks.regions.titles import Named, Titles

__all__ = [
    "Named",
    "Province",
    "ProvinceSplit",
    "boundary_changes",
    "builtin",
    "find_in_text",
    "level_of",
    "size_range",
]

# The least and most persons in an area of each level. The ranges are wide: among regencies they must hold both Supiori
# and Bogor, and among villages both a hamlet and a kelurahan of Jakarta.
_LEVEL_SIZES = {"province": (5e4, 7e7), "regency": (7e3, 6.9e6), "district": (100.0, 8e5), "village": (5.0, 2.5e5)}
# The least and most persons from 1970 to 2050, as multiples of those in 2020.
_COUNTRY_LEAST, _COUNTRY_MOST = 0.4, 1.4
_PROVINCE_LEAST, _PROVINCE_MOST = 0.1, 2.2
_EARLIEST_BOUNDARIES = 1970


@dataclass(frozen=True)
class Province:
    """A province, or Indonesia itself. `persons` is the 2020 population within today's boundaries, rounded."""

    name: str
    code: str
    level: str
    persons: float
    regencies: int
    kemendagri_code: str | None = None
    spellings: tuple[str, ...] = ()
    since: int | None = None
    split_from: str | None = None


@dataclass(frozen=True)
class ProvinceSplit:
    """In `year` the province `code` lost the provinces `new`, and with them about `share` of its people."""

    code: str
    year: int
    new: tuple[str, ...]
    share: float


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def builtins() -> tuple[Province, ...]:
    """Indonesia, then the provinces in the order of their codes."""
    provinces = [
        Province(
            row["name"],
            row["code"],
            "province",
            float(row["persons"]),
            row["regencies"],
            row["kemendagri"],
            tuple(row.get("also", ())),
            row.get("since"),
            row.get("from"),
        )
        for row in _data()["provinces"]
    ]
    row = _data()["country"]
    persons, regencies = sum(p.persons for p in provinces), sum(p.regencies for p in provinces)
    return Province(row["name"], row["code"], "country", persons, regencies, None, tuple(row["also"])), *provinces


@cache
def by_spelling() -> dict[str, Province]:
    """Built-in regions by every folded spelling."""
    return {fold(text): region for region in builtins() for text in (region.name, *region.spellings)}


@cache
def _by_code() -> dict[str, Province]:
    """Built-in regions by their BPS code, also when zeros pad it to the length of a smaller area's code."""
    return {region.code.ljust(width, "0"): region for region in builtins() for width in (1, 2, 4, 7, 10)}


def builtin(name_or_code: str) -> Province | None:
    """The province or country of that spelling or BPS code."""
    kind, rest = split_kind(str(name_or_code), "province")
    return (None if kind else _by_code().get(rest)) or by_spelling().get(fold(rest))


@cache
def cities() -> dict[str, str]:
    """The name of each kota, without its prefix, by its folded form."""
    return {fold(name): name for names in _data()["cities"].values() for name in names}


def province_of_city(name: str) -> Province | None:
    """Where the kota of this name lies today; None for any other name, and for one without its prefix."""
    kind, rest = split_kind(name)
    found = (code for code, names in _data()["cities"].items() if kind == "Kota" and fold(rest) in map(fold, names))
    return next((_by_code()[code] for code in found), None)


@cache
def twin_cities() -> frozenset[str]:
    """The folded names that belong to both a kabupaten and a kota, such as Bogor."""
    return frozenset(map(fold, _data()["twin_cities"]))


@cache
def respellings() -> dict[str, str]:
    """Folded former names of regencies, and what each is today."""
    return {fold(old): fold(new) for old, new in _data()["respelled"].items()}


@cache
def _renamings() -> dict[str, list[str]]:
    """All the names that a renamed regency has had, with today's last. Each of them, folded, is a key."""
    return {fold(name): names for names in _data()["renamed"] for name in names}


def other_names(name: str) -> list[str]:
    """The earlier and later names of a regency.

    The prefix is part of the name here, because Kabupaten Pontianak was renamed and Kota Pontianak was not.
    """
    return [other for other in _renamings().get(fold(name), ()) if fold(other) != fold(name)]


def is_newer_name(name: str, than: str) -> bool:
    """Whether `name` is today's name of the regency that was called `than`."""
    names = _renamings().get(fold(than))
    return names is not None and fold(than) != fold(name) == fold(names[-1])


def city_before(name: str) -> str | None:
    """The kota whose name `name` begins with, such as Padang for Padang Lawas.

    It is None if `name` is itself a kota.
    """
    words = name.split()
    if respellings().get(fold(name), fold(name)) in cities():
        return None
    beginnings = (fold(" ".join(words[:count])) for count in range(len(words) - 1, 0, -1))
    return next((cities()[key] for key in beginnings if key in cities()), None)


@cache
def descends(code: str, older: str) -> bool:
    """Whether the province `code` was once part of the province `older`."""
    source = _by_code()[code].split_from if code in _by_code() else None
    return source is not None and (source == older or descends(source, older))


def territory(code: str, year: int) -> list[Province]:
    """Today's provinces that made up the province `code` at the start of `year`."""
    later = [p for p in builtins() if p.split_from == code and p.since and p.since >= year]
    return [_by_code()[code], *(part for province in later for part in territory(province.code, year))]


def most_regencies(province: str) -> int:
    """How many kabupaten and kota a table of any year may list under a built-in province."""
    return sum(part.regencies for part in territory(by_spelling()[fold(province)].code, _EARLIEST_BOUNDARIES))


def boundary_changes() -> list[ProvinceSplit]:
    """Every split of a province since 1970, oldest first. BPS's tables follow a split up to three years late."""
    splits = []
    for year, code in sorted({(p.since, p.split_from) for p in builtins() if p.since and p.split_from}):
        before, after = (sum(p.persons for p in territory(code, when)) for when in (year, year + 1))
        new = tuple(p.name for p in builtins() if (p.since, p.split_from) == (year, code))
        splits.append(ProvinceSplit(code, year, new, round(1 - after / before, 3)))
    return splits


def size_range(name: str, level: str | None = None) -> tuple[float, float] | None:
    """The least and most persons, of both sexes, that the area can have in a year from 1970 to 2050."""
    region = builtin(name) if level in (None, "country", "province") else None
    if region is None:
        return _LEVEL_SIZES.get(level or level_of(name) or "")
    if region.level == "country":
        return _COUNTRY_LEAST * region.persons, _COUNTRY_MOST * region.persons
    undivided = sum(part.persons for part in territory(region.code, _EARLIEST_BOUNDARIES))
    return _PROVINCE_LEAST * region.persons, _PROVINCE_MOST * undivided


@cache
def _titles() -> Titles:
    known = {key: Named(region.name, region.level) for key, region in by_spelling().items()}
    regencies = {fold(name): Named(f"Kabupaten {name}", "regency") for name in _data()["lookalikes"]}
    respelled = {fold(old): old for old, new in _data()["respelled"].items() if fold(new) in cities()}
    word_lists = (frozenset(_data()[name].split()) for name in ("title_words", "trailing_words", "qualifiers"))
    return Titles(known, regencies, cities() | respelled, *word_lists)


def find_in_text(text: str) -> Named | None:
    """The smallest region that a title or file name mentions.

    It is None if the text mentions no region, or several of that level.
    """
    return _titles().find(text)
