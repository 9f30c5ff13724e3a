"""Words and numbers in English or Indonesian. The words themselves are in the catalogue."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from leslie_tasks.core.catalogue import SEPARATORS, catalogue, filled
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import word
from leslie_tasks.core.messages import Message
from leslie_tasks.core.numbers import WHOLE, number

LanguageCode = Literal["en", "id"]
MISSING = "–"


class Wording(TypedDict):
    """An entry of the catalogue."""

    en: str
    id: str


class Language:
    """Called with a key of `messages/`, and the values for its blanks, it gives that text."""

    def __init__(self, code: str) -> None:
        if code not in SEPARATORS:
            raise UsageError(Message("language-unknown", code=code))
        self.code = code
        self._digits = SEPARATORS[code] | str.maketrans("-", "−")

    def __call__(self, key: str, /, **values: Any) -> str:
        text = self.of(catalogue("messages")[key])
        return text.format(**values) if values else text

    def of(self, entry: Mapping[str, Any]) -> str:
        return str(entry[self.code])

    def term(self, kind: str, name: str) -> str:
        """A word from the store, such as a measure; one that has no wording stands as it is."""
        key = f"{kind}-{name}"
        return self(key) if key in catalogue("messages") else name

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
        return filled(self.of(catalogue("messages")[key]), values, self.code)

    def number(self, value: Any, form: str = WHOLE) -> str:
        return number(value, form).translate(SEPARATORS[self.code])

    def word(self, name: str) -> str:
        """A word from the store, such as a sex. In English it stands as it is, since flags and queries use it."""
        if self.code == "en":
            return name
        return str(catalogue("messages")["words"].get(name) or catalogue("findings")["words"].get(name, name))

    def words(self, *names: str) -> list[str]:
        return [self.word(name) for name in names]
