"""Numbers as textbooks print them: 0.6, 0,6, 3/5, 60%, ½ and 1,500."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from leslie_tasks.core.findings import Finding, Refusal, finding

_NOTHING = ("", "-", "–", "—", ".", "·")
_QUOTED_CHARS = 60
_MIXED_FRACTION = re.compile(r"([0-9]+)( ?[¼-¾⅐-⅞]| [0-9]+/[0-9]+)")


@dataclass(frozen=True)
class Cell:
    text: str
    address: str = ""  # as a message names it: C2, or an entry's number
    is_native: bool = False  # a workbook stored it as a number, so its point is a decimal point

    @property
    def is_blank(self) -> bool:
        return self.text in _NOTHING

    @property
    def is_number(self) -> bool:
        return bool(possible_values(self.text))

    @property
    def quoted(self) -> str:
        return self.text[:_QUOTED_CHARS]


def possible_values(text: str) -> dict[str, float]:
    """The value of the text with a decimal point and with a decimal comma, by mark. An impossible one is left out."""
    values = {mark: _value(text, mark) for mark in ".,"}
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def _value(text: str, mark: str) -> float:
    if mixed := _MIXED_FRACTION.fullmatch(text):
        return float(mixed[1]) + _value(mixed[2].strip(), mark)
    if len(text) == 1 and unicodedata.category(text) == "No":
        return unicodedata.numeric(text)
    if text.endswith("%"):
        return _decimal(text[:-1], mark) / 100
    top, slash, bottom = text.replace("⁄", "/").partition("/")
    return _decimal(top, mark) / (_decimal(bottom, mark) or math.nan) if slash else _decimal(text, mark)


def _decimal(text: str, mark: str) -> float:
    group, text = "," if mark == "." else ".", text.strip().replace("−", "-")
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
    fraction = r"\.[0-9]*" if mark == "." else ",[0-9]+"  # numpy prints 3 as "3."
    if not re.fullmatch(rf"[-+]?(?:{whole}(?:{fraction})?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?", text):
        return math.nan
    return float(text.replace(group, "").replace(mark, "."))


class Numerals:
    """Reads the numbers of one source.

    1,500 and 1.500 can each be read in two ways. The source's other cells, such as 0,6, show which decimal mark it
    uses.
    """

    def __init__(self, source: str, cells: Iterable[Cell]) -> None:
        self.source = source
        self.findings: list[Finding] = []
        possible = (possible_values(cell.text) for cell in cells if not cell.is_native)
        marks = {mark for values in possible if len(values) == 1 for mark in values}
        self.mark = marks.pop() if len(marks) == 1 else None

    def rate(self, cell: Cell) -> float:
        """Read a rate.

        A blank is 0. If the decimal mark is unknown, 1.125 is read as a decimal and 1,125 is refused.
        """
        values = self._checked_values(cell)
        if len(set(values.values())) == 1:
            return values.popitem()[1]
        if self.mark is None and "," in cell.text:
            raise Refusal(finding("entry-ambiguous", **self._about(cell), large=values["."], small=values[","]))
        return self._with_note_if_unusual(cell, values[self.mark or "."], usual=min(values.values()))

    def count(self, cell: Cell) -> float:
        """Read a number of persons. If the decimal mark is unknown, 1.500 and 1,500 are both read as 1500."""
        values = self._checked_values(cell)
        whole = max(values.values())
        return self._with_note_if_unusual(cell, values.get(self.mark or "", whole), usual=whole)

    def _checked_values(self, cell: Cell) -> dict[str, float]:
        values = {".": 0.0} if cell.is_blank else possible_values(cell.text)
        if not values:
            raise Refusal(finding("entry-not-a-number", **self._about(cell)))
        if min(values.values()) < 0:
            raise Refusal(finding("entry-negative", **self._about(cell)))
        return {".": values["."]} if cell.is_native else values

    def _with_note_if_unusual(self, cell: Cell, value: float, usual: float) -> float:
        if value != usual:
            self.findings.append(finding("entry-read-as", **self._about(cell), value=value))
        return value

    def _about(self, cell: Cell) -> dict[str, str]:
        return {"source": self.source, "place": cell.address, "text": cell.quoted}
