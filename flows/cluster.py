"""Where a chunk's stages are computed: in this process, or with --scheduler on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.version import code_version
from leslie_tasks.runs.build_queue import BuildQueue

T = TypeVar("T")

_CONNECT_SECONDS = 10
_CALLS_PER_CHUNK = 6  # sending it, and five stages; each waits on a thread of its own


class Machines:
    """This process alone."""

    def queue(self) -> BuildQueue:
        return BuildQueue()

    def send(self, chunk: Any) -> Any:
        """The chunk, where the stages can read it."""
        return chunk

    def call(self, stage: Callable[..., Any], *inputs: Any) -> Any:
        """The stage's output, where it was computed."""
        return stage(*inputs)

    def fetch(self, pick: Callable[..., T], *outputs: Any) -> T:
        """What `pick` takes from those outputs, here."""
        return pick(*outputs)


THIS_MACHINE = Machines()


class DaskCluster(Machines):
    """Outputs stay on the workers until they are stored. The tasks are Prefect's here, so a worker needs no server."""

    def __init__(self, client: Any, workers: int) -> None:
        self.client, self.workers = client, workers

    def queue(self) -> BuildQueue:
        return BuildQueue(threads=_CALLS_PER_CHUNK * (self.workers + 1), ahead=self.workers)

    def send(self, chunk: Any) -> Any:
        return self.client.scatter(chunk, hash=False)

    def call(self, stage: Callable[..., Any], *inputs: Any) -> Any:
        output = self.client.submit(stage, *inputs, pure=False)
        if error := output.exception():  # waits for it
            raise error
        return output

    def fetch(self, pick: Callable[..., T], *outputs: Any) -> T:
        picked: T = self.call(pick, *outputs).result()
        return picked


@contextmanager
def machines_at(address: str | None) -> Iterator[Machines]:
    if address is None:
        yield THIS_MACHINE
        return
    try:
        from distributed import Client
    except ImportError:
        raise LeslieError('--scheduler needs the optional extra. In the checkout: pip install ".[dask]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_SECONDS, set_as_default=False))
            versions = client.run(code_version)
        except (OSError, ValueError, ImportError) as error:
            raise LeslieError(
                f"The Dask cluster at {address} cannot be used ({error}). Check the address, and that its workers "
                "have bps-leslie installed."
            ) from None
        if set(versions.values()) != {code_version()}:
            found = ", ".join(sorted(set(versions.values()))) or "none"
            raise LeslieError(
                f"The cluster at {address} needs workers with bps-leslie {code_version()}; found {found}. Install the "
                "same release there, with the same versions of its libraries."
            )
        yield DaskCluster(client, len(versions))
