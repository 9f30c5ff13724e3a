"""The scheduled flow: what `leslie refresh` does."""

from typing import Any

from prefect import flow
from prefect.runtime import flow_run

from flows import tasks
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.refresh.config import load_config
from leslie_tasks.refresh.steps import Refresh, Refreshed, raise_if_failed


@flow(name="leslie-refresh", persist_result=False, validate_parameters=False)
def refresh(
    config: str | None = None, db: str | None = None, force: bool = False, dry_run: bool = False, *, monitor: Any = None
) -> Refreshed:
    """Take in what is new or changed in the inboxes and WebAPI sources of `config` (leslie.toml), and model it."""
    this, stored = Refresh(load_config(config), db, force, dry_run, flow_run.id, monitor or Monitor()), []

    arrivals = tasks.fetch_arrivals(this.config)
    with this.updating(arrivals.value) as update:
        if update:
            sources = tasks.select(update, arrivals)  # one name for each form in turn, so that the one before is freed
            sources = tasks.load(sources, update.run.known_sizes)
            sources = tasks.clean(sources)
            sources = tasks.drop_repeats(update, sources)
            sources = tasks.store_sources(sources, update.run)
            chunks = tasks.Chunks(sources, update.run)
            for chunk in chunks:
                harmonised = tasks.harmonise(chunk)
                estimated = tasks.estimate(harmonised)
                matrices = tasks.matrix(estimated)
                projected = tasks.project(estimated, matrices)
                analysed = tasks.eigen(estimated, matrices)
                tasks.store(harmonised, estimated, matrices, projected, analysed)
            stored = chunks.stored
    return raise_if_failed(tasks.report_refresh(this, arrivals, after=stored).value)
