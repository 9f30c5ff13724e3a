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
MISSING, MINUS = "–", "−"


class Wording(TypedDict):
    """An entry of the catalogue."""

    en: str
    id: str


class Language:
    """Wording and number formats for one language. Whoever words something is given one, usually named `say`.

    >>> say = Language("id")
    >>> say("from-year", year=2020), say.number(1234.5, ",.1f")
    ('tahun dasar 2020', '1.234,5')
    """

    def __init__(self, code: str) -> None:
        if code not in SEPARATORS:
            raise UsageError(Message("language-unknown", code=code))
        self.code = code
        self._digits = SEPARATORS[code] | str.maketrans("-", MINUS)

    def __call__(self, key: str, /, **values: Any) -> str:
        """Return the entry `key` of `wording/messages/`, with its blanks filled."""
        text = self.of(catalogue("messages")[key])
        return filled(text, values, self.code) if values else text

    def of(self, entry: Mapping[str, Any]) -> str:
        """Pick this language's text from an entry that has both."""
        return str(entry[self.code])

    def term(self, kind: str, name: str) -> str:
        """Return the label for a stored value, such as a measure. A value without a label is returned as it is."""
        key = f"{kind}-{name}"
        return self(key) if key in catalogue("messages") else name

    def word(self, name: str) -> str:
        """Translate a word that is listed under `[words]`. English keeps the word that flags and queries use."""
        if self.code == "en":
            return name
        return str(catalogue("messages")["words"].get(name) or catalogue("findings")["words"].get(name, name))

    def words(self, *names: str) -> list[str]:
        return [self.word(name) for name in names]

    def how(self, text: str) -> str:
        """Translate the column `harmonised.how`. It lists fixed phrases, and some of them end in an age."""
        stems = ((phrase, phrase.rstrip("0123456789+ ")) for phrase in text.split("; "))
        return "; ".join(self.term("how", stem) + phrase[len(stem) :] for phrase, stem in stems)

    def number(self, value: Any, form: str = WHOLE) -> str:
        """Format a number with this language's separators and a true minus sign. A missing one becomes a dash."""
        return number(value, form, MISSING).translate(self._digits)

    def finding(self, row: Mapping[str, Any]) -> str:
        """Word a row of the view `findings`."""
        try:
            return word(row["wording"], json.loads(row["details"]), self.code)
        except KeyError:  # It was stored by a version that had other wording.
            return str(row["message"])
