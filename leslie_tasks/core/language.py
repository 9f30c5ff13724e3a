"""Words and numbers in English or Indonesian.

The catalogue is `wording/`: `findings/` for what the checks say, and `pages/` for reports, exports and the terminal.
Every entry has both languages, and a finding also has a severity:

    [survival-above-one]
    severity = "warning"
    en = "b is above 1 in {classes} ({values:.3f})."
    id = "b lebih dari 1 pada {classes} ({values:.3f})."

A finding's key is its code, unless it sets `code`: several wordings may share one. In a finding and on the terminal,
a list is formatted item by item, numbers follow the language, `{sex!w}` translates a word that the findings list
under `[words]`, and `{count:file/files}` gives "1 file" or "1,200 files".
"""

from __future__ import annotations

import json
import string
import tomllib
from collections.abc import Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypedDict

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.numbers import WHOLE, number, unsigned_if_zero

LanguageCode = Literal["en", "id"]
MISSING = "–"
_SEPARATORS = {"en": {}, "id": str.maketrans(",.", ".,")}


class Wording(TypedDict):
    """An entry of the catalogue."""

    en: str
    id: str


@cache
def catalogue(part: Literal["findings", "pages"]) -> dict[str, dict[str, Any]]:
    """Every entry by its key, and under "words" the Indonesian for single words."""
    entries: dict[str, dict[str, Any]] = {"words": {}}
    for path in sorted((Path(__file__).parent / "wording" / part).glob("*.toml")):
        loaded = tomllib.loads(path.read_text(encoding="utf-8"))
        entries["words"].update(loaded.pop("words", {}))
        if doubled := entries.keys() & loaded.keys():
            raise ValueError(f"{path.name} words {sorted(doubled)} a second time")
        entries.update(loaded)
    return entries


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
        if isinstance(value, list | tuple):
            has_decimal_commas = format_spec and self.lang == "id"
            return ("; " if has_decimal_commas else ", ").join(self.format_field(item, format_spec) for item in value)
        if "/" in format_spec:
            one, many = format_spec.split("/")
            return f"{self.format_field(value, ',')} {one if value == 1 else many}"
        text = format(value, format_spec)
        return unsigned_if_zero(text).translate(_SEPARATORS[self.lang]) if isinstance(value, Real) else text


def word(key: str, details: Mapping[str, Any], lang: str = "en") -> str:
    """The message of a finding."""
    return _Formatter(lang).vformat(catalogue("findings")[key][lang], (), details)


class Language:
    """Called with a key of `pages/`, and the values for its blanks, it gives that text."""

    def __init__(self, code: str) -> None:
        if code not in _SEPARATORS:
            raise UsageError(f"--lang {code}: choose en (English) or id (Indonesian).")
        self.code = code
        self._digits = _SEPARATORS[code] | str.maketrans("-", "−")

    def __call__(self, key: str, /, **values: Any) -> str:
        text = self.of(catalogue("pages")[key])
        return text.format(**values) if values else text

    def of(self, entry: Mapping[str, Any]) -> str:
        return str(entry[self.code])

    def term(self, kind: str, name: str) -> str:
        """A word from the store, such as a measure; one that has no wording stands as it is."""
        key = f"{kind}-{name}"
        return self(key) if key in catalogue("pages") else name

    def how(self, text: str) -> str:
        """`harmonised.how` is a list of set phrases, some of which end in an age."""
        stems = ((phrase, phrase.rstrip("0123456789+ ")) for phrase in text.split("; "))
        return "; ".join(self.term("how", stem) + phrase[len(stem) :] for phrase, stem in stems)

    def number(self, value: float | None, form: str = WHOLE) -> str:
        return number(value, form, MISSING).translate(self._digits)

    def finding(self, row: Mapping[str, Any]) -> str:
        """A row of the view `findings`."""
        try:
            return word(row["wording"], json.loads(row["details"]), self.code)
        except KeyError:  # stored by a version that worded it otherwise
            return str(row["message"])


class TerminalLanguage(Language):
    """The language of the screen, which --lang chooses. Its minus is a hyphen, and a missing number is blank."""

    def use(self, code: str) -> None:
        self.code = Language(code).code

    def __call__(self, key: str, /, **values: Any) -> str:
        return _Formatter(self.code).vformat(self.of(catalogue("pages")[key]), (), values)

    def number(self, value: Any, form: str = WHOLE) -> str:
        return number(value, form).translate(_SEPARATORS[self.code])

    def word(self, name: str) -> str:
        """A word from the store, such as a sex. In English it stands as it is, since flags and queries use it."""
        if self.code == "en":
            return name
        return str(catalogue("pages")["words"].get(name) or catalogue("findings")["words"].get(name, name))

    def words(self, *names: str) -> list[str]:
        return [self.word(name) for name in names]
