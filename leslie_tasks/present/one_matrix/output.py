"""Solving the matrix, and giving the result in the forms asked for."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from leslie_tasks.core.console import print_paragraph, say
from leslie_tasks.core.language import Language
from leslie_tasks.ingest.one_matrix.given import GivenMatrix
from leslie_tasks.present.one_matrix.sections import answer, sections
from leslie_tasks.present.one_matrix.solution import solve
from leslie_tasks.present.terminal.data_formats import print_json_object
from leslie_tasks.present.terminal.printing import print_findings, print_report_written
from leslie_tasks.present.terminal.sections import print_sections, spelled


@np.errstate(all="ignore")  # a long projection may overflow; what does is left out
def present(given: GivenMatrix, steps: int, form: str, report: Path | None, source: str) -> None:
    solution = solve(given, steps)
    if report:
        from leslie_tasks.present.one_matrix.page import write_page

        write_page(solution, source, report, Language(say.code))
    print_findings(solution.findings, every=True)
    if form == "json":
        print_json_object(solution.as_data())
    else:
        print_sections(sections(solution, say))
        print_paragraph(spelled(answer(solution, say)), style="bold")
    if report:
        print_report_written(report, stderr=form == "json")
