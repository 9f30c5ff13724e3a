"""The scheduled flow: what `leslie refresh` does."""

from prefect import flow
from prefect.runtime import flow_run

from flows.artifacts import publish
from flows.tasks import PrefectEngine
from leslie_tasks.refresh.config import load_config
from leslie_tasks.refresh.steps import Refreshed, raise_if_failed, run_refresh
from leslie_tasks.refresh.verdict import verdict


@flow(name="leslie-refresh", persist_result=False, validate_parameters=False)
def refresh(config: str | None = None, db: str | None = None, force: bool = False, dry_run: bool = False) -> Refreshed:
    """Take in what is new or changed in the inboxes and WebAPI sources of `config` (leslie.toml), and model it."""
    result = run_refresh(
        load_config(config), db, force=force, dry_run=dry_run, engine=PrefectEngine(), prefect_run_id=flow_run.id
    )
    publish("leslie-refresh", verdict(result), result.changes, result.findings)
    return raise_if_failed(result)
