"""What a check saw, in a form that can be worded in English or Indonesian.

The wording lives in `messages/*.toml`, one table per kind of finding:

    [survival-above-one]
    severity = "warning"
    en = "b is above 1 in {classes} ({values:.3f})."
    id = "b lebih dari 1 pada {classes} ({values:.3f})."

The table's name is the finding's code, unless it sets `code`: several wordings may share one. A list is formatted
item by item, numbers with a format follow the language, and `{sex!w}` translates a word listed under `[words]`.
"""

from __future__ import annotations

import string
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from leslie_tasks.core.errors import LeslieError

SEVERITIES = ("note", "warning", "error")
_INDONESIAN_DIGITS = str.maketrans(",.", ".,")


@cache
def catalogue() -> dict[str, dict[str, Any]]:
    """Every wording by its key, and under "words" the Indonesian for single words."""
    entries: dict[str, dict[str, Any]] = {"words": {}}
    for path in sorted((Path(__file__).parent / "wording" / "findings").glob("*.toml")):
        loaded = tomllib.loads(path.read_text(encoding="utf-8"))
        entries["words"].update(loaded.pop("words", {}))
        if doubled := entries.keys() & loaded.keys():
            raise ValueError(f"{path.name} words {sorted(doubled)} a second time")
        entries.update(loaded)
    return entries


class _Wording(string.Formatter):
    def __init__(self, lang: str) -> None:
        self.lang = lang

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion != "w":
            return super().convert_field(value, conversion)
        if isinstance(value, list | tuple):
            return [self.convert_field(item, "w") for item in value]
        return catalogue()["words"].get(value, value) if self.lang == "id" else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, list | tuple):
            separator = "; " if format_spec and self.lang == "id" else ", "
            return separator.join(self.format_field(item, format_spec) for item in value)
        text = format(value, format_spec)
        return text.translate(_INDONESIAN_DIGITS) if self.lang == "id" and isinstance(value, int | float) else text


def word(key: str, details: Mapping[str, Any], lang: str = "en") -> str:
    """The message of a finding in `lang` (en or id)."""
    return _Wording(lang).vformat(catalogue()[key][lang], (), details)


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that a check saw. `details` fill the wording and hold only what JSON can."""

    key: str
    details: Mapping[str, Any] = field(default_factory=dict)
    place: int | None = None  # row of a reading's `places`, until the region has an id
    region_id: int | None = None
    source_id: int | None = None
    series_id: int | None = None
    model_id: int | None = None
    raised_to: str | None = None  # a severity other than the wording's own, as under --strict
    label: str = ""  # for the screen: the model or region that it is about
    times: int = 1  # for the screen: how many like findings it stands for

    @property
    def code(self) -> str:
        return str(catalogue()[self.key].get("code", self.key)).format_map(self.details)

    @property
    def severity(self) -> str:
        return self.raised_to or str(catalogue()[self.key]["severity"])

    @property
    def message(self) -> str:
        return word(self.key, self.details)

    def about(self, **ids: Any) -> Finding:
        """The same finding, tied to a place, region, source, series or model."""
        return replace(self, **ids)


def finding(key: str, /, **details: Any) -> Finding:
    return Finding(key, details)


class Refusal(LeslieError):
    """A whole file, table or region cannot be used; the run records the finding and goes on."""

    def __init__(self, reason: Finding) -> None:
        super().__init__(reason.message)
        self.finding = reason
