"""Typer's complaints about a command line, in our own words and in the user's language."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice, pairwise, takewhile
from pathlib import Path
from typing import Any, get_args

import typer
from typer.core import TyperGroup

from leslie_tasks.core.catalogue import SEPARATORS
from leslie_tasks.core.causes import quoted
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.invalid_values import as_typed, first_problem, one_of, wrong_value
from leslie_tasks.core.messages import Message

_MOST_SUGGESTIONS = 3


def language_asked_for(arguments: Sequence[str]) -> str:
    """The language of --lang, else that of LESLIE_LANG, else English.

    Typer cannot tell us, because it stops at an unknown flag before it has looked at --lang.
    """
    words = [part for word in takewhile(lambda word: word != "--", arguments) for part in word.split("=", 1)]
    codes = [os.environ.get("LESLIE_LANG", ""), *(value for flag, value in pairwise(words) if flag == "--lang")]
    return next((code.lower() for code in reversed(codes) if code.lower() in SEPARATORS), "en")


def in_our_words(error: typer.TyperException, arguments: Sequence[str]) -> UsageError:
    """The same complaint as an error of ours. `arguments` are the words after `leslie`."""
    try:
        complaint = _complaint(error, arguments)
    except AttributeError:  # Typer does not promise the attributes that we read, so a newer one may lack them
        complaint = Message("usage-other", cause=quoted(error.format_message()))
    context = getattr(error, "ctx", None)
    words_before_flags = takewhile(lambda word: not word.startswith("-"), arguments)
    command = context.command_path if context else " ".join(["leslie", *islice(words_before_flags, 1)])
    return UsageError(Message("usage-see-help", complaint=complaint, command=command))


def _complaint(error: Any, arguments: Sequence[str]) -> Message:
    kind = type(error).__name__  # Typer does not export these classes
    if kind == "NoSuchOption":
        return _unknown_option(error)
    if kind == "BadOptionUsage":
        has_value = any(word.startswith(f"{error.option_name}=") for word in arguments)
        return Message("usage-takes-no-value" if has_value else "usage-needs-value", flag=error.option_name)
    if kind == "MissingParameter":
        return Message(f"usage-missing-{error.param.param_type_name}", name=_name(error.param))
    if isinstance(error, typer.BadParameter):
        return _invalid_value(error, arguments)
    if isinstance(error.ctx.command, TyperGroup):
        return _unknown_command(error.ctx.command.commands, arguments)
    _, extra = _parsed_again(error.ctx, arguments)
    return Message("usage-extra-arguments", extra=" ".join(extra))


def _unknown_option(error: Any) -> Message:
    if error.option_name == "--lang":
        return Message("usage-lang-after-command")
    return _with_suggestions(Message("usage-unknown-option", flag=error.option_name), error.possibilities or ())


def _unknown_command(commands: Iterable[str], arguments: Sequence[str]) -> Message:
    name = next((word for word in arguments if not word.startswith("-")), None)
    if name is None:
        return Message("usage-missing-command")
    similar = get_close_matches(name, list(commands), _MOST_SUGGESTIONS)
    return _with_suggestions(Message("usage-unknown-command", name=name), similar)


def _with_suggestions(complaint: Message, similar: Sequence[str]) -> Message:
    if not similar:
        return complaint
    return Message("two-sentences", first=complaint, second=Message("did-you-mean-these", names=list(similar)))


def _invalid_value(error: Any, arguments: Sequence[str]) -> Message:
    parameter, declared = error.param, error.param.type_descriptor
    values, _ = _parsed_again(error.ctx, arguments)
    name, given = _name(parameter), values.get(parameter.name)
    if given is None and parameter.envvar:
        name, given = parameter.envvar, os.environ.get(parameter.envvar)
    if Path in (declared.annotation, *get_args(declared.annotation)):  # one path, or a list of them
        paths = given if isinstance(given, list | tuple) else [str(given)]
        unreadable = [path for path in paths if os.path.lexists(path) and not os.access(path, os.R_OK)]
        return Message("usage-path-unreadable", paths=unreadable or paths)
    problem = first_problem(error.__cause__)
    least, most = declared.parameter_info.min, declared.parameter_info.max
    if declared.choices:
        remedy = one_of(declared.choices)
    elif least is not None and most is not None:
        key = "give-whole-number-between" if declared.annotation is int else "give-number-between"
        remedy = Message(key, least=as_typed(least), most=as_typed(most))
    else:
        remedy = problem.remedy
    return wrong_value(name, problem.given, remedy)


def _name(parameter: Any) -> str:
    """A flag as it is typed, or an argument as --help calls it."""
    return str(parameter.opts[0] if parameter.param_type_name == "option" else parameter.display_name_raw.upper())


def _parsed_again(context: Any, arguments: Sequence[str]) -> tuple[dict[str, Any], list[str]]:
    """The text given for each parameter, and the words left over. Typer's errors hold these only inside a sentence."""
    words = list(arguments)
    for name in context.command_path.split()[1:]:
        if words[:1] == [name]:  # the verb `list` may have been left out
            del words[0]
    values, extra, _ = context.command.make_parser(context).parse_args(words)
    return values, extra
