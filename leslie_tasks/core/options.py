"""An option is declared once, as a field of a dataclass. Its flag and its Python keyword follow from that."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, TypeVar, get_type_hints

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """What is needed to offer a field of a dataclass as a flag, a key of leslie.toml and a Python keyword."""

    help: str
    panel: str  # its heading in --help
    keyword: str = ""  # if it is not the field's name
    metavar: str | None = None
    parse: Callable[[str], Any] | None = None  # for text that is not simply the value; may raise InvalidValue
    scope: str = ""  # which models a setting can change: see settings.py
    # `options_of` copies these two from the field.
    name: str = ""
    annotation: Any = None

    @property
    def flag(self) -> str:
        return flag_of(self.keyword)


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def option(default: Any, help: str, panel: str, **more: Any) -> Any:
    """Declare a field of a dataclass as an option. `more` sets other attributes of its Option."""
    metadata = {"option": Option(help, panel, **more)}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


@cache
def options_of(kind: type) -> tuple[Option, ...]:
    """The options that a dataclass declares, in the order of its fields."""
    annotations = get_type_hints(kind)
    declared = {item.name: item.metadata["option"] for item in fields(kind) if "option" in item.metadata}
    return tuple(
        replace(item, name=name, keyword=item.keyword or name, annotation=annotations[name])
        for name, item in declared.items()
    )


def from_keywords(kind: type[T], keywords: Mapping[str, Any]) -> T:
    """Make the dataclass `kind` from `keywords`. Other keywords are ignored, and None stands for the default."""
    given = {item.name: keywords.get(item.keyword) for item in options_of(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in given.items() if value is not None})
