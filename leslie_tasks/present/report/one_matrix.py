"""`leslie analyse --report`: the working for one matrix, as one self-contained HTML file."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.replacing import replacing
from leslie_tasks.present.content.one_matrix.sections import answer, sections
from leslie_tasks.present.content.one_matrix.solution import Solution
from leslie_tasks.present.render.html.documents import one_matrix_html
from leslie_tasks.present.safe_files import check_report_path


def write_page(solution: Solution, source: str, out: Path, say: Language) -> None:
    check_report_path(out)
    findings = {
        severity: [item.worded(say.code) for item in solution.findings if item.severity == severity]
        for severity in ("warning", "note")
    }
    html = one_matrix_html(source, answer(solution, say), sections(solution, say), findings, say)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as scratch:
            scratch.write_text(html, encoding="utf-8")
    except OSError as error:
        raise LeslieError(Message("analyse-unwritten", file=out, reason=cause_of(error))) from error
