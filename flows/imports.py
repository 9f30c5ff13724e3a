"""Importing pandas or Prefect without the garbage collector, which would walk all their objects and find nothing."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def large_imports() -> Iterator[None]:
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()  # what was imported stays, and is not searched later either
        gc.enable()
