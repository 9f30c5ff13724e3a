"""What a run changed: one sentence, and tables of the sources, figures and models that changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.language import Language
from leslie_tasks.core.request import Outcome
from leslie_tasks.present.content.parts import PageTable
from leslie_tasks.present.content.screens.finding_lines import labelled
from leslie_tasks.store.changes import Changes, Row
from schemas.vocabulary import SEVERITIES

_FINDINGS_LISTED = 30


def headline(outcome: Outcome, db: Path | str, say: Language) -> str:
    reused = len(outcome.model_ids) - outcome.models_built
    return say("run-headline", outcome=outcome, reused=say("run-reused", count=reused) if reused else "", db=db)


def runs_compared(changes: Changes, say: Language) -> str:
    """Return the sentence that opens `leslie diff`."""
    runs = say("diff-runs" if changes.from_run else "diff-from-empty", first=changes.from_run, second=changes.to_run)
    return runs + (":" if changes else say("diff-nothing"))


def finding_tables(findings: Sequence[Finding], say: Language) -> list[PageTable]:
    """Return a table of the errors and then the warnings, or no table if there are none."""
    serious = [item for item in findings if item.severity != "note"]
    serious.sort(key=lambda item: -SEVERITIES.index(item.severity))
    rows = [[say.word(item.severity), item.code, labelled(item, say)] for item in serious[:_FINDINGS_LISTED]]
    title = say("diff-findings") + (say("diff-first", most=_FINDINGS_LISTED) if len(serious) > len(rows) else "")
    return [PageTable("findings", title, say.words("severity", "code", "message"), rows)] if rows else []


def change_tables(changes: Changes, say: Language) -> Iterator[PageTable]:
    """Yield a table for each kind of thing that changed."""
    listed = (*changes.series, *changes.figures, *changes.models)
    has_several_datasets = len({row["dataset"] for row in listed}) > 1
    namesakes = Counter({row["region_id"]: row["region"] for row in listed}.values())

    def region_of(row: Row) -> str:
        region = row["region"] + (f" #{row['region_id']}" if namesakes[row["region"]] > 1 else "")
        return f"{region} [{row['dataset']}]" if has_several_datasets else region

    def table(name: str, header: list[str], rows: list[list[str]]) -> Iterator[PageTable]:
        if counts := changes.counts[name]:
            summary = ", ".join(f"{say.number(count)} {say.word(change)}" for change, count in counts.items())
            more = say("diff-some", count=len(rows), changes=changes) if len(rows) < sum(counts.values()) else ""
            yield PageTable(name, f"{say(f'diff-{name}')}: {summary}{more}", header, rows)

    sources = [[str(row["source_id"]), row["name"], row["dataset"], say.word(row["change"])] for row in changes.sources]
    yield from table("sources", say.words("source", "name", "dataset", "what"), sources)
    of_series, compared = say.words("region", "measure", "sex", "year"), say.words("after", "change")
    series = [
        [region_of(row), *_series_name(row, say), say.word(row["change"]), *_total(row, say)] for row in changes.series
    ]
    yield from table("series", [*of_series, *say.words("what", "sum before"), *compared], series)
    figures = [
        [region_of(row), *_series_name(row, say), _age(row, say), *_compared(row, "value", say)]
        for row in changes.figures
    ]
    yield from table("figures", [*of_series, *say.words("age", "before"), *compared], figures)
    females = f" ({say.word('females')})"
    models = [
        [region_of(row) + (females if row["sex"] == "female" else ""), *_model(row, say)] for row in changes.models
    ]
    header = say.words("region", "method", "base", "lambda1 before", "after", "year", "persons before")
    yield from table("models", [*header, *compared], models)


def _age(row: Row, say: Language) -> str:
    return age_label(row["age_start"], row["age_end"], say.word("not given"))


def _series_name(row: Row, say: Language) -> list[str]:
    return [*say.words(row["measure"], row["sex"]), str(row["year"])]


def _total(row: Row, say: Language) -> list[str]:
    """Compare the sums of a series. Rates get no sum, since it would mean nothing."""
    return ["", "", ""] if row["measure"] in ("asfr", "mx", "qx", "a", "b") else _compared(row, "total", say)


def _model(row: Row, say: Language) -> list[str]:
    def before_and_after(name: str) -> str:
        values = dict.fromkeys(str(value) for value in (row[f"{name}_before"], row[f"{name}_after"]) if value)
        return " -> ".join(values)

    method = before_and_after("method") + ("" if row["scenario"] == "baseline" else f", {row['scenario']}")
    lambdas = _compared(row, "lambda1", say, ".6f")[:2]
    return [
        method,
        before_and_after("base_year"),
        *lambdas,
        str(row["year"] or ""),
        *_compared(row, "persons", say, ",.0f"),
    ]


def _compared(row: Row, name: str, say: Language, form: str = ",.12g") -> list[str]:
    before, after = row[f"{name}_before"], row[f"{name}_after"]
    change = (after - before) / abs(before) if before and after is not None else None
    return [say.number(before, form), say.number(after, form), say.number(change, "+.2%")]
