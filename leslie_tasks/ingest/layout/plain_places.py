"""The place of each row in the plain format, where names, codes and parents are taken as written."""

from __future__ import annotations

from leslie_tasks.ingest.layout import area_codes
from leslie_tasks.ingest.layout.area_codes import System, digits
from leslie_tasks.ingest.layout.places import NOWHERE, Place, Places
from leslie_tasks.regions import kemendagri
from leslie_tasks.regions.gazetteer import builtin

_DEEPEST = 10  # generations of parents; more is a loop


def plain_rows(places: Places, names: list[str], codes: list[str], parents: list[str]) -> tuple[list[int], list[str]]:
    """The place of each distinct row of the plain format, and the parents that fit several regions or themselves."""
    rows = list(zip(names, map(digits, codes), parents, strict=True))
    distinct = {code for _, code, _ in rows if code}
    # Any country's codes may stand here: undotted, they are Kemendagri's only if its districts lie among them.
    are_ministrys = (
        kemendagri.LENGTH_BY_LEVEL["district"] in set(map(len, distinct))
        and area_codes.fit(distinct, System.KEMENDAGRI)
        and area_codes.are_nested(distinct, System.KEMENDAGRI)
    )
    by_code: dict[str, int] = {}
    by_name: dict[str, dict[tuple[str | None, str], int]] = {}
    wanted = {parent.casefold() for parent in set(parents)}
    for at, (name, code, parent) in enumerate(rows):
        if code:
            by_code.setdefault(code, at)
        if name.casefold() in wanted:
            by_name.setdefault(name.casefold(), {}).setdefault((code, parent.casefold()), at)
    found: dict[int, int] = {}
    outside: dict[str, int] = {"": NOWHERE}
    unclear: dict[str, None] = {}

    def parent_of(at: int, trail: tuple[int, ...]) -> int | None:
        _, code, parent = rows[at]
        if parent in outside:
            return outside[parent]
        as_code = digits(parent) or ""
        alike = [by_code[as_code]] if as_code in by_code else list(by_name.get(parent.casefold(), {}).values())
        alike = [other for other in alike if rows[other][2].casefold() != parent.casefold()]
        if len(alike) > 1 and code:
            alike = [other for other in alike if code.startswith(rows[other][1] or "?")] or alike
        if len(alike) > 1 or len(trail) > _DEEPEST:
            unclear[parent] = None
            return None
        if alike:
            above = add(alike[0], (*trail, at))
            return None if above == NOWHERE else above
        known = builtin(as_code) if as_code.isdecimal() else None
        place = Place(known.name if known else parent, None, as_code if as_code.isdecimal() else None, None, NOWHERE)
        return outside.setdefault(parent, places.add(place))

    def add(at: int, trail: tuple[int, ...]) -> int:
        if at not in found:
            name, code, _ = rows[at]
            parent = parent_of(at, trail) if name or code else None
            is_ministrys = are_ministrys or ("." in codes[at] and area_codes.is_dotted(codes[at]))
            bps, ministry = (None, code) if is_ministrys else (code, None)
            place = Place(name or code or "", None, bps, ministry, parent or 0)
            place.as_written = True
            found[at] = NOWHERE if parent is None else places.add(place)
        return found[at]

    return [add(at, ()) for at in range(len(rows))], list(unclear)
