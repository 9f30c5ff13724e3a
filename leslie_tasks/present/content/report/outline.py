"""A page's content in order, ready to be set as HTML, Word or LaTeX, or drawn as pictures."""

from __future__ import annotations

from dataclasses import dataclass

from leslie_tasks.core.language import Language
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.present.content.parts import Chart, Charts, Section, Text
from leslie_tasks.present.content.report import answer
from leslie_tasks.present.content.report.eigen_working import long_run, long_run_table
from leslie_tasks.present.content.report.provenance import provenance
from leslie_tasks.present.content.report.results import results
from leslie_tasks.present.content.report.subtitles import describe, location
from leslie_tasks.present.content.report.working import working
from leslie_tasks.present.queries.models import Model, Page, model_anchor

_LONG_RUN_IN_SHORT = ("lambda1", "annual_growth", "nrr", "momentum_closed")


@dataclass
class Outline:
    anchor: str  # unique among the pages, such as model-12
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
    model = page.main
    return Outline(
        model_anchor(model["model_id"]),
        model["region"],
        " · ".join([*location(model.row, say), describe(model, say)]),
        answer.sentences(model, say),
        answer.key_figures(model, say),
        answer.notices(model, say),
        answer.warnings(page, say),
        [section for section in results(page, say) if section.parts],
        [*working(model, say), *long_run(model, say)],
        _method(model, say),
        provenance(page, say),
    )


def _method(model: Model, say: Language) -> Section:
    summary = say.of(method_named(model["method"]).description.summary)
    texts = [Text(say("method-intro", step=model["step_years"])), Text(summary)]
    return Section(say("section-method"), [*texts, long_run_table(model, say, _LONG_RUN_IN_SHORT)])
