"""Findings in few lines: similar ones are said once, and routine notes share a line."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import FindingLine
from schemas.vocabulary import SEVERITIES

MOST_OF_A_KIND = {"warning": 3, "error": 6}  # said in full; of notes, one
_MOST_NAMED = 4  # places or values in one line
_FILE_DETAILS = ("where", "file")  # findings that differ only in these say the same
_ABOUT_THE_METHOD = ("method-chosen", "rate-sources", "standard-used", "interval-horizon")  # codes of notes


def every_finding(findings: Iterable[Finding], say: Language) -> list[FindingLine]:
    """Give each finding its own line, with the most serious last."""
    return _most_serious_last(_line_of_alike([item], say) for item in findings)


def briefly(findings: Iterable[Finding], say: Language) -> list[FindingLine]:
    """Summarise the findings, with the most serious last.

    A note is routine if `wording/messages/` has a short wording for it, under `routine-` and its key.
    """
    findings = list(findings)
    routine = [it for it in findings if it.severity == "note" and f"routine-{it.key}" in catalogue("messages")]
    lines = []
    if len(routine) > 1:
        lines.append(_routine_line(routine, say))
        keys = {item.key for item in routine}
        findings = [item for item in findings if item.severity != "note" or item.key not in keys]
    if of_method := _about_the_method(findings):
        text = labelled(of_method[0], say, " ".join(_shortened(note, say) for note in of_method))
        lines.append(_line(of_method, text, say))
        findings = [item for item in findings if item not in of_method]
    for kind in _grouped(findings, lambda item: (item.severity, item.key, item.code)):
        lines += _lines_of_a_kind(kind, say)
    return _most_serious_last(lines)


def _about_the_method(findings: list[Finding]) -> list[Finding]:
    """Return the notes on the method that can share a line: one of each code, all about the same models."""
    notes = (item for item in findings if item.severity == "note" and item.code in _ABOUT_THE_METHOD)
    only = [kind[0] for kind in _grouped(notes, lambda item: item.code) if len(kind) == 1]
    only.sort(key=lambda item: _ABOUT_THE_METHOD.index(item.code))
    return max(_grouped(only, lambda item: (item.label, item.times)), key=len, default=[])


def _shortened(note: Finding, say: Language) -> str:
    key = f"shortened-{note.key}"
    return say(key, **note.details) if key in catalogue("messages") else note.worded(say.code)


def _lines_of_a_kind(kind: list[Finding], say: Language) -> Iterator[FindingLine]:
    severity = kind[0].severity
    if severity == "note":
        more = sum(item.times for item in kind[1:])
        text = labelled(kind[0], say) + (say("findings-more-like-it", count=more) if more else "")
        yield _line(kind, text, say)
        return
    # An error means that a file was refused, so each file keeps its own line.
    alike, most = _grouped(kind, id if severity == "error" else _what_it_says), MOST_OF_A_KIND[severity]
    yield from (_line_of_alike(group, say) for group in alike[:most])
    if rest := [item for group in alike[most:] for item in group]:
        count, names = sum(item.times for item in rest), _subjects(rest)
        text = say("findings-more-named", count=count, names=names) if names else say("findings-more", count=count)
        yield _line(kind, text, say)


def _line_of_alike(alike: list[Finding], say: Language) -> FindingLine:
    first, *others = alike
    text = labelled(first, say)
    if names := [name for name in _subjects(others) if name not in _subjects([first])]:
        text += say("findings-likewise", names=names)
    elif others:
        text += say("findings-more-like-it", count=sum(item.times for item in others))
    return _line(alike, text, say)


def _line(findings: list[Finding], text: str, say: Language) -> FindingLine:
    severity = findings[0].severity
    return FindingLine(severity, say.word(severity), _distinct(item.code for item in findings), text)


def labelled(item: Finding, say: Language, message: str = "") -> str:
    """Word the finding, or use `message`. Add what it is about, and how many similar findings it stands for."""
    more, message = item.times - 1, message or item.worded(say.code)
    if not item.label:
        return message + (say("findings-more-like-it", count=more) if more else "")
    return f"{say('findings-label-more', label=item.label, count=more) if more else item.label}: {message}"


def _routine_line(notes: list[Finding], say: Language) -> FindingLine:
    phrases = []
    for kind in _grouped(notes, lambda item: item.key):
        values: dict[str, Any] = {name: _few(item.details[name] for item in kind) for name in kind[0].details}
        phrases.append(say(f"routine-{kind[0].key}", **values))
    return _line(notes, say("findings-routine", phrases="; ".join(phrases)), say)


def _what_it_says(item: Finding) -> str:
    return json.dumps({name: value for name, value in item.details.items() if name not in _FILE_DETAILS}, default=str)


def _subjects(findings: Iterable[Finding]) -> list[Any]:
    """The models, files or regions that they are about."""
    candidates = ([item.label, *map(item.details.get, ("region", *_FILE_DETAILS))] for item in findings)
    return _few(filter(None, (next(filter(None, names), None) for names in candidates)))


def _few(values: Iterable[Any]) -> list[Any]:
    """Return the first few distinct values. A value that is a list counts as its items."""
    distinct = _distinct(item for value in values for item in (value if isinstance(value, list | tuple) else [value]))
    if all(str(value).isdecimal() for value in distinct):
        distinct.sort(key=int)
    return distinct if len(distinct) <= _MOST_NAMED else [*distinct[:_MOST_NAMED], "..."]


def _distinct(values: Iterable[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


def _grouped(findings: Iterable[Finding], key: Callable[[Finding], Hashable]) -> list[list[Finding]]:
    groups = defaultdict(list)
    for item in findings:
        groups[key(item)].append(item)
    return list(groups.values())


def _most_serious_last(lines: Iterable[FindingLine]) -> list[FindingLine]:
    return sorted(lines, key=lambda line: SEVERITIES.index(line.severity))
