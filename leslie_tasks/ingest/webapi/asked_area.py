"""Check that a reply of the WebAPI is about the area that was asked for, and name that area for the reader."""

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
_LEVELS_BELOW_REGENCY = ("district", "village")


@dataclass
class AskedArea:
    client: Client
    code: str  # of Indonesia, a province or a regency

    @cached_property
    def name(self) -> str | None:
        """The area's name. For a regency this takes one more request; if that fails, the name is None."""
        try:
            return catalog.area_name(self.client, self.code)
        except ApiError:
            return None

    def as_named(self, text: str) -> Named | None:
        """The region that a response's field `wilayah` means. The field has no prefix, so Jambi may be Kota Jambi."""
        known, (kind, rest) = builtin(text), split_kind(unspaced(text))
        if builtin(self.code):
            return Named(known.name, known.level) if known else None
        if not rest or rest.isdecimal():
            return None
        name = f"{kind or codes.kind_of_regency(self.code)} {tidy(rest)}"
        return Named(known.name, known.level) if known and not self._is_called(name) else Named(name, "regency")

    def lies_in(self, named: Named) -> bool:
        """Whether this area is a regency in the province `named`."""
        province = builtin(named.name)
        return province is not None and self.code != province.code and _overlap(province.code, self.code)

    def may_hold(self, rows_heading: str) -> bool:
        """Whether rows under this heading may be parts of this area.

        It is False for Indonesia, whose parts need no parent.
        """
        return self.code != "0" and bool(builtin(self.code) or _PARTS_OF_REGENCY.search(rows_heading))

    def other_than(self, named: Named | None, row_codes: Iterable[Any]) -> str | None:
        """The other area that a reply is about, by its title or by the codes of its rows; None if it is this one."""
        found = {codes.unpadded(str(code)) for code in row_codes}
        regencies = {code[:4] for code in found if codes.is_plausible(code) and len(code) > 2}
        are_codes = 2 * sum(map(codes.is_plausible, found)) > len(found)
        if self.code != "0" and regencies and are_codes and not any(_overlap(self.code, code) for code in regencies):
            return named.name if named else min(regencies)
        while named and named.level in _LEVELS_BELOW_REGENCY and not builtin(self.code):
            named = named.within
        if named is None:
            return None
        if asked := builtin(self.code):
            return None if named.name == asked.name else named.name
        return None if named.level == "regency" and self._is_called(named.name) else named.name

    def _is_called(self, name: str) -> bool:
        """Whether `name` can be this regency's name.

        If the service gave no name, only the prefix and province are checked.
        """
        city_in = province_of_city(name)
        if parse(name, "regency")[0] != codes.kind_of_regency(self.code):
            return False
        if city_in and not _overlap(city_in.code, self.code):
            return False
        names = [self.name, *other_names(self.name)] if self.name else [name]
        return any(sound_alike(parse(own, "regency")[2], parse(name, "regency")[2]) for own in names)

    def as_region(self, named: Named | None) -> str:
        """The value of --as-region for a reply whose title mentions `named`.

        Call it only after `other_than` found no other area.
        """
        if known := builtin(self.code):
            return known.name
        parts = []
        while named and named.level in _LEVELS_BELOW_REGENCY:
            parts.append(named.name)
            named = named.within
        if named and not self.name:
            return ", ".join([*parts, named.name])  # without the code, which may be another regency's
        return ", ".join([*parts, f"{self.name or self.code} ({self.code})"])


def _overlap(outer: str, regency: str) -> bool:
    """Whether the regency lies in `outer`, or did before Papua's were renumbered."""
    return regency.startswith(outer) or codes.across_split(outer, regency)
