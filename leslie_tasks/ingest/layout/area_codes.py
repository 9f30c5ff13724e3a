"""Area codes as tables write them: their digits, and whether a column of them is BPS's or Kemendagri's."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import Enum

from leslie_tasks.regions import codes, kemendagri

_GROUPED = re.compile(r"\d{1,3}([, ]\d{3})+|\d(\.\d{3})+")  # by a spreadsheet that took the code for a count
_IN_PARTS = re.compile(r"\d\d([.\- ]\d+)+")
_CUT_REGENCY = re.compile(r"\d\d\.[1-9]")  # 32.10, stored as a number
_NEARLY_ALL = 0.9  # of a column's distinct codes
# Kemendagri numbers kelurahan from 1001, desa from 2001 and desa adat from 3001.
_VILLAGE_KINDS = frozenset("123")
_VILLAGE, _DISTRICT, _BPS_DISTRICT = 10, 6, 7  # digits


class System(Enum):
    BPS = "BPS"
    KEMENDAGRI = "Kemendagri"

    def unpadded(self, code: str) -> str:
        return codes.unpadded(code) if self is System.BPS else kemendagri.unpadded(code)

    def level_of(self, code: str) -> str | None:
        """None for what cannot be one of this system's codes."""
        if self is System.KEMENDAGRI:
            return kemendagri.level_of(code)
        return codes.LEVEL_BY_LENGTH[len(code)] if codes.is_plausible(code) else None

    def ancestors(self, code: str) -> list[str]:
        if len(code) > _VILLAGE:
            return [code[:_VILLAGE], *self.ancestors(code[:_VILLAGE])]
        return codes.ancestors(code) if self is System.BPS else kemendagri.ancestors(code)

    def has(self, code: str) -> bool:
        """Whether it can be one of this system's codes, or that of a hamlet or ward within a village."""
        return bool(self.level_of(code[:_VILLAGE]))


def digits(text: str) -> str | None:
    """The code without its punctuation. One with letters in it keeps them."""
    if not text or text.isdecimal():
        return text or None
    if text.count(".") > 1 and (undotted := text.replace(".", "")).isdecimal():
        return undotted
    code = text.lstrip("'").strip("[] ")
    if code.count(".") == 1:
        code = code.removesuffix(".0")
    if _CUT_REGENCY.fullmatch(code):
        code += "0"
    if _GROUPED.fullmatch(code) or _IN_PARTS.fullmatch(code):
        return re.sub(r"\D", "", code)
    return code.replace(".", "") or None


def is_dotted(text: str) -> bool:
    """Written as Kemendagri writes its codes. BPS's are dotted too at times, with three digits for a district."""
    parts = text.lstrip("'").strip("[] ").split(".")
    if len(parts) == 1 or parts[1:] == ["0"] or _GROUPED.fullmatch(text):
        return False
    return len(parts) == 2 or len(parts[2]) != len("010")


def system_of(texts: Collection[str]) -> System | None:
    """Whose codes a column's distinct texts are; None if they could be either's."""
    found = [code for code in map(digits, texts) if code]
    lengths = set(map(len, found))
    if _BPS_DISTRICT in lengths and _DISTRICT not in lengths:
        return System.BPS
    if _DISTRICT in lengths and _BPS_DISTRICT not in lengths:
        return System.KEMENDAGRI
    if any(is_dotted(text) for text in texts if text.count(".") > 1):
        return System.KEMENDAGRI
    villages = [code for code in found if len(code) == _VILLAGE and not code.endswith("000")]
    if villages:
        return _system_of_villages(villages)
    return System.KEMENDAGRI if any(map(is_dotted, texts)) else None


def _system_of_villages(villages: list[str]) -> System | None:
    """The seventh digit is Kemendagri's kind of village, and the last of BPS's district: 0, unless that was split."""
    districts = {code[:_BPS_DISTRICT] for code in villages}
    sevenths = [district[-1] for district in districts]
    if sum(digit in _VILLAGE_KINDS for digit in sevenths) < _NEARLY_ALL * len(sevenths):
        return System.BPS
    # One district ending in 1 is as likely split off by BPS as made of kelurahan.
    return None if sevenths == ["1"] else System.KEMENDAGRI


def fit(found: Collection[str], system: System) -> bool:
    """Whether nearly all of these distinct codes, unpadded, can be the system's. 0 is Indonesia."""
    fitting = sum(map(system.has, found))
    return fitting > 0 and fitting >= _NEARLY_ALL * (len(found) - ("0" in found))


def are_nested(found: Collection[str], system: System) -> bool:
    """Whether some of these distinct codes lie within others, so that their column holds several levels."""
    several_lengths = len(set(map(len, found))) > 1
    return several_lengths and any(above in found for code in found for above in system.ancestors(code))
