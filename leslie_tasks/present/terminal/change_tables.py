"""Changes as a few tables, for the terminal or as Markdown. Users' text stays text in both."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.console import print_line, printable, say
from leslie_tasks.core.findings import Finding
from leslie_tasks.present.terminal.finding_lines import labelled
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.changes import Changes, Row
from schemas.vocabulary import SEVERITIES

_FINDINGS_LISTED = 30
_MARKUP = re.compile(r"[\\`*_\[\]#!|~@$]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


@dataclass(frozen=True)
class _ChangeTable:
    title: str
    header: Sequence[str]
    rows: list[list[str]]


def print_changes(changes: Changes) -> None:
    for table in _tables(changes):
        print_table(table.header, table.rows, table.title)
    if changes.pruned:
        print_line(say("diff-pruned"), stderr=True)


def as_markdown(lead: str, changes: Changes | None, findings: Sequence[Finding]) -> str:
    tables = list(_tables(changes)) if changes else []
    grave = sorted((it for it in findings if it.severity != "note"), key=lambda it: -SEVERITIES.index(it.severity))
    if grave:
        rows = [[say.word(item.severity), item.code, labelled(item)] for item in grave]
        title = say("diff-findings") + (
            say("diff-first", most=_FINDINGS_LISTED) if len(rows) > _FINDINGS_LISTED else ""
        )
        tables.append(_ChangeTable(title, say.words("severity", "code", "message"), rows[:_FINDINGS_LISTED]))
    lines = [markdown_text(lead)]
    for table in tables:
        lines += ["", f"### {table.title}", ""]
        lines += [
            f"| {' | '.join(map(markdown_text, row))} |"
            for row in [table.header, ["---"] * len(table.header), *table.rows]
        ]
    return "\n".join(lines) + "\n"


def markdown_text(text: str) -> str:
    text = " ".join(printable(text).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKUP.sub(lambda match: "\\" + match.group(), text)


def _tables(changes: Changes) -> Iterator[_ChangeTable]:
    listed = (*changes.series, *changes.figures, *changes.models)
    several = len({row["dataset"] for row in listed}) > 1
    namesakes = Counter({row["region_id"]: row["region"] for row in listed}.values())

    def where(row: Row) -> str:
        region = row["region"] + (f" #{row['region_id']}" if namesakes[row["region"]] > 1 else "")
        return f"{region} [{row['dataset']}]" if several else region

    def table(name: str, header: list[str], rows: list[list[str]]) -> Iterator[_ChangeTable]:
        if counts := changes.counts[name]:
            told = ", ".join(f"{say.number(count)} {say.word(change)}" for change, count in counts.items())
            more = say("diff-some", count=len(rows), changes=changes) if len(rows) < sum(counts.values()) else ""
            yield _ChangeTable(f"{say(f'diff-{name}')}: {told}{more}", header, rows)

    sources = [[str(row["source_id"]), row["name"], row["dataset"], say.word(row["change"])] for row in changes.sources]
    yield from table("sources", say.words("source", "name", "dataset", "what"), sources)
    of_series, compared = say.words("region", "measure", "sex", "year"), say.words("after", "change")
    series = [[where(row), *_what(row), say.word(row["change"]), *_total(row)] for row in changes.series]
    yield from table("series", [*of_series, *say.words("what", "sum before"), *compared], series)
    figures = [[where(row), *_what(row), _age(row), *_compared(row, "value")] for row in changes.figures]
    yield from table("figures", [*of_series, *say.words("age", "before"), *compared], figures)
    females = f" ({say.word('females')})"
    models = [[where(row) + (females if row["sex"] == "female" else ""), *_model(row)] for row in changes.models]
    header = say.words("region", "method", "base", "lambda1 before", "after", "year", "persons before")
    yield from table("models", [*header, *compared], models)


def _age(row: Row) -> str:
    return age_label(row["age_start"], row["age_end"], say.word("not given"))


def _what(row: Row) -> list[str]:
    return [*say.words(row["measure"], row["sex"]), str(row["year"])]


def _total(row: Row) -> list[str]:
    """A sum of rates by age means nothing."""
    return ["", "", ""] if row["measure"] in ("asfr", "mx", "qx", "a", "b") else _compared(row, "total")


def _model(row: Row) -> list[str]:
    def moved(name: str) -> str:
        values = dict.fromkeys(str(value) for value in (row[f"{name}_before"], row[f"{name}_after"]) if value)
        return " -> ".join(values)

    method = moved("method") + ("" if row["scenario"] == "baseline" else f", {row['scenario']}")
    lambdas = _compared(row, "lambda1", ".6f")[:2]
    return [method, moved("base_year"), *lambdas, str(row["year"] or ""), *_compared(row, "persons", ",.0f")]


def _compared(row: Row, name: str, form: str = ",.12g") -> list[str]:
    before, after = row[f"{name}_before"], row[f"{name}_after"]
    change = (after - before) / abs(before) if before and after is not None else None
    return [say.number(before, form), say.number(after, form), say.number(change, "+.2%")]
