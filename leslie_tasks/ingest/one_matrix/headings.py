"""What the heading of a column, or of a row, says that it holds."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal

from leslie_tasks.ingest.spellings import vocabulary, words

Role = Literal["a", "b", "persons", "age"]


@cache
def _own() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _plain(heading: str) -> str:
    return " ".join(word for word in words(unicodedata.normalize("NFKC", heading)) if word != "percent")


def _mentions(heading: str, phrases: Iterable[str]) -> bool:
    padded = f" {_plain(heading)} "
    return any(f" {phrase} " in padded for phrase in phrases)


def role_of(heading: str) -> Role | None:
    """What a column or row with this heading holds, or None if it is none of the four."""
    symbols, phrases, shared = _own()["symbols"], _own()["phrases"], vocabulary()
    roles: tuple[Role, ...] = ("a", "b", "persons", "age")
    for role in roles:
        if _plain(heading) in symbols[role]:
            return role
    for role in roles[:2]:
        if _mentions(heading, [*phrases[role], *shared["measure"][role]]):
            return role
    if _mentions(heading, phrases["events"]):
        return None
    if _mentions(heading, [*phrases["age"], *shared["heading"]["age"]]):
        return "age"
    counted = [*phrases["persons"], *shared["measure"]["population"]]
    return "persons" if _mentions(heading, counted) or sex_of(heading) else None


def sex_of(heading: str) -> str | None:
    """`female` or `male`, if the heading names just one of them."""
    sexes = [
        sex for sex in ("female", "male") if _mentions(heading, [*_own()["phrases"][sex], *vocabulary()["sex"][sex]])
    ]
    return sexes[0] if len(sexes) == 1 else None


def year_of(heading: str) -> int:
    """The latest year in the heading, or 0 if it has none."""
    return max(map(int, re.findall(r"(?<![0-9])[12][0-9]{3}(?![0-9])", heading)), default=0)


def is_in_percent(heading: str) -> bool:
    return bool({"percent", "persen"} & set(words(heading)))


def is_in_years(heading: str) -> bool:
    return not _mentions(heading, _own()["phrases"]["not_years"])


def is_total(label: str) -> bool:
    return _plain(label) in vocabulary()["total"]
