"""A page's content in order, ready to be set as HTML or LaTeX, or drawn as pictures."""

from __future__ import annotations

from dataclasses import dataclass

from leslie_tasks.core.language import Language
from leslie_tasks.present.report import answer
from leslie_tasks.present.report.eigen_working import long_run
from leslie_tasks.present.report.pages import Page, describe
from leslie_tasks.present.report.parts import Chart, Charts, Section
from leslie_tasks.present.report.provenance import provenance
from leslie_tasks.present.report.results import results
from leslie_tasks.present.report.working import working


@dataclass
class Outline:
    model_id: int
    region: str
    subtitle: str
    sentences: list[str]
    figures: list[tuple[str, str]]
    females_only: bool
    warnings: list[str]
    results: list[Section]
    working: list[Section]
    provenance: Section

    @property
    def charts(self) -> list[Chart]:
        parts = [part for section in (*self.results, *self.working) for part in section.parts]
        return [chart for part in parts if isinstance(part, Charts) for chart in part.charts]


def outline(page: Page, say: Language) -> Outline:
    model = page.lead
    code = (model["region_code"] or "").lstrip("0") and say("of-code", code=model["region_code"])  # the country's is 0
    return Outline(
        model["model_id"],
        model["region"],
        " · ".join(filter(None, [model["parent"], code, describe(model, say)])),
        answer.sentences(model, say),
        answer.key_figures(model, say),
        model.females_only,
        answer.warnings(page, say),
        [section for section in results(page, say) if section.parts],
        [*working(model, say), *long_run(model, say)],
        provenance(page, say),
    )
