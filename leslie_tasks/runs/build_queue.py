"""Building later chunks on other threads while this one stores the earlier. Only this thread touches the store."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar

T = TypeVar("T")


class BuildQueue:
    """`threads` calls run at once, and building gets at most `ahead` chunks beyond the one that is being stored."""

    def __init__(self, threads: int = 1, ahead: int = 1) -> None:
        self._builders, self._ahead = ThreadPoolExecutor(threads), ahead
        self._unstored: deque[tuple[Callable[..., Any], tuple[Future[Any], ...]]] = deque()

    def build(self, step: Callable[..., T], *inputs: Any) -> Future[T]:
        """Call `step` on another thread, once those of its `inputs` that are futures are there."""
        return self._builders.submit(copy_context().run, _call, step, inputs)

    def store(self, step: Callable[..., Any], *built: Future[Any]) -> None:
        """Call `step` on this thread when its turn comes. Turns go in order, so that models get the same ids always."""
        self._unstored.append((step, built))
        if len(self._unstored) > self._ahead:
            _call(*self._unstored.popleft())

    def store_the_rest(self) -> None:
        while self._unstored:
            _call(*self._unstored.popleft())

    def close(self) -> None:
        self._builders.shutdown(cancel_futures=True)
        self._unstored.clear()


def _call(step: Callable[..., T], inputs: tuple[Any, ...]) -> T:
    return step(*(item.result() if isinstance(item, Future) else item for item in inputs))
