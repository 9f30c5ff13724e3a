"""--scheduler: chunks are built on a Dask cluster, and stored by this one process."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from flows import prefect_env
from flows.tasks import PrefectEngine, Sealed
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.version import code_version
from leslie_tasks.model.chunk import Work
from leslie_tasks.runs.session import Engine, ahead


@task(name="chunk", cache_policy=NO_CACHE, persist_result=False)
def build_chunk(sealed: Sealed) -> Sealed:
    return Sealed(Engine().build(sealed.value))


class DaskEngine(PrefectEngine):
    def __init__(self, runner: Any, workers: int) -> None:
        self.runner, self.workers = runner, workers

    def build_all(self, chunks: Iterable[Work]) -> Iterator[Work]:
        def start(work: Work) -> Callable[[], Work]:
            future = self.runner.submit(build_chunk, {"sealed": Sealed(work)})
            return lambda: future.result().value

        return ahead(chunks, start, self.workers)


@contextmanager
def dask_engine(address: str) -> Iterator[DaskEngine]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise LeslieError('--scheduler needs the optional extra. In the checkout: pip install ".[dask]"') from None
    with ExitStack() as stack:
        try:
            runner = stack.enter_context(DaskTaskRunner(address=address, client_kwargs={"timeout": 10}))
            # With no Prefect server configured, each worker starts a temporary one of its own.
            runner.client.run(prefect_env.apply, prefect_env.NO_OUTSIDE_CALLS | prefect_env.QUIET)
            versions = runner.client.run(code_version)
        except (OSError, ValueError, ImportError) as error:
            raise LeslieError(
                f"The Dask cluster at {address} cannot be used ({error}). Check the address, and that its workers "
                "have bps-leslie installed."
            ) from None
        if set(versions.values()) != {code_version()}:
            found = ", ".join(sorted(set(versions.values()))) or "none"
            raise LeslieError(
                f"The cluster at {address} needs workers with bps-leslie {code_version()}; found {found}."
            )
        yield DaskEngine(runner, len(versions))
