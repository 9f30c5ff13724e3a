"""The catalogue of everything that the product says, in English and in Indonesian.

It is the folder `wording/`. `findings/` holds what the checks say. `messages/` holds errors, and the text of reports,
exports and the terminal. Every entry has both languages, and a finding also has a severity:

    [survival-above-one]
    severity = "warning"
    en = "b is above 1 in {classes} ({values:.3f})."
    id = "b lebih dari 1 pada {classes} ({values:.3f})."

A finding's code is its key, unless the entry sets `code`, so several wordings can share one code.

The blanks are filled as by `str.format`, with these additions:

- Numbers get the separators of the language.
- A list is formatted item by item.
- `{sex!w}` translates a single word that is listed under `[words]` in `findings/`.
- `{count:file/files}` gives "1 file" or "1,200 files".
- A message, a finding or an error that is given as a value is worded in the same language.
"""

from __future__ import annotations

import string
import tomllib
from collections.abc import Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal, Protocol

from leslie_tasks.core.numbers import unsigned_if_zero

SEPARATORS = {"en": {}, "id": str.maketrans(",.", ".,")}


class Worded(Protocol):
    """Something that can be said in either language."""

    def worded(self, lang: str) -> str: ...


@cache
def catalogue(part: Literal["findings", "messages"]) -> dict[str, dict[str, Any]]:
    """Every entry by its key. The key "words" holds the Indonesian for single words."""
    entries: dict[str, dict[str, Any]] = {"words": {}}
    for path in sorted((Path(__file__).parent / "wording" / part).glob("*.toml")):
        loaded = tomllib.loads(path.read_text(encoding="utf-8"))
        entries["words"].update(loaded.pop("words", {}))
        if doubled := entries.keys() & loaded.keys():
            raise ValueError(f"{path.name} words {sorted(doubled)} a second time")
        entries.update(loaded)
    return entries


def filled(text: str, values: Mapping[str, Any], lang: str) -> str:
    """Fill the blanks of `text`, which is an entry's wording in the language `lang`."""
    return _Formatter(lang).vformat(text, (), values)


class _Formatter(string.Formatter):
    def __init__(self, lang: str) -> None:
        self.lang = lang

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion != "w":
            return super().convert_field(value, conversion)
        if isinstance(value, list | tuple):
            return [self.convert_field(item, "w") for item in value]
        return catalogue("findings")["words"].get(value, value) if self.lang == "id" else value

    def format_field(self, value: Any, format_spec: str) -> str:
        if hasattr(value, "worded"):
            return str(value.worded(self.lang))
        if isinstance(value, list | tuple):
            has_decimal_commas = format_spec and self.lang == "id"
            return ("; " if has_decimal_commas else ", ").join(self.format_field(item, format_spec) for item in value)
        if "/" in format_spec:
            one, many = format_spec.split("/")
            return f"{self.format_field(value, ',')} {one if value == 1 else many}"
        text = format(value, format_spec)
        return unsigned_if_zero(text).translate(SEPARATORS[self.lang]) if isinstance(value, Real) else text
