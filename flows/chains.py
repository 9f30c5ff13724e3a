"""The three chains of tasks that every flow with a store is made of: `read`, `keep` and `model`.

`leslie_tasks.runs.direct` has the same chains without Prefect.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from prefect import Task

from flows import tasks
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.chunk_loop import build_and_store
from leslie_tasks.runs.scheduling import passes_of
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_models import StoredModels
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.stages.clean import CleanedSources
from leslie_tasks.stages.fetch import FetchedInputs
from leslie_tasks.stages.output import ModelOutput

T = TypeVar("T")


def read(fetched: FetchedInputs, run: Run) -> CleanedSources:
    """Find the figures in each input, and check them."""
    loaded = tasks.load(fetched, run.stored_populations(), run.monitor)
    return tasks.clean(loaded)


def keep(cleaned: CleanedSources, run: Run) -> StoredSources:
    """Compare the sources with each other, and store the figures that stand."""
    reconciled = tasks.reconcile(cleaned, run.registry, run.request.strict)
    return tasks.store_sources(reconciled, run)


def model(stored: StoredSources, run: Run) -> list[StoredModels]:
    """Build and store the models that the run asks for. Another thread builds a chunk while this one stores."""

    def build(chunk: Chunk, number: int) -> list[ModelOutput]:
        harmonised = of_chunk(tasks.harmonise, number)(chunk, wait_for=[stored])
        estimated = of_chunk(tasks.estimate, number)(harmonised)
        matrices = of_chunk(tasks.matrix, number)(estimated)
        projected = of_chunk(tasks.project, number)(estimated, matrices)
        analysed = of_chunk(tasks.eigen, number)(estimated, matrices)
        return [harmonised, estimated, matrices, projected, analysed]

    def store(outputs: list[ModelOutput], number: int) -> StoredModels:
        return of_chunk(tasks.store, number)(run, *outputs)

    return build_and_store(passes_of(stored, run), build, store)


def of_chunk(task: Task[..., T], number: int) -> Callable[..., T]:
    """The same task, with a run that is named like "estimate chunk 2"."""
    return task.with_options(task_run_name=f"{task.name} chunk {number}")
