"""The step `report` of an ad-hoc run."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.request import Outcome, Request, RunError
from leslie_tasks.core.selection import Selection


def report_run(request: Request, outcome: Outcome) -> None:
    """Write the report on a run's models, if one was asked for and it has any."""
    if request.report and outcome.model_ids:
        from leslie_tasks.present.report.html import write_report  # slow to import, and seldom needed

        try:
            write_report(Path(request.db), request.report, Selection(model_ids=outcome.model_ids), request.lang)
        except LeslieError as error:
            raise RunError(str(error), outcome) from error
