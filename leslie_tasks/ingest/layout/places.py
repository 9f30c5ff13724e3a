"""The areas that a file names, as it writes them, with their parents."""

from __future__ import annotations

import re
from dataclasses import dataclass

from leslie_tasks.ingest.layout.area_codes import System
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.regions.gazetteer import builtin
from leslie_tasks.regions.names import split_kind
from schemas.vocabulary import LEVELS

NOWHERE = -1
_WITH_CODE = re.compile(r"([^,]+?) \((\d{2,10})\)")


@dataclass(slots=True)
class Place:
    name: str
    level: str | None
    code: str | None
    kemendagri_code: str | None
    parent: int
    is_subtotal: bool = False  # a row that adds up its parent's other rows
    as_written: bool = False  # its code or the plain format vouches for it, so it is never taken for a subtotal


class Places(list[Place]):
    def __init__(self) -> None:
        super().__init__()
        self._known: dict[tuple[object, ...], int] = {}

    def add(self, place: Place) -> int:
        """The place's number, which it shares with any that differs only in case."""
        key = (place.name.casefold(), place.level, place.code, place.kemendagri_code, place.parent, place.is_subtotal)
        number = self._known.setdefault(key, len(self))
        if number == len(self):
            self.append(place)
        return number

    def add_area(self, area: Area | None) -> int:
        if area is None:
            return NOWHERE
        area = spelled_out(area)
        name, code = name_and_code(area.name)
        return self.add(Place(name, area.level, code, None, self.add_area(area.within)))

    def holds(self, area: Area) -> bool:
        """Whether the area is among the places."""
        name = name_and_code(spelled_out(area).name)[0]
        return any(place.name == name for place in self)

    def is_namesake(self, place: Place) -> bool:
        """Named like its parent, prefix aside."""
        above = self[place.parent].name.casefold() if place.parent != NOWHERE else ""
        name = place.name.casefold()
        return not place.as_written and above.endswith(name) and name in (above, split_kind(above)[1])

    def label(self, number: int) -> str:
        place = self[number]
        if place.parent != NOWHERE and (place.is_subtotal or place.level in ("district", "village")):
            return f"{place.name} ({self[place.parent].name})"
        return f"{place.name} ({place.code})" if place.code and not builtin(place.name) else place.name


def name_and_code(text: str) -> tuple[str, str | None]:
    """`Kota Bogor (3271)`, as messages write an area, gives its BPS code too."""
    match = _WITH_CODE.fullmatch(text)
    return (match[1], match[2]) if match and System.BPS.level_of(match[2]) else (text, None)


def spelled_out(area: Area) -> Area:
    """`Kecamatan Jetis, Kabupaten Bantul` as one area within another. Each must show its level."""
    if "," not in area.name and "(" not in area.name:
        return area
    spelled = area.within
    for part in reversed(area.name.split(",")):
        name, code = name_and_code(part.strip())
        level = System.BPS.level_of(code) if code else Area.called(name).level
        if level is None or (spelled and not is_broader(spelled.level, level)):
            return area
        spelled = Area(part.strip(), level, spelled)
    return spelled or area


def is_broader(level: str | None, other: str | None) -> bool:
    """An area of unknown level may be."""
    return level is None or other is None or LEVELS.index(level) < LEVELS.index(other)
