"""The ad-hoc flow: what `leslie run` does."""

from dataclasses import replace
from typing import Any

from prefect import flow
from prefect.runtime import flow_run

from flows import tasks
from flows.cluster import machines_at
from leslie_tasks.api import Result, finished, run_request
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.runs.session import open_run


@flow(name="leslie-pipeline", persist_result=False, validate_parameters=False)
def pipeline(
    paths: list[str] | str | None = None,
    db: str | None = None,
    dataset: str = DEFAULT_DATASET,
    method: list[str] | str = "auto",
    region: list[str] | str | None = None,
    base_year: int | str | None = None,
    steps: int | None = None,
    until: int | None = None,
    scheduler: str | None = None,
    scenario: list[str | dict[str, Any]] | str | None = None,
    report: str | None = None,
    lang: str = "en",
    config: str | None = None,
    *,
    monitor: Any = None,
    **options: Any,
) -> Result:
    """Load `paths` (none: use what is stored) and model their regions.

    `options` are the other flags of `leslie run`: keywords from Python, one object named `options` in a deployment.
    With `config`, a leslie.toml, paths are relative to that file, and its store and scenarios are used.
    """
    options |= options.pop("options", None) or {}
    named: dict[str, Any] = {"dataset": dataset, "region": region, "report": report, "lang": lang, "config": config}
    named |= {"method": method, "base_year": base_year, "steps": steps, "until": until, "scenario": scenario}
    request = replace(run_request(paths or (), db, **named | options), prefect_run_id=flow_run.id)

    with machines_at(scheduler) as machines, open_run(request, monitor, machines.queue()) as run:
        sources = tasks.fetch(request)  # one name for each form in turn, so that the one before is freed
        sources = tasks.load(sources, run.known_sizes, run.monitor)
        sources = tasks.clean(sources)
        sources = tasks.store_sources(sources, run)
        chunks = tasks.Chunks(sources, run, machines)
        for chunk in chunks:
            harmonised = tasks.harmonise(chunk)
            estimated = tasks.estimate(harmonised)
            matrices = tasks.matrix(estimated)
            projected = tasks.project(estimated, matrices)
            analysed = tasks.eigen(estimated, matrices)
            tasks.store(harmonised, estimated, matrices, projected, analysed)
    tasks.report(request, run.outcome, after=chunks.stored)
    return finished(request.db, run.outcome)
