"""The stages without Prefect: what --direct and `leslie_tasks.run` do. The flows list the same steps as tasks."""

from __future__ import annotations

from functools import partial

from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.scheduling import chunks_of
from leslie_tasks.runs.session import Run, open_run
from leslie_tasks.runs.storing_models import ChunkRows, rows_of_chunk, store_models
from leslie_tasks.runs.storing_sources import StoredSources, store_sources
from leslie_tasks.stages.clean import clean
from leslie_tasks.stages.eigen import eigen
from leslie_tasks.stages.estimate import estimate
from leslie_tasks.stages.fetch import fetch
from leslie_tasks.stages.harmonise import harmonise
from leslie_tasks.stages.load import load
from leslie_tasks.stages.matrix import matrix
from leslie_tasks.stages.project import project


def execute(request: Request, monitor: Monitor | None = None) -> Outcome:
    with open_run(request, monitor) as run:
        stored = store_sources(clean(load(fetch(request), run.known_sizes, run.monitor)), run)
        model_all(stored, run)
    return run.outcome


def model_all(stored: StoredSources, run: Run) -> None:
    for chunk in chunks_of(stored, run):
        run.queue.store(partial(store_models, run=run), run.queue.build(model, chunk))


def model(chunk: Chunk) -> ChunkRows:
    harmonised = harmonise(chunk)
    estimated = estimate(harmonised)
    matrices = matrix(estimated)
    projected = project(estimated, matrices)
    analysed = eigen(estimated, matrices)
    return rows_of_chunk(harmonised, estimated, matrices, projected, analysed)
