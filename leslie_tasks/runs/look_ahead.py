"""Building later chunks while an earlier one is being stored."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def look_ahead(started: Iterable[T], ahead: int = 1) -> Iterator[T]:
    """Yield the items in their order, but only after `ahead` later ones have been taken from `started`.

    Taking an item starts its work, as `(pool.submit(work, chunk) for chunk in chunks)` does. So the work overlaps with
    what the caller does, while only a few chunks are in memory. The order is kept, so models always get the same ids.
    """
    waiting: deque[T] = deque()
    for item in started:
        waiting.append(item)
        if len(waiting) > ahead:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()
