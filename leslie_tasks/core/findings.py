"""What a check saw, in a form that can be worded in either language. The wording is in `wording/findings/`."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from leslie_tasks.core.catalogue import catalogue, filled
from leslie_tasks.core.errors import LeslieError

_IN_INDONESIAN = "@id"  # in stored details, `cause@id` is the Indonesian for the message `cause`


def word(key: str, details: Mapping[str, Any], lang: str = "en") -> str:
    """The message of the finding with this key."""
    if lang == "id":
        details = {name: details.get(name + _IN_INDONESIAN, value) for name, value in details.items()}
    return filled(catalogue("findings")[key][lang], details, lang)


def _as_json(value: Any) -> Any:
    """A message as its English text, and a number of numpy as a plain number."""
    return value.worded("en") if hasattr(value, "worded") else value.item()


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that a check saw. `details` fill the wording. They hold messages, and what JSON can hold."""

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
        return str(catalogue("findings")[self.key].get("code", self.key)).format_map(self.details)

    @property
    def severity(self) -> str:
        return self.raised_to or str(catalogue("findings")[self.key]["severity"])

    @property
    def message(self) -> str:
        """In English, as it is stored."""
        return self.worded("en")

    def worded(self, lang: str) -> str:
        return word(self.key, self.details, lang)

    @property
    def labelled(self) -> str:
        """The message, after the model or region that it is about."""
        return f"{self.label}: {self.message}" if self.label else self.message

    @property
    def details_json(self) -> str:
        """As they are stored. A message among them is kept in both languages."""
        messages = {name: value for name, value in self.details.items() if hasattr(value, "worded")}
        translated = {name + _IN_INDONESIAN: value.worded("id") for name, value in messages.items()}
        return json.dumps({**self.details, **translated}, default=_as_json)

    def about(self, **ids: Any) -> Finding:
        """The same finding, tied to a place, region, source, series or model."""
        return replace(self, **ids)

    def graded(self, strict: bool) -> Finding:
        """Under --strict a warning is an error."""
        return replace(self, raised_to="error") if strict and self.severity == "warning" else self


def finding(key: str, /, **details: Any) -> Finding:
    return Finding(key, details)


def errors_among(findings: Iterable[Finding], strict: bool = False) -> list[Finding]:
    return [item for item in findings if item.graded(strict).severity == "error"]


class Refusal(LeslieError):
    """A whole file, table or region cannot be used; the run records the finding and goes on."""

    def __init__(self, reason: Finding) -> None:
        super().__init__(reason)
        self.finding = reason


@dataclass(frozen=True)
class FindingList:
    """Several findings as the reason of one error, each on its own line."""

    findings: Sequence[Finding]

    def worded(self, lang: str) -> str:
        return "\n".join(
            f"{item.label}: {item.worded(lang)}" if item.label else item.worded(lang) for item in self.findings
        )
