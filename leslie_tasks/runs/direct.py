"""The stages one after another, without Prefect: what --direct and `leslie_tasks.run` do.

`flows.chains` has the same three chains, `read`, `keep` and `model`, as Prefect tasks.
"""

from __future__ import annotations

from typing import NamedTuple

from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.chunk_loop import build_and_store
from leslie_tasks.runs.scheduling import passes_of
from leslie_tasks.runs.session import Run, open_run
from leslie_tasks.runs.storing_models import ChunkRows, rows_of_chunk, store_models
from leslie_tasks.runs.storing_sources import StoredSources, store_sources
from leslie_tasks.stages.clean import CleanedSources, clean
from leslie_tasks.stages.eigen import eigen
from leslie_tasks.stages.estimate import estimate
from leslie_tasks.stages.fetch import FetchedInputs, fetch
from leslie_tasks.stages.harmonise import harmonise
from leslie_tasks.stages.load import LoadedSources, StoredPopulations, load
from leslie_tasks.stages.matrix import matrix
from leslie_tasks.stages.project import project
from leslie_tasks.stages.reconcile import reconcile


class ReadSources(NamedTuple):
    loaded: LoadedSources
    cleaned: CleanedSources


def execute(request: Request, monitor: Monitor | None = None) -> Outcome:
    """Do all that `request` asks for, in one transaction."""
    with open_run(request, monitor) as run:
        stored = keep(read(fetch(request), run.stored_populations(), run.monitor).cleaned, run)
        model(stored, run)
    return run.outcome


def read(fetched: FetchedInputs, stored: StoredPopulations | None, monitor: Monitor | None) -> ReadSources:
    """Find the figures in each input, and check them. This needs no store."""
    loaded = load(fetched, stored, monitor)
    return ReadSources(loaded, clean(loaded))


def keep(cleaned: CleanedSources, run: Run) -> StoredSources:
    """Compare the sources with each other, and store the figures that stand."""
    return store_sources(reconcile(cleaned, run.registry, run.request.strict), run)


def model(stored: StoredSources, run: Run) -> None:
    """Build and store the models that the run asks for. Another thread builds a chunk while this one stores."""
    build_and_store(passes_of(stored, run), lambda chunk, _: build(chunk), lambda rows, _: store_models(rows, run))


def build(chunk: Chunk) -> ChunkRows:
    """Take one chunk of regions through the modelling stages. This needs no store."""
    harmonised = harmonise(chunk)
    estimated = estimate(harmonised)
    matrices = matrix(estimated)
    projected = project(estimated, matrices)
    analysed = eigen(estimated, matrices)
    return rows_of_chunk(harmonised, estimated, matrices, projected, analysed)
