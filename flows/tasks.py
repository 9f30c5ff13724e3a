"""The stages as Prefect tasks, for our flows and for your own. docs/python.md has an example.

    cleaned = tasks.clean(tasks.load("banten.xlsx"))
    estimated = tasks.estimate(tasks.harmonise(cleaned, until=2045))
    matrices = tasks.matrix(estimated)
    tasks.project(estimated, matrices).frames["projections"]

The outputs of `load`, `clean`, `harmonise`, `estimate`, `matrix`, `project` and `eigen` have `frames`: their rows as
DataFrames that pandera has validated, and their findings. Those seven tasks need no store.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from prefect import Task
from prefect.cache_policies import NO_CACHE

from flows import artifacts, prefect_env
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.options import from_keywords, options_of
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.ingest.layout.reader import check_hints
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.refresh import inbox
from leslie_tasks.refresh.update import Update
from leslie_tasks.runs import storing_models, storing_sources
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_models import StoredModels
from leslie_tasks.runs.unstored import chunk_of, nothing_to_harmonise
from leslie_tasks.stages import clean as clean_stage
from leslie_tasks.stages import eigen as eigen_stage
from leslie_tasks.stages import estimate as estimate_stage
from leslie_tasks.stages import fetch as fetch_stage
from leslie_tasks.stages import harmonise as harmonise_stage
from leslie_tasks.stages import load as load_stage
from leslie_tasks.stages import matrix as matrix_stage
from leslie_tasks.stages import project as project_stage
from leslie_tasks.stages import reconcile as reconcile_stage
from leslie_tasks.stages.clean import CleanedSources
from leslie_tasks.stages.fetch import FetchedInputs, Tables
from leslie_tasks.stages.harmonise import Harmonised
from leslie_tasks.stages.load import LoadedSources, StoredPopulations
from leslie_tasks.stages.output import ModelOutput

P = ParamSpec("P")
T = TypeVar("T")

prefect_env.bypass_proxy_on_loopback()  # also for a program that imports a flow and calls it


def as_task(name: str, function: Callable[P, T]) -> Task[P, T]:
    """A task whose result Prefect neither caches nor keeps: results are large, and the store is their record.

    It is not retried. The WebAPI client retries its own requests, and any other step would fail the same way again.
    """
    return Task(
        function, name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False, cache_result_in_memory=False
    )


def _load(
    tables: Tables | FetchedInputs,
    stored: StoredPopulations | None = None,
    monitor: Monitor | None = None,
    **hints: Any,
) -> LoadedSources:
    """Find the figures in files, folders or DataFrames. `hints` are as for `run`: as_region="Banten", as_year=2020."""
    if isinstance(tables, FetchedInputs):
        _refuse_options(hints)
        return load_stage.load(tables, stored, monitor)
    known = [option.keyword for option in options_of(Hints)]
    if unknown := sorted(hints.keys() - set(known)):
        raise UsageError(Message("hints-unknown", names=unknown, known=known))
    inputs = fetch_stage.inputs_from(tables, DEFAULT_DATASET, check_hints(from_keywords(Hints, hints)))
    return load_stage.load(fetch_stage.fetch_inputs(inputs), stored, monitor)


def _harmonise(figures: CleanedSources | Chunk, **options: Any) -> Harmonised:
    """Choose each model's inputs, and bring them to one grid of ages. `options` are as for `run`: until=2045."""
    if isinstance(figures, Chunk):
        _refuse_options(options)
        return harmonise_stage.harmonise(figures)
    harmonised = harmonise_stage.harmonise(chunk_of(figures, options))
    errors = errors_among([*harmonised.screening.findings, *(item for _, item in harmonised.about_regions)])
    if harmonised.models.empty:
        raise nothing_to_harmonise(errors)
    if errors:
        warnings.warn(f"Part of the input was refused; see frames['findings']. {errors[0].message}", stacklevel=1)
    return harmonised


def _refuse_options(options: dict[str, Any]) -> None:
    if options:
        raise UsageError(Message("options-with-chunk", names=sorted(options)))


def _store(run: Run, harmonised: Harmonised, *later: ModelOutput) -> StoredModels:
    """Store the models of one chunk, given the outputs of all five modelling stages."""
    return storing_models.store_models(storing_models.rows_of_chunk(harmonised, *later), run)


load = as_task("load", _load)
clean = as_task("clean", clean_stage.clean)
harmonise = as_task("harmonise", _harmonise)
estimate = as_task("estimate", estimate_stage.estimate)
matrix = as_task("matrix", matrix_stage.matrix)
project = as_task("project", project_stage.project)
eigen = as_task("eigen", eigen_stage.eigen)

# The steps of a run that has a store.
fetch = as_task("fetch", fetch_stage.fetch)
reconcile = as_task("reconcile", reconcile_stage.reconcile)
store_sources = as_task("store sources", storing_sources.store_sources)
store = as_task("store", _store)
report = as_task("report", artifacts.report_on_run)

# The steps that a refresh adds.
fetch_arrivals = as_task("fetch", inbox.fetch_arrivals)
select = as_task("select", Update.select)
drop_repeats = as_task("drop repeats", Update.drop_repeats)
write_ledger = as_task("write ledger", Update.write_ledger)
report_refresh = as_task("report", artifacts.report_on_refresh)
