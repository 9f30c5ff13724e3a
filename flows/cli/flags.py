"""Flags that several commands share, and those that follow from options declared in leslie_tasks.core."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import typer
from typer.core import TyperGroup

from flows.cli.screen import Screen
from leslie_tasks.config_file import DEFAULT_STORE, configured_store
from leslie_tasks.core.language import LanguageCode
from leslie_tasks.core.options import Option, from_keywords, options_of

DEFAULT_DB = Path(DEFAULT_STORE)
MOST_ROWS = 10**9  # of a limit that goes into SQL


def _db_or_configured(context: typer.Context, given: Path) -> Path:
    """The store of --db or LESLIE_DB. If neither was given, it is the store of leslie.toml, if there is that file."""
    source = context.get_parameter_source("db")
    return (configured_store() or given) if source and source.name == "DEFAULT" else given


def _use_language(context: typer.Context, code: str) -> str:
    context.ensure_object(Screen).use_language(code)
    return code


Db = Annotated[
    Path,
    typer.Option(
        "--db", envvar="LESLIE_DB", callback=_db_or_configured, help="The store. Default: that of leslie.toml, if any."
    ),
]
Lang = Annotated[
    LanguageCode,
    typer.Option(
        "--lang",
        envvar="LESLIE_LANG",
        callback=_use_language,
        is_eager=True,  # so that errors in the other flags are in this language
        case_sensitive=False,
        help="English or Indonesian, on screen and in reports.",
    ),
]
Dataset = Annotated[str, typer.Option("--dataset", help="The series of sources that may be combined.")]
Datasets = Annotated[list[str] | None, typer.Option("--dataset", help="Only this dataset. Repeatable.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without Prefect.")]
AlwaysDirect = Annotated[bool, typer.Option("--direct", hidden=True)]  # accepted by commands that never need Prefect
Strict = Annotated[bool, typer.Option("--strict", help="Turn warnings into errors.")]
AllFindings = Annotated[bool, typer.Option("--all-findings", help="Print like findings and routine notes one by one.")]
Regions = Annotated[list[str] | None, typer.Option("--region", help="Only this region, by name or code. Repeatable.")]
DataFormat = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")]


class ListByDefault(TyperGroup):
    """A group whose verb `list` may be left out."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        named = args and (args[0] in self.commands or args[0] in ctx.help_option_names)
        return super().parse_args(ctx, args if named else ["list", *args])


@dataclass(frozen=True)
class Flags:
    """Marks a parameter of a command that stands for several flags.

    The parameter gets a dict of those that were given.
    """

    options: Sequence[Option]
    only: Sequence[str] = ()  # keywords


def with_declared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap `command` so that Typer sees a flag for each declared option.

    A parameter stands for options if its type is a dataclass of options, or if it is marked with Flags. Every command
    also gets --lang, whether or not it asks for the value. A parameter named `screen` gets the Screen.
    """
    annotations = get_type_hints(command, include_extras=True)
    groups = {name: options for name, annotation in annotations.items() if (options := _options_in(annotation))}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if name in groups:
            parameters += map(_parameter, groups[name])
        else:
            annotation = typer.Context if name == "screen" else annotations[name]
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=annotation))
    if "lang" not in annotations:
        parameters.append(inspect.Parameter("lang", inspect.Parameter.KEYWORD_ONLY, default="en", annotation=Lang))

    @wraps(command)
    def command_with_flags(**values: Any) -> None:
        if "lang" not in annotations:
            del values["lang"]
        if "screen" in values:
            values["screen"] = values["screen"].ensure_object(Screen)
        for name, options in groups.items():
            flags = {item.keyword: values.pop(item.keyword) for item in options}
            given = {keyword: value for keyword, value in flags.items() if value is not None and value != []}
            kind = annotations[name]
            values[name] = from_keywords(kind, given) if isinstance(kind, type) else given
        command(**values)

    command_with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command_with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command_with_flags


def _options_in(annotation: Any) -> Sequence[Option]:
    if is_dataclass(annotation):
        return options_of(annotation)  # type: ignore[arg-type]
    marks = [mark for mark in getattr(annotation, "__metadata__", ()) if isinstance(mark, Flags)]
    return [item for mark in marks for item in mark.options if not mark.only or item.keyword in mark.only]


def _parameter(option: Option) -> inspect.Parameter:
    """The parameter from which Typer makes the option's flag.

    Its default is None, so that the declared default applies.
    """
    flag = typer.Option(
        option.flag, help=option.help, rich_help_panel=option.panel, metavar=option.metavar, show_default=False
    )
    annotation: Any = Annotated[_type_for_typer(option) | None, flag]
    return inspect.Parameter(option.keyword, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _type_for_typer(option: Option) -> Any:
    """int, float or bool if the option takes only that type, and otherwise str. The option's own checks do the rest."""
    repeatable = get_origin(option.annotation) in (tuple, Sequence)
    kinds = set(_types_in(get_args(option.annotation)[0] if repeatable else option.annotation)) - {NoneType}
    kind = kinds.pop() if kinds in ({int}, {float}, {bool}) and not option.parse else str
    return list[kind] if repeatable else kind  # type: ignore[valid-type]


def _types_in(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Literal:
        yield from map(type, get_args(annotation))
    elif get_origin(annotation) in (Union, UnionType):
        for member in get_args(annotation):
            yield from _types_in(member)
    else:
        yield annotation
