"""The last step of a flow: it writes the HTML report, and shows the run's findings, models and changes in Prefect."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.language import Language
from leslie_tasks.core.printable import printable
from leslie_tasks.present.content.screens.changes import change_tables, finding_tables, headline
from leslie_tasks.present.queries.runs import model_summaries
from leslie_tasks.present.render.markdown import as_markdown, markdown_text
from leslie_tasks.present.report.of_run import report_run
from leslie_tasks.refresh.inbox import Arrivals
from leslie_tasks.refresh.steps import Refresh, Refreshed
from leslie_tasks.refresh.verdict import verdict
from leslie_tasks.runs.session import Run
from leslie_tasks.store.access import reading
from leslie_tasks.store.changes import Changes, changes_of_run
from schemas.vocabulary import SEVERITIES

_LOG_LEVELS = {"error": logging.ERROR, "warning": logging.WARNING}
_MOST_LOGGED = 20  # of each severity
_MOST_ROWS = 200  # of a table; the store has them all
_DECIMALS = 6
_ENGLISH = Language("en")  # like the rest of Prefect's pages and logs


def report_on_run(run: Run) -> None:
    """Publish a finished run in Prefect, and write its HTML report if one was asked for."""
    request, outcome = run.request, run.outcome
    changes = changes_of_run(request.db, outcome.run_id)
    summary = headline(outcome, request.db, _ENGLISH)
    _publish("leslie-pipeline", summary, changes, outcome.findings, request.db, outcome.model_ids)
    report_run(request, outcome, run.monitor)


def report_on_refresh(refresh: Refresh, arrivals: Arrivals) -> Refreshed:
    result = refresh.report(arrivals)
    model_ids = result.outcome.model_ids if result.outcome else []
    _publish("leslie-refresh", verdict(result, _ENGLISH), result.changes, result.findings, result.db, model_ids)
    return result


def _publish(
    key: str, summary: str, changes: Changes | None, findings: Sequence[Finding], db: Path | str, model_ids: list[int]
) -> None:
    logger = get_run_logger()
    for severity, level in _LOG_LEVELS.items():
        for item in [item for item in findings if item.severity == severity][:_MOST_LOGGED]:
            logger.log(level, "[%s] %s", item.code, printable(item.labelled))
    logger.info("%s", printable(summary))
    try:
        tables = [*(change_tables(changes, _ENGLISH) if changes else ()), *finding_tables(findings, _ENGLISH)]
        create_markdown_artifact(as_markdown(summary, tables), key, "What this run changed")
        if findings:
            _publish_table(f"{key}-findings", _finding_rows(findings), len(findings), "findings")
        if model_ids:
            with reading(db) as con:
                models = model_summaries(con, model_ids, _MOST_ROWS)
            _publish_table(f"{key}-models", models, len(model_ids), "models")
    except Exception as error:  # The run is already stored, so it must not be reported as failed.
        logger.warning("The summary could not be published (%s). `leslie diff` shows it.", type(error).__name__)


def _finding_rows(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    most_serious_first = sorted(findings, key=lambda item: -SEVERITIES.index(item.severity))
    return [
        {"severity": item.severity, "code": item.code, "message": item.labelled, "times": item.times}
        for item in most_serious_first[:_MOST_ROWS]
    ]


def _publish_table(key: str, rows: list[dict[str, Any]], of: int, view: str) -> None:
    cells = [{name: _cell(value) for name, value in row.items()} for row in rows]
    some = f": the first {len(rows):,} of {of:,}" if len(rows) < of else ""
    create_table_artifact(cells, key, f"This run's {view}{some}. The store's view `{view}` has them in full.")


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return markdown_text(value)  # Prefect's UI may read a cell as Markdown
    return round(value, _DECIMALS) if isinstance(value, float) else value
