"""BPS area codes: two digits for a province, four for a regency, seven for a district, ten for a village."""

from __future__ import annotations

from functools import cache

from leslie_tasks.regions.gazetteer import builtins, descends

LEVEL_BY_LENGTH = {2: "province", 4: "regency", 7: "district", 10: "village"}
# Within a province. Kemendagri numbers them alike: kabupaten from 01, kota from 71.
REGENCY_NUMBERS = frozenset(f"{number:02}" for number in (*range(1, 41), *range(71, 80)))
# The lengths to which a code with zeros at its end may be cut, by the level that the file states.
# A regency's code may be cut to two digits, because a column of regencies may end with the province's total.
_UNPADDED_LENGTHS = {
    None: (2, 4, 7),
    "country": (),
    "province": (2,),
    "regency": (2, 4),
    "district": (7,),
    "village": (),
}


@cache
def _provinces() -> frozenset[str]:
    return frozenset(region.code for region in builtins() if region.level == "province")


def is_shaped(code: str) -> bool:
    """Whether `code` is only digits, and has the length of a BPS code."""
    return len(code) in LEVEL_BY_LENGTH and code.isdigit() and code.isascii()


def is_bps(code: str) -> bool:
    """Whether `code` has the shape of a BPS code, and begins with the code of a province."""
    return code[:2] in _provinces() and is_shaped(code)


def unpadded(code: str, level: str | None = None) -> str:
    """The code without the zeros that BPS adds at its end.

    7200000 and 7200 are the province 72, 7201000 is the regency 7201, and 0000 is Indonesia.
    """
    if not code.endswith("00") or not is_shaped(code):
        return code
    if not code.strip("0") and level in (None, "country", "province"):
        return "0"
    if is_bps(code):
        return next((code[:length] for length in _UNPADDED_LENGTHS[level] if not code[length:].strip("0")), code)
    return code


def kind_of_regency(code: str) -> str:
    """Whether the code is that of a Kota or a Kabupaten.

    BPS and Kemendagri both number the kota of a province from 71.
    """
    return "Kota" if code[2] == "7" else "Kabupaten"


def ancestors(code: str) -> list[str]:
    """The codes of the areas that contain this one, nearest first."""
    return [code[:length] for length in (7, 4, 2) if length < len(code)] if is_shaped(code) else []


def across_split(one: str, other: str) -> bool:
    """Whether one code lies in a province that was split off the other's. Such a split renumbers the areas."""
    return descends(one[:2], other[:2]) or descends(other[:2], one[:2])


def is_plausible(code: str) -> bool:
    """A stricter `is_bps`, to tell codes from counts and row numbers: the regency's number must be possible too."""
    return is_bps(code) and (len(code) == 2 or code[2:4] in REGENCY_NUMBERS)
