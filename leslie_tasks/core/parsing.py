"""Settings from what a user gives: flags, the keys of leslie.toml, or keywords in Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.options import flag_of, options_of
from leslie_tasks.core.settings import MODEL_OPTIONS, READY_MADE, Scenario, Settings

T = TypeVar("T")
Problem = Mapping[str, Any]  # as pydantic lists them: type, loc, msg and input
UNKNOWN_KEY = ("extra_forbidden", "unexpected_keyword_argument")  # the types of problem for a model and a dataclass

_KEYWORDS = [item.keyword for item in MODEL_OPTIONS]
_UNNAMED_SCENARIO = "custom"
_checker = cache(TypeAdapter)


class InvalidSetting(UsageError):
    """The message names the flag. leslie.toml words the same `problem` with its key."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(_in_terms_of_flags(problem))
        self.problem = problem


def settings_from(values: Mapping[str, Any], defined: Callable[[], Mapping[str, Scenario]] = dict) -> Settings:
    """None is the default. `defined` gives the user's own scenarios, and is asked only for a name not ready made."""
    given = {name: value for name, value in values.items() if value is not None}
    paths = {item.name: given.pop(item.name) for item in options_of(Scenario) if item.name in given}
    if "scenario" in given or paths:
        given["scenario"] = _scenarios(one_or_many(given.get("scenario", [])), paths, defined)
    if "method" in given:
        given["method"] = one_or_many(given["method"])
    return _checked(Settings, given)


def scenario_from(values: Mapping[str, Any]) -> Scenario:
    return _checked(Scenario, values)


def one_or_many(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _scenarios(asked: list[Any], paths: dict[str, Any], defined: Callable[[], Mapping[str, Scenario]]) -> list[Any]:
    """Each of `asked` is a name or a definition. `paths`, such as --tfr, define the one name that is new."""
    known = dict(READY_MADE)
    names = [item for item in asked if isinstance(item, str)]
    if set(names) - known.keys():
        known |= defined()
    new = [name for name in dict.fromkeys(names) if name not in known]
    if paths and len(new) > 1:
        raise UsageError(f"The flags define one scenario, but {' and '.join(new)} are new. Define more in leslie.toml.")
    if paths:
        name = new[0] if new else _UNNAMED_SCENARIO
        asked = [*(item for item in asked if item != name), {"name": name, **paths}]
    elif new:
        text = (
            f"no scenario is called {new[0]!r}. Ready made are {', '.join(READY_MADE)}; define your own in "
            "leslie.toml, or with --tfr, --life-expectancy or --migration"
        )
        raise InvalidSetting({"type": "value_error", "loc": ("scenario",), "msg": text})

    def resolved(item: Any) -> Any:
        if isinstance(item, str):
            return known[item]
        return scenario_from(item) if isinstance(item, Mapping) else item

    return [resolved(item) for item in asked]


def _checked(kind: type[T], values: Mapping[str, Any]) -> T:
    values = dict(values)
    for item in options_of(kind):  # type: ignore[arg-type]
        if item.parse and isinstance(text := values.get(item.name), str):
            try:
                values[item.name] = item.parse(text)
            except ValueError as error:
                raise InvalidSetting(
                    {"type": "parsing", "loc": (item.name,), "msg": str(error), "input": text}
                ) from None
    try:
        checked: T = _checker(kind).validate_python(values)  # type: ignore[arg-type]
    except ValidationError as error:
        raise InvalidSetting(error.errors(include_context=False)[0]) from None
    return checked


def _in_terms_of_flags(problem: Problem) -> str:
    if problem["type"] in UNKNOWN_KEY:
        key = str(problem["loc"][-1])
        suggestions = [f"Did you mean {name!r}?" for name in get_close_matches(key, _KEYWORDS, 1)]
        return " ".join([f"There is no setting {key!r}.", *suggestions])
    text = problem["msg"].removeprefix("Value error, ")
    if not problem["loc"]:
        return f"{text[0].upper()}{text[1:]}."
    key = problem["loc"][0]
    flag = flag_of(key) if key in _KEYWORDS else f"The scenario's {key}"
    return f"{flag}: {text}." if problem["type"] == "value_error" else f"{flag} {problem['input']}: {text}."
