"""Headings in which only their neighbours show a number to be an age: `0 L`, `L_00`, `P0509`."""

from __future__ import annotations

import re

from leslie_tasks.ingest.layout.age_labels import OLDEST
from leslie_tasks.ingest.layout.labels import meaning

_FEWEST_AGES = 7
_NUMBERED = re.compile(r"(\D*?)[ _.-]*([0-9]{1,4})[ _.-]*(\D*)")
_FIRST_FUSED_CLASS = "0004"


def spell_out_ages(row: list[str]) -> list[str]:
    """The row with such headings written as `L umur 0`, if they make a run of ages from birth. Else the row itself."""
    found = {at: match for at, text in enumerate(row) if (match := _NUMBERED.fullmatch(text))}
    if not found:
        return row
    is_fused = any(match[2] == _FIRST_FUSED_CLASS for match in found.values())
    spelled = list(row)
    for at, match in found.items():
        number, rest = match[2], f"{match[1]} {match[3]}".strip()
        if not rest or meaning(row[at]).age or meaning(rest).strange:
            continue
        if is_fused and len(number) == len(_FIRST_FUSED_CLASS) and number[:2] < number[2:]:
            spelled[at] = f"{rest} {number[:2]}-{number[2:]}"
        elif int(number) <= OLDEST:
            spelled[at] = f"{rest} umur {int(number)}"
    if spelled == row:
        return row
    starts = {age.start for text in spelled if (age := meaning(text).age)}
    return spelled if len(starts) >= _FEWEST_AGES and 0 in starts else row


def with_ages_spelled_out(header: list[list[str]]) -> list[list[str]]:
    """Under a row of ages, `L.1` and `L.2` are only a program's way to tell equal headings apart."""
    has_ages = [sum(bool(meaning(text).age) for text in row if text) >= _FEWEST_AGES for row in header]
    return [spell_out_ages(row) if own or not any(has_ages) else row for row, own in zip(header, has_ages, strict=True)]
