"""A text whose language is not chosen yet. Whoever shows it to a person chooses the language."""

from __future__ import annotations

from typing import Any

from leslie_tasks.core.catalogue import catalogue, filled


class Message:
    """An entry of `wording/messages/`, with the values for its blanks: `Message("store-missing", db=path)`."""

    def __init__(self, key: str, /, **details: Any) -> None:
        self.key, self.details = key, details

    def worded(self, lang: str) -> str:
        return filled(catalogue("messages")[self.key][lang], self.details, lang)

    def __str__(self) -> str:
        return self.worded("en")

    def __repr__(self) -> str:
        return f"Message({self.key!r}, **{self.details!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.key, self.details) == (other.key, other.details)

    def __hash__(self) -> int:
        return hash(self.key)
