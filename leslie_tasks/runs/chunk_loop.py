"""The loop over a run's chunks, in which later chunks are built while an earlier one is being stored."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import count
from typing import TypeVar

from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.scheduling import Pass
from leslie_tasks.runs.storing_models import StoredModels

Built = TypeVar("Built")


def build_and_store(
    passes: Iterable[Pass],
    build: Callable[[Chunk, int], Built],
    store: Callable[[Built, int], StoredModels],
    threads: int = 1,
) -> list[StoredModels]:
    """Call `build` for each chunk in other threads, and `store` in this one. Both also get the chunk's number.

    Chunks are stored in their order, so models always get the same ids. At most `threads` chunks are built ahead of
    the one that is being stored, so memory does not grow with the number of regions.

    Prefect's `Task.submit` would not keep that limit. Its futures refer to themselves, so their results stay in memory
    until Python's rare full collection of garbage. For 84,000 villages that nearly triples the peak.
    """
    numbers = count(1)
    waiting: deque[tuple[int, Future[Built]]] = deque()
    stored: list[StoredModels] = []

    def store_oldest() -> None:
        number, built = waiting.popleft()
        stored.append(store(built.result(), number))

    builders = ThreadPoolExecutor(threads)
    try:
        for chunks in passes:
            for chunk in chunks:
                number = next(numbers)
                # The copied context tells a Prefect task in another thread which flow it belongs to.
                waiting.append((number, builders.submit(copy_context().run, build, chunk, number)))
                if len(waiting) > threads:
                    store_oldest()
            while waiting:
                store_oldest()
    finally:
        builders.shutdown(cancel_futures=True)
    return stored
