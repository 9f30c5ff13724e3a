"""Dropping superseded models. Sources, figures and runs are always kept."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.findings import finding
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Request
from leslie_tasks.runs.session import open_run
from leslie_tasks.store.access import reading
from schemas.tables import SCHEMA as S
from schemas.tables import TABLES


def prune(db: Path | str, keep: int = 0, dry_run: bool = False, monitor: Monitor | None = None) -> int:
    """Drop all but the `keep` last superseded versions of each model. Returns how many go."""
    superseded = f"""
        SELECT model_id FROM {S}.models
        JOIN (SELECT model_id, max(run_id) AS last_asked FROM {S}.model_requests GROUP BY 1) USING (model_id)
        WHERE NOT is_current QUALIFY row_number() OVER (
            PARTITION BY dataset, region_id, method, scenario, base_year
            ORDER BY last_asked DESC, model_id DESC) > {keep}"""
    with reading(db, monitor) as con:
        count: int = con.execute(f"SELECT count(*) FROM ({superseded})").fetchall()[0][0]
    if dry_run or not count:
        return count
    with open_run(Request(db, command="prune"), monitor) as run:
        count = run.con.execute(f"CREATE TEMP TABLE dropped AS {superseded}").fetchall()[0][0]
        for table in TABLES.values():
            if "model_id" in table.columns:
                run.con.execute(f"DELETE FROM {S}.{table.name} WHERE model_id IN (FROM dropped)")
        run.log.add([finding("models-pruned", count=count)])
    return count
