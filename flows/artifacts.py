"""What a flow run tells Prefect: its findings as logs, and what it changed as an artifact."""

from __future__ import annotations

import logging
from collections.abc import Sequence

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from leslie_tasks.core.console import printable
from leslie_tasks.core.findings import Finding
from leslie_tasks.present.terminal.change_tables import as_markdown
from leslie_tasks.store.changes import Changes

_LEVELS = {"error": logging.ERROR, "warning": logging.WARNING}
_LOGGED = 20  # of each severity


def publish(key: str, headline: str, changes: Changes | None, findings: Sequence[Finding]) -> None:
    logger = get_run_logger()
    for severity, level in _LEVELS.items():
        for item in [item for item in findings if item.severity == severity][:_LOGGED]:
            logger.log(level, "[%s] %s", item.code, printable(f"{item.label}: {item.message}".removeprefix(": ")))
    logger.info("%s", printable(headline))
    try:
        create_markdown_artifact(as_markdown(headline, changes, findings), key, "What this run changed")
    except Exception as error:  # the run has landed; failing it now would say otherwise
        logger.warning("The summary could not be published (%s). `leslie diff` shows it.", type(error).__name__)
