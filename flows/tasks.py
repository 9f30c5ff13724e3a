"""The pipeline's stages as Prefect tasks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.runs.session import Engine, execute

T = TypeVar("T")


class Sealed:
    """Carries a stage's frames past Prefect, which would otherwise walk through every one of them."""

    def __init__(self, value: Any) -> None:
        self.value = value


@cache
def _task(stage: Callable[[Any], Any]) -> Task[..., Sealed]:
    @task(name=stage.__name__, cache_policy=NO_CACHE, persist_result=False)
    def call(sealed: Sealed) -> Sealed:
        return Sealed(stage(sealed.value))

    return call


class PrefectEngine(Engine):
    def call(self, stage: Callable[[T], T], value: T) -> T:
        given = Sealed(value)
        made = _task(stage)(given)
        result, given.value, made.value = made.value, None, None  # Prefect keeps both until the flow ends
        return result


def execute_in_flow(request: Request, scheduler: str | None = None) -> Outcome:
    """Do a run inside the current flow run. With `scheduler`, its chunks go to that Dask cluster."""
    request = replace(request, prefect_run_id=flow_run.id)
    if scheduler is None:
        return execute(request, PrefectEngine())
    from flows.cluster import dask_engine

    with dask_engine(scheduler) as engine:
        return execute(request, engine)
