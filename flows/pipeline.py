"""The ad-hoc flow: what `leslie run` does."""

from typing import Any

from prefect import flow

from flows.engines import execute_in_flow
from leslie_tasks.api import Result, finished, run_request
from leslie_tasks.request import DEFAULT_DATASET


@flow(name="leslie-pipeline", persist_result=False, validate_parameters=False)
def pipeline(
    paths: list[str] | None = None,
    db: str | None = None,
    dataset: str = DEFAULT_DATASET,
    method: list[str] | str = "auto",
    region: list[str] | str | None = None,
    base_year: int | str | None = None,
    steps: int | None = None,
    until: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Result:
    """Load `paths` (none: use what is stored) and model their regions. `options` are the other flags of `leslie run`."""
    chosen = {"method": method, "base_year": base_year, "steps": steps, "until": until}
    request = run_request(paths or (), db, dataset=dataset, region=region, **chosen, **options)
    return finished(request.db, execute_in_flow(request, scheduler))
