"""The area that the WebAPI was asked for: a reply must be about it, and its rows lie in it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from leslie_tasks.ingest.webapi import catalog
from leslie_tasks.ingest.webapi.client import ApiError, Client
from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import Named, builtin, other_names, province_of_city
from leslie_tasks.regions.index import parse
from leslie_tasks.regions.names import sound_alike, split_kind, tidy, unspaced

_PARTS_OF_REGENCY = re.compile(r"kecamatan|\bdesa\b|kelurahan|wilayah", re.IGNORECASE)
_SMALL = ("district", "village")


@dataclass
class AskedArea:
    client: Client
    code: str  # of Indonesia, a province or a regency

    @cached_property
    def name(self) -> str | None:
        """A regency's takes one more request. If that fails, its code alone still tells it from any other."""
        try:
            return catalog.area_name(self.client, self.code)
        except ApiError:
            return None

    def as_named(self, text: str) -> Named | None:
        """A response's field `wilayah`. It gives a regency without its kind, so Jambi may be the kota."""
        known, (kind, rest) = builtin(text), split_kind(unspaced(text))
        if builtin(self.code):
            return Named(known.name, known.level) if known else None
        if not rest or rest.isdecimal():
            return None
        name = f"{kind or codes.kind_of_regency(self.code)} {tidy(rest)}"
        return Named(known.name, known.level) if known and not self._is_called(name) else Named(name, "regency")

    def lies_in(self, named: Named) -> bool:
        """Whether it is a regency of that province."""
        province = builtin(named.name)
        return province is not None and self.code != province.code and _overlap(province.code, self.code)

    def may_hold(self, rows_heading: str) -> bool:
        """Whether rows under this heading may be its parts. Indonesia's know their place already."""
        return self.code != "0" and bool(builtin(self.code) or _PARTS_OF_REGENCY.search(rows_heading))

    def other_than(self, named: Named | None, row_codes: Iterable[Any]) -> str | None:
        """The other area that a reply is about, by its title or by the codes of its rows; None if it is this one."""
        found = {codes.unpadded(str(code)) for code in row_codes}
        regencies = {code[:4] for code in found if codes.is_plausible(code) and len(code) > 2}
        are_codes = 2 * sum(map(codes.is_plausible, found)) > len(found)
        if self.code != "0" and regencies and are_codes and not any(_overlap(self.code, code) for code in regencies):
            return named.name if named else min(regencies)
        while named and named.level in _SMALL and not builtin(self.code):
            named = named.within
        if named is None:
            return None
        if asked := builtin(self.code):
            return None if named.name == asked.name else named.name
        return None if named.level == "regency" and self._is_called(named.name) else named.name

    def _is_called(self, name: str) -> bool:
        """As far as can be told, where the service does not give this regency's name."""
        city_in = province_of_city(name)
        if parse(name, "regency")[0] != codes.kind_of_regency(self.code):
            return False
        if city_in and not _overlap(city_in.code, self.code):
            return False
        names = [self.name, *other_names(self.name)] if self.name else [name]
        return any(sound_alike(parse(own, "regency")[2], parse(name, "regency")[2]) for own in names)

    def as_region(self, named: Named | None) -> str:
        """What --as-region would say of a reply whose title has `named`, and passed `other_than`."""
        if known := builtin(self.code):
            return known.name
        parts = []
        while named and named.level in _SMALL:
            parts.append(named.name)
            named = named.within
        if named and not self.name:
            return ", ".join([*parts, named.name])  # nothing proves that the code is this one's
        return ", ".join([*parts, f"{self.name or self.code} ({self.code})"])


def _overlap(outer: str, regency: str) -> bool:
    """Whether the regency lies in `outer`, or did before Papua's were renumbered."""
    return regency.startswith(outer) or codes.across_split(outer, regency)
