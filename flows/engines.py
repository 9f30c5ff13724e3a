"""The pipeline's stages as Prefect tasks."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from dataclasses import replace
from queue import SimpleQueue
from typing import Any, TypeVar, cast

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from leslie_tasks.pipeline import MODEL_STAGES, READING_STAGES, Engine, execute
from leslie_tasks.request import Outcome, Request

T = TypeVar("T")


class Sealed:
    """Carries a stage's frames past Prefect, which would otherwise walk through every one of them."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _serve(stage: Callable[[Any], Any], orders: Sealed) -> None:
    """The body of a stage's task: do each chunk that comes, until None does."""
    while order := orders.value.get():
        value, answer = order
        try:
            answer.set_result(stage(value))
        except BaseException as error:
            answer.set_exception(error)
            raise
        del order, value, answer  # or a chunk would stay in memory while the task waits


class PrefectEngine(Engine):
    """One task run for each stage, however many chunks pass through it, so that Prefect's cost is fixed."""

    def __init__(self) -> None:
        self._threads = ThreadPoolExecutor(len(READING_STAGES) + len(MODEL_STAGES))
        self._tasks: dict[Callable[[Any], Any], tuple[SimpleQueue[Any], Future[None]]] = {}

    def call(self, stage: Callable[[T], T], value: T) -> T:
        if stage not in self._tasks:
            orders: SimpleQueue[Any] = SimpleQueue()
            as_task = task(name=stage.__name__, cache_policy=NO_CACHE, persist_result=False)(_serve)
            self._tasks[stage] = orders, self._threads.submit(copy_context().run, as_task, stage, Sealed(orders))
        orders, running = self._tasks[stage]
        answer: Future[Any] = Future()
        orders.put((value, answer))
        if stage in READING_STAGES:  # they have only the one turn
            orders.put(None)
        wait([answer, running], return_when=FIRST_COMPLETED)
        if not answer.done():
            running.result()  # raises whatever ended the task
        return cast("T", answer.result())

    def close(self) -> None:
        for orders, _ in self._tasks.values():
            orders.put(None)
        self._threads.shutdown()


def execute_in_flow(request: Request, scheduler: str | None = None) -> Outcome:
    """Do a run inside the current flow run. With `scheduler`, its chunks go to that Dask cluster."""
    request = replace(request, prefect_run_id=flow_run.id)
    if scheduler is None:
        engine = PrefectEngine()
        with closing(engine):
            return execute(request, engine)
    from flows.dask_engine import dask_engine

    with dask_engine(scheduler) as engine, closing(engine):
        return execute(request, engine)
