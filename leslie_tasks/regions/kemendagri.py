"""The home ministry's area codes: 32 is a province, 32.04 a regency, 32.04.25 a district, 32.04.25.2001 a village.

They are kept without their dots. Except for districts they are as long as BPS's codes, but their
digits often differ, so the two kinds must not be mixed.
"""

from __future__ import annotations

from functools import cache

from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import Province, builtins

LEVEL_BY_LENGTH = {2: "province", 4: "regency", 6: "district", 10: "village"}
PARENT_LENGTH = {4: 2, 6: 4, 10: 6}
LENGTH_BY_LEVEL = {level: length for length, level in LEVEL_BY_LENGTH.items()}


@cache
def provinces() -> dict[str, Province]:
    return {region.kemendagri_code: region for region in builtins() if region.kemendagri_code}


def level_of(code: str) -> str | None:
    """The level that a code's length shows, or None if it cannot be a Kemendagri code."""
    is_code = code[:2] in provinces() and (len(code) == 2 or code[2:4] in codes.REGENCY_NUMBERS)
    return LEVEL_BY_LENGTH.get(len(code)) if is_code and code.isdigit() and code.isascii() else None


def unpadded(code: str) -> str:
    """The code without the zeros at its end: 3204000000 and 320400 are the regency 3204."""
    if not code.endswith("00") or len(code) not in LEVEL_BY_LENGTH:
        return code
    return next(code[:length] for length in LEVEL_BY_LENGTH if not code[length:].strip("0"))


def ancestors(code: str) -> list[str]:
    """The codes of the areas that contain this one, nearest first."""
    return [code[:length] for length in (6, 4, 2) if length < len(code)]


def may_contain(outer: str, inner: str) -> bool:
    """Whether one area lies in the other, or may have done before a province was split and its areas renumbered."""
    if inner.startswith(outer):
        return True
    one, other = provinces().get(outer[:2]), provinces().get(inner[:2])
    return bool(one and other and codes.across_split(one.code, other.code))


def dotted(code: str) -> str:
    """The code with its dots, as the ministry writes it: 32.04.25."""
    return ".".join(filter(None, (code[:2], code[2:4], code[4:6], code[6:])))
