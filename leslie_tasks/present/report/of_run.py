"""The report that `leslie run --report` writes."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Outcome, Request, RunError
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.store.access import reading
from leslie_tasks.store.selected import select_totals_only


def report_run(request: Request, outcome: Outcome, monitor: Monitor | None = None) -> None:
    """Write the report on a run's models or, if it has none, on its growth curves, if one was asked for."""
    if request.report and (selection := _selection(Path(request.db), outcome, monitor)):
        from leslie_tasks.present.report.html import write_report  # slow to import, and seldom needed

        try:
            write_report(Path(request.db), request.report, selection, request.lang, monitor=monitor)
        except LeslieError as error:
            raise RunError(error, outcome) from error


def report_has_content(db: Path, outcome: Outcome) -> bool:
    return _selection(db, outcome) is not None


def _selection(db: Path, outcome: Outcome, monitor: Monitor | None = None) -> Selection | None:
    if outcome.model_ids:
        return Selection(model_ids=outcome.model_ids)
    if not any(found.code == "growth-curves-only" for found in outcome.findings):
        return None
    with reading(db, monitor) as con:
        dataset_regions = select_totals_only(con, EVERYTHING, outcome.source_ids)
    if not dataset_regions:
        return None
    datasets = sorted({dataset for dataset, _ in dataset_regions})
    return Selection(regions=[f"#{region_id}" for _, region_id in dataset_regions], datasets=datasets)
