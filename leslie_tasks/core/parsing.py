"""Settings from what a user gives: flags, the keys of leslie.toml, or keywords in Python."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.invalid_values import InvalidValue, Problem, first_problem, wrong_value
from leslie_tasks.core.messages import Message
from leslie_tasks.core.options import flag_of, options_of
from leslie_tasks.core.settings import MODEL_OPTIONS, READY_MADE, Scenario, Settings

T = TypeVar("T")

_KEYWORDS = [item.keyword for item in MODEL_OPTIONS]
_UNNAMED_SCENARIO = "custom"
_validator_of = cache(TypeAdapter)


class InvalidSetting(UsageError):
    """A wrong setting, named by its flag. The reader of leslie.toml takes `problem` and names the key instead."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(_in_terms_of_flags(problem))
        self.problem = problem


def settings_from(values: Mapping[str, Any], defined: Callable[[], Mapping[str, Scenario]] = dict) -> Settings:
    """Check the values and make Settings of them. A value of None stands for the default.

    `defined` returns the user's own scenarios. It is called only if a scenario is named that is not ready made.
    """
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
    """A list, from either a list or a single value."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _scenarios(asked: list[Any], paths: dict[str, Any], defined: Callable[[], Mapping[str, Scenario]]) -> list[Any]:
    """The scenarios that were asked for, each by its name or by its definition.

    `paths` holds the values of flags such as --tfr. They define one more scenario, which takes the one unknown name.
    """
    known = dict(READY_MADE)
    names = [item for item in asked if isinstance(item, str)]
    if set(names) - known.keys():
        known |= defined()
    new = [name for name in dict.fromkeys(names) if name not in known]
    if paths and len(new) > 1:
        raise UsageError(Message("scenarios-several-new", names=new))
    if paths:
        name = new[0] if new else _UNNAMED_SCENARIO
        asked = [*(item for item in asked if item != name), {"name": name, **paths}]
    elif new:
        remedy = Message("give-known-scenario", name=new[0], ready=list(READY_MADE))
        raise InvalidSetting(Problem(("scenario",), remedy))

    def resolved(item: Any) -> Any:
        if isinstance(item, str):
            return known[item]
        return scenario_from(item) if isinstance(item, Mapping) else item

    return [resolved(item) for item in asked]


def _checked(kind: type[T], values: Mapping[str, Any]) -> T:
    """Make the dataclass `kind` from `values`.

    Text such as `2030:2.0` is parsed first, and then pydantic checks each value.
    """
    values = dict(values)
    for item in options_of(kind):  # type: ignore[arg-type]
        if item.parse and isinstance(text := values.get(item.name), str):
            try:
                values[item.name] = item.parse(text)
            except InvalidValue as error:
                raise InvalidSetting(Problem((item.name,), error.remedy, text)) from None
    try:
        checked: T = _validator_of(kind).validate_python(values)  # type: ignore[arg-type]
    except ValidationError as error:
        raise InvalidSetting(first_problem(error)) from None
    return checked


def _in_terms_of_flags(problem: Problem) -> Message:
    if not problem.location:
        return Message("values-conflict", remedy=problem.remedy)
    if problem.is_unknown_key:
        return _unknown_setting(str(problem.location[-1]))
    key = str(problem.location[0])
    where = flag_of(key) if key in _KEYWORDS else Message("setting-of-scenario", name=key)
    return wrong_value(where, problem.given, problem.remedy)


def _unknown_setting(name: str) -> Message:
    unknown = Message("setting-unknown", name=name)
    if similar := get_close_matches(name, _KEYWORDS, 1):
        return Message("two-sentences", first=unknown, second=Message("did-you-mean-these", names=repr(similar[0])))
    return unknown
