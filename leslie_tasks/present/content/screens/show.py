"""`leslie show`: the main tables of a model's report. Every figure is rounded and worded by the report's own code."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report import answer, eigen_working, planning, results, working
from leslie_tasks.present.queries.models import Model
from schemas.vocabulary import SEVERITIES

_MOST_YEARS_ACROSS = 6  # in the table by age, so that it fits a screen of 80 columns


def check_part_names(names: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in _PARTS]:
        raise UsageError(Message("show-no-part", part=unknown[0], parts=list(_PARTS)))


def model_findings(model: Model, say: Language) -> list[p.FindingLine]:
    """List the findings on the model and the warnings on its sources, with the most serious last."""
    rows = [row for row in model.findings if row["source_id"] is None or row["severity"] != "note"]
    rows.sort(key=lambda row: SEVERITIES.index(row["severity"]))
    lines = []
    for row in rows:
        lines.append(p.FindingLine(row["severity"], say.word(row["severity"]), (row["code"],), say.finding(row)))
    return list(dict.fromkeys(lines))


def model_screen(model: Model, names: Sequence[str], say: Language) -> list[p.ScreenPart]:
    """Return the parts that `names` asks for, or all of them."""
    builders = dict.fromkeys(_PARTS[name] for name in names or _PARTS)
    return [part for build in builders for part in build(model, say)]


def _summary(model: Model, say: Language) -> list[p.ScreenPart]:
    growth = p.Text(answer.long_run_sentence(model, say))
    if model["lambda1"] == 0:
        return [p.Section(say("table-long-run"), [growth])]
    note = f"{growth.text} {eigen_working.when_shares_settle(model, say).text}"
    return [_with_note(eigen_working.long_run_table(model, say), note)]


def _rates(model: Model, say: Language) -> list[p.ScreenPart]:
    return [working.rates_table(model, say)]


def _matrix(model: Model, say: Language) -> list[p.ScreenPart]:
    return [p.Section(say("section-matrix"), [working.matrix_explained(model, say), working.matrix(model, say)])]


def _eigenvalues(model: Model, say: Language) -> list[p.ScreenPart]:
    polynomial = p.Section(say("section-polynomial"), [eigen_working.polynomial(model, say)])
    if model["lambda1"] == 0:
        return [polynomial]
    dominance = say("show-dominant" if model["is_dominant"] else "not-dominant")
    tables = [part for part in eigen_working.eigenvalues(model, say) if isinstance(part, p.PageTable)]
    return [polynomial, *(_with_note(table, dominance) for table in tables)]


def _stable(model: Model, say: Language) -> list[p.ScreenPart]:
    if model["lambda1"] == 0:
        return []
    return [part for part in eigen_working.elasticities(model, say) if isinstance(part, p.PageTable)]


def _transients(model: Model, say: Language) -> list[p.ScreenPart]:
    if model["lambda1"] == 0 or not model.transients:
        return []
    harvest = p.Section(say("analyse-section-harvest"), eigen_working.uniform_harvest(model, say))
    return [*_text_as_note(eigen_working.transients(model, say)), harvest]


def _projection(model: Model, say: Language) -> list[p.ScreenPart]:
    by_age = results.by_age_tables(model, say, _MOST_YEARS_ACROSS)[0]
    dependency = _text_as_note(planning.dependency(model, say))
    return [by_age, results.totals_table(model, say), *dependency]


def _components(model: Model, say: Language) -> list[p.ScreenPart]:
    return [*planning.vital_events(model, say)]


def _text_as_note(parts: list[p.Part]) -> list[p.PageTable]:
    """The report explains a table above it, under a section's title. Here the explanation goes below the table."""
    text = " ".join(part.text for part in parts if isinstance(part, p.Text))
    return [_with_note(part, text) for part in parts if isinstance(part, p.PageTable)]


def _with_note(table: p.PageTable, text: str) -> p.PageTable:
    return replace(table, note=f"{text} {table.note}".strip())


_PARTS: dict[str, Callable[[Model, Language], list[p.ScreenPart]]] = {
    "summary": _summary,
    "rates": _rates,
    "matrix": _matrix,
    "eigenvalues": _eigenvalues,
    "stable": _stable,
    "transients": _transients,
    "projection": _projection,
    "projections": _projection,
    "components": _components,
}
