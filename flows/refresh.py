"""The scheduled flow: what `leslie refresh` does."""

from typing import Any

from prefect.runtime import flow_run
from pydantic.json_schema import SkipJsonSchema

from flows import chains, tasks
from flows.definition import leslie_flow
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.refresh.config import load_config
from leslie_tasks.refresh.steps import Refresh, Refreshed, raise_if_failed


@leslie_flow("leslie-refresh")
def refresh(
    config: str | None = None,
    db: str | None = None,
    force: bool = False,
    dry_run: bool = False,
    *,
    monitor: SkipJsonSchema[Monitor | None] = None,
) -> Refreshed:
    """Take in what is new or changed in the inboxes and the WebAPI sources, and rebuild the models that depend on it.

    Args:
        config: The project's leslie.toml. The default is the one in the current folder.
        db: Use this store, and not the one that leslie.toml names.
        force: Read every input again and check every region, even if nothing has changed.
        dry_run: Only say what would be read and modelled. Nothing is stored.
        monitor: From Python, an object that follows the progress and can cancel the refresh.
    """
    this = Refresh(load_config(config), db, force, dry_run, flow_run.id, monitor or Monitor())
    arrivals = tasks.fetch_arrivals(this.config)
    written: list[Any] = []
    with this.updating(arrivals) as update:
        if update:
            cleaned = chains.read(tasks.select(update, arrivals), update.run)
            stored = chains.keep(tasks.drop_repeats(update, cleaned), update.run)
            del cleaned  # the store has it now, and the models need the memory
            tasks.write_ledger(update, stored)
            written = [stored, *chains.model(stored, update.run)]
    return raise_if_failed(tasks.report_refresh(this, arrivals, wait_for=written))
