"""The record of a run."""

from __future__ import annotations

import json
from datetime import UTC, datetime

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.core.version import code_version
from leslie_tasks.store.frames import insert


def now() -> datetime:
    """In UTC, with no zone attached: DuckDB's zoned type would need pytz in every client."""
    return datetime.now(UTC).replace(tzinfo=None)


def record_run(con: Connection, request: Request, started: datetime, outcome: Outcome) -> None:
    jobs = [{"dataset": job.dataset, "regions": job.regions, **job.settings.model_dump()} for job in request.jobs]
    row = {
        "run_id": outcome.run_id,
        "started_at": started,
        "finished_at": now(),
        "status": outcome.status,
        "command": request.command,
        "settings": json.dumps({"strict": request.strict} | (jobs[0] if len(jobs) == 1 else {"jobs": jobs})),
        "code_version": code_version(),
        "prefect_run_id": request.prefect_run_id,
    }
    insert(con, "runs", pd.DataFrame([row]))
