"""--scheduler: build the chunks on a Dask cluster, and store them here.

Prefect's own Dask task runner would run the tasks on the workers, which must then reach the Prefect server. That
server is usually a temporary one on this machine's loopback. So a worker runs plain functions, and a task here waits.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from flows.chains import of_chunk
from flows.tasks import as_task
from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.version import code_version
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs import direct
from leslie_tasks.runs.chunk_loop import build_and_store
from leslie_tasks.runs.scheduling import passes_of
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_models import ChunkRows, StoredModels, store_models
from leslie_tasks.runs.storing_sources import StoredSources

_CONNECT_SECONDS = 10


def _build_on_worker(chunk: Chunk, client: Any) -> ChunkRows:
    """Take a chunk through harmonise, estimate, matrix, project and eigen on a worker of the cluster."""
    rows: ChunkRows = client.submit(direct.build, client.scatter(chunk, hash=False), pure=False).result()
    return rows


_build = as_task("build", _build_on_worker)
_store = as_task("store", store_models)


@dataclass(frozen=True)
class Cluster:
    client: Any  # a distributed.Client
    workers: int

    def model(self, stored: StoredSources, run: Run) -> list[StoredModels]:
        """Like `chains.model`, but each worker builds a chunk."""
        return build_and_store(
            passes_of(stored, run),
            lambda chunk, number: of_chunk(_build, number)(chunk, self.client, wait_for=[stored]),
            lambda rows, number: of_chunk(_store, number)(rows, run),
            threads=self.workers,
        )


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    """Connect to a cluster. Its workers must have exactly this version of the code, or the models would differ."""
    try:
        from distributed import Client
    except ImportError:
        raise LeslieError(Message("dask-not-installed")) from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
            versions = client.run(code_version)
        except (OSError, ValueError, ImportError) as error:
            raise LeslieError(Message("dask-unusable", address=address, cause=cause_of(error))) from None
        if not versions:
            raise LeslieError(Message("dask-no-workers", address=address))
        if (found := sorted(set(versions.values()))) != [code_version()]:
            raise LeslieError(Message("dask-other-version", address=address, needed=code_version(), found=found))
        yield Cluster(client, len(versions))
