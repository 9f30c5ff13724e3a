"""The ad-hoc flow: what `leslie run` does."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeAlias

import pandas as pd
from prefect.runtime import flow_run
from pydantic.json_schema import SkipJsonSchema

from flows import chains, tasks
from flows.cluster import cluster_at
from flows.definition import leslie_flow
from leslie_tasks.api import Result, finished, run_request
from leslie_tasks.core.language import LanguageCode
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.core.settings import MethodName
from leslie_tasks.runs.session import open_run
from leslie_tasks.store.temporary import is_temporary, store_at

# Only a Python program can give frames, so Prefect's form leaves them out.
Frames: TypeAlias = pd.DataFrame | dict[str, pd.DataFrame]


@leslie_flow("leslie-pipeline")
def pipeline(
    paths: list[str] | str | SkipJsonSchema[Frames] | None = None,
    db: str | None = None,
    dataset: str = DEFAULT_DATASET,
    method: MethodName | list[MethodName] = "auto",
    region: list[str] | str | None = None,
    base_year: int | str | None = None,
    steps: int | None = None,
    until: int | None = None,
    scheduler: str | None = None,
    scenario: list[str | dict[str, Any]] | str | None = None,
    report: str | None = None,
    lang: LanguageCode = "en",
    config: str | None = None,
    *,
    monitor: SkipJsonSchema[Monitor | None] = None,
    **options: Any,
) -> Result:
    """Load tables of population and births, and model their regions.

    Args:
        paths: The files or folders to load. From Python, also a DataFrame or a mapping of names to DataFrames. With
            none, the figures in the store are modelled.
        db: The store's file. The default is the store of leslie.toml, or leslie.duckdb. ":memory:" keeps no file.
        dataset: The name of the series of sources that may be combined.
        method: How the rates are estimated. "auto" chooses the best method that the data allows.
        region: Model only these regions, by name or code.
        base_year: The year of the count to start from, or "all". The default is the latest count.
        steps: How many steps to project. Give this or `until`.
        until: The last year to project to.
        scheduler: The address of a Dask cluster that builds the models.
        scenario: The assumptions about the future: baseline, constant, low, medium, high, no-migration, or a
            scenario of leslie.toml.
        report: Also write an HTML report to this file.
        lang: The language of the report: en (English) or id (Indonesian).
        config: A leslie.toml. Paths are then relative to that file, and its store and scenarios are used.
        monitor: From Python, an object that follows the progress and can cancel the run.
        options: The other flags of `leslie run`, such as {"yearly": true, "as_year": 2020}. From Python, keywords.
    """
    options |= options.pop("options", None) or {}
    options = {
        **{"dataset": dataset, "region": region, "report": report, "lang": lang, "config": config},
        **{"method": method, "base_year": base_year, "steps": steps, "until": until, "scenario": scenario},
        **options,
    }
    asked = run_request(paths, db, **options)
    with store_at(asked.db) as store:
        request = replace(asked, db=store, prefect_run_id=flow_run.id)
        with cluster_at(scheduler) if scheduler else nullcontext() as cluster, open_run(request, monitor) as run:
            stored = chains.keep(chains.read(tasks.fetch(request), run), run)
            models = cluster.model(stored, run) if cluster else chains.model(stored, run)
        tasks.report(run, wait_for=[stored, *models])
        return finished(store, run.outcome, read_now=is_temporary(asked.db))
