"""A page's content in order, ready to be set as HTML, Word or LaTeX, or drawn as pictures."""

from __future__ import annotations

from dataclasses import dataclass

from leslie_tasks.core.language import Language
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.present.report import answer
from leslie_tasks.present.report.eigen_working import long_run, long_run_table
from leslie_tasks.present.report.pages import Page, describe, model_anchor, whereabouts
from leslie_tasks.present.report.parts import Chart, Charts, Section, Text
from leslie_tasks.present.report.provenance import provenance
from leslie_tasks.present.report.results import results
from leslie_tasks.present.report.working import working


@dataclass
class Outline:
    anchor: str  # tells it from every other page: model-12
    region: str
    subtitle: str
    sentences: list[str]
    figures: list[tuple[str, str]]
    notices: list[str]
    warnings: list[str]
    results: list[Section]
    working: list[Section]
    method: Section  # the working in short, for a chapter
    provenance: Section

    @property
    def charts(self) -> list[Chart]:
        parts = [part for section in (*self.results, *self.working) for part in section.parts]
        return [chart for part in parts if isinstance(part, Charts) for chart in part.charts]


def outline(page: Page, say: Language) -> Outline:
    model = page.lead
    summary = say.of(method_named(model["method"]).account.summary)
    return Outline(
        model_anchor(model["model_id"]),
        model["region"],
        " · ".join([*whereabouts(model.row, say), describe(model, say)]),
        answer.sentences(model, say),
        answer.key_figures(model, say),
        answer.notices(model, say),
        answer.warnings(page, say),
        [section for section in results(page, say) if section.parts],
        [*working(model, say), *long_run(model, say)],
        Section(say("section-method"), [Text(say("method-intro")), Text(summary), long_run_table(model, say)]),
        provenance(page, say),
    )
