"""The three chains of tasks that every flow with a store is made of: `read`, `keep` and `model`.

`leslie_tasks.runs.direct` has the same chains without Prefect.
"""

from __future__ import annotations

from itertools import count
from typing import Any

from prefect import Task
from prefect.futures import PrefectFuture

from flows import tasks
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.look_ahead import look_ahead
from leslie_tasks.runs.scheduling import passes_of
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_models import StoredModels
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.stages.clean import CleanedSources
from leslie_tasks.stages.fetch import FetchedInputs


def read(fetched: FetchedInputs, run: Run) -> CleanedSources:
    """Find the figures in each input, and check them."""
    loaded = tasks.load(fetched, run.stored_populations(), run.monitor)
    return tasks.clean(loaded)


def keep(cleaned: CleanedSources, run: Run) -> StoredSources:
    """Compare the sources with each other, and store the figures that stand."""
    reconciled = tasks.reconcile(cleaned, run.registry, run.request.strict)
    return tasks.store_sources(reconciled, run)


def model(stored: StoredSources, run: Run) -> list[StoredModels]:
    """Build and store the models that the run asks for. Prefect's threads build a chunk while this one stores."""
    numbers, models = count(1), []
    for chunks in passes_of(stored, run):
        for number, outputs in look_ahead(_submit(chunk, next(numbers), stored) for chunk in chunks):
            models.append(of_chunk(tasks.store, number)(run, *(output.result() for output in outputs)))
    return models


def _submit(chunk: Chunk, number: int, stored: StoredSources) -> tuple[int, list[PrefectFuture[Any]]]:
    harmonised = of_chunk(tasks.harmonise, number).submit(chunk, wait_for=[stored])
    estimated = of_chunk(tasks.estimate, number).submit(harmonised)
    matrices = of_chunk(tasks.matrix, number).submit(estimated)
    projected = of_chunk(tasks.project, number).submit(estimated, matrices)
    analysed = of_chunk(tasks.eigen, number).submit(estimated, matrices)
    return number, [harmonised, estimated, matrices, projected, analysed]


def of_chunk(task: Task[..., Any], number: int) -> Task[..., Any]:
    """The same task, with a run that is named like "estimate chunk 2"."""
    return task.with_options(task_run_name=f"{task.name} chunk {number}")
