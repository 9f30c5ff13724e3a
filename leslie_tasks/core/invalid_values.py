"""What is wrong with a value that a user gave, in our own words.

Pydantic checks the values, but its messages are English and speak of Python's types. `first_problem` turns its error
into a `Problem`. The caller then says where the value stood: after a flag, or under a key of leslie.toml.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from leslie_tasks.core.messages import Message

if TYPE_CHECKING:
    from pydantic import ValidationError

# Pydantic's types of error, by the beginning of their names, and what we ask the user for.
_REMEDY_BY_TYPE = {
    ("int_",): "give-whole-number",
    ("float_", "finite_number"): "give-number",
    ("bool_",): "give-true-or-false",
    ("string_type", "string_unicode", "path_type"): "give-text",
    ("string_too_short", "too_short"): "give-something",
    ("tuple_type", "list_type"): "give-list",
    ("dict_type", "model_type", "dataclass_type"): "give-section",
}
# The types of error for a number outside its bounds, each with the name under which pydantic gives the bound.
_BOUNDS = {
    "greater_than": ("gt", "give-more-than"),
    "greater_than_equal": ("ge", "give-at-least"),
    "less_than_equal": ("le", "give-at-most"),
    "multiple_of": ("multiple_of", "give-multiple-of"),
}
_UNKNOWN_KEY_TYPES = ("extra_forbidden", "unexpected_keyword_argument")  # of a model and of a dataclass
_LITERAL = re.compile(r"'([^']*)'|(\d+)")


class InvalidValue(ValueError):
    """Raised by a validator of ours. `remedy` is part of a sentence, and says what to give instead."""

    def __init__(self, remedy: Message) -> None:
        super().__init__(remedy)
        self.remedy = remedy


@dataclass(frozen=True)
class Problem:
    """One wrong value."""

    location: tuple[str | int, ...]  # the keys and list positions that lead to it; empty if several values conflict
    remedy: Message
    given: Any = None  # None where it would not help to repeat the value
    is_unknown_key: bool = False


def first_problem(error: ValidationError) -> Problem:
    """The first wrong value that pydantic found."""
    first, *others = error.errors()
    location = _location(first)
    raised = first.get("ctx", {}).get("error")
    if isinstance(raised, InvalidValue):
        return Problem(location, raised.remedy)
    remedy = _remedy(first)
    for other in others:  # a value that may be a number or a word, like --base-year, fails once for each
        if other["type"] == "literal_error" and _location(other) == location:
            remedy = Message("give-or", first=remedy, words=_choices(other))
    return Problem(location, remedy, first["input"], is_unknown_key=first["type"] in _UNKNOWN_KEY_TYPES)


def wrong_value(where: str | Message, given: Any, remedy: Message) -> Message:
    """The whole sentence, such as "--steps x: give a whole number." `where` is usually a flag."""
    if given is None or str(given) == "":
        return Message("value-is-wrong", where=where, remedy=remedy)
    return Message("value-given-is-wrong", where=where, given=str(given), remedy=remedy)


def one_of(choices: Iterable[Any]) -> Message:
    """The remedy for a value that is not among `choices`."""
    return Message("give-one-of", choices=[str(choice) for choice in choices])


def as_typed(number: float) -> str:
    """A number as the user must type it. That is with a decimal point in both languages."""
    return f"{number:.12g}"


def _remedy(error: Mapping[str, Any]) -> Message:
    kind = error["type"]
    if kind == "literal_error":
        return one_of(_choices(error))
    if kind in _BOUNDS:
        name, key = _BOUNDS[kind]
        return Message(key, bound=as_typed(error["ctx"][name]))
    keys = (key for beginnings, key in _REMEDY_BY_TYPE.items() if kind.startswith(beginnings))
    return Message(next(keys, "give-another"))


def _choices(error: Mapping[str, Any]) -> list[str]:
    """Pydantic gives the allowed values only as one text, in which each is written as in Python."""
    return [word or number for word, number in _LITERAL.findall(error["ctx"]["expected"])]


def _location(error: Mapping[str, Any]) -> tuple[str | int, ...]:
    """Pydantic's location, without the steps that only name a type, such as `constrained-int` or `[key]`."""
    if error["type"] in _UNKNOWN_KEY_TYPES:
        return tuple(error["loc"])
    return tuple(step for step in error["loc"] if not re.search(r"\[|^constrained-", str(step)))


def text_matching(pattern: str, remedy: Message) -> Any:
    """A validator for `Annotated[str, ...]`. Unlike pydantic's own `pattern`, it can say what is allowed."""
    from pydantic import AfterValidator

    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise InvalidValue(remedy)
        return text

    return AfterValidator(check)
