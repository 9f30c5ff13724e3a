"""The record of a run."""

from __future__ import annotations

import json
from dataclasses import asdict

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.request import Job, Outcome, Request, now
from leslie_tasks.core.version import code_version
from leslie_tasks.store.frames import insert
from schemas.tables import SCHEMA


def record_run(con: Connection, request: Request, outcome: Outcome) -> None:
    jobs = [{"dataset": job.dataset, "regions": job.regions, **asdict(job.settings)} for job in request.jobs]
    row = {
        "run_id": outcome.run_id,
        "started_at": request.started_at,
        "finished_at": now(),
        "status": outcome.status,
        "command": request.command,
        "settings": json.dumps({"strict": request.strict} | (jobs[0] if len(jobs) == 1 else {"jobs": jobs})),
        "code_version": code_version(),
        "prefect_run_id": request.prefect_run_id,
    }
    insert(con, "runs", pd.DataFrame([row]))


def record_job(con: Connection, run_id: int, job: Job) -> None:
    """Record that a job was done, so that it can later be repeated for only the regions that have changed."""
    insert(con, "jobs", pd.DataFrame({"run_id": [run_id], "job_key": job.key}))


def is_recorded(con: Connection, request: Request) -> bool:
    """Whether the store has the run that was made for this request."""
    return bool(con.execute(f"FROM {SCHEMA}.runs WHERE started_at = ?", [request.started_at]).fetchall())
