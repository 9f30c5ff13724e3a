"""The ad-hoc flow: what `leslie run` does."""

from pathlib import Path
from typing import Any

from prefect import flow

from flows.artifacts import publish
from flows.tasks import execute_in_flow
from leslie_tasks.api import Result, finished
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.present.terminal.change_tables import headline
from leslie_tasks.refresh.ad_hoc import ad_hoc_request
from leslie_tasks.store.changes import changes_of_run
from leslie_tasks.store.selected import Selection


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
    **options: Any,
) -> Result:
    """Load `paths` (none: use what is stored) and model their regions.

    `options` are the other flags of `leslie run`: keywords from Python, one object named `options` in a deployment.
    With `config`, a leslie.toml, paths are relative to that file, and its store and scenarios are used.
    """
    options |= options.pop("options", None) or {}
    chosen = {"method": method, "base_year": base_year, "steps": steps, "until": until, "scenario": scenario}
    chosen |= {"dataset": dataset, "region": region}
    request, out = ad_hoc_request(paths or (), db, report, lang, config, **chosen | options)
    outcome = execute_in_flow(request, scheduler)
    changes = changes_of_run(request.db, outcome.run_id)
    publish("leslie-pipeline", headline(outcome, request.db), changes, outcome.findings)
    if out and outcome.model_ids:
        from leslie_tasks.present.report.html import write_report

        write_report(Path(request.db), out, selection=Selection(model_ids=outcome.model_ids), lang=lang)
    return finished(request.db, outcome)
