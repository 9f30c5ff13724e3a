"""The analysis as one self-contained HTML file, in the frame of every report."""

from __future__ import annotations

from pathlib import Path

from markupsafe import Markup

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.language import Language
from leslie_tasks.core.replacing import replacing
from leslie_tasks.core.version import code_version
from leslie_tasks.present.one_matrix.sections import answer, sections
from leslie_tasks.present.one_matrix.solution import Solution
from leslie_tasks.present.report.rendering import templates
from leslie_tasks.present.safe_files import check_report_path


def write_page(solution: Solution, source: str, out: Path, say: Language) -> None:
    check_report_path(out)
    worded = {
        severity: [item.worded(say.code) for item in solution.findings if item.severity == severity]
        for severity in ("warning", "note")
    }
    title, version = say("analyse-title"), code_version()
    article = (
        templates()
        .get_template("one_matrix.html")
        .render(say=say, source=source, answer=answer(solution, say), sections=sections(solution, say), findings=worded)
    )
    frame = templates().get_template("report.html")
    footer = say("analyse-footer", version=version)
    html = frame.render(
        say=say, title=title, overview=None, packed=False, pages=[(1, Markup(article))], version=version, footer=footer
    )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with replacing(out) as scratch:
            scratch.write_text(html, encoding="utf-8")
    except OSError as error:
        raise LeslieError(say("analyse-unwritten", file=out, reason=error.strerror or error)) from error
