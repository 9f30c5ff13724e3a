"""The steps as Prefect tasks, joined by their data.

Prefect draws an edge where one task's result is another's parameter, and walks through every dataclass and frame to
find them. So each result travels as `Sealed`, which it cannot see into and does not keep.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Generic, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from flows import artifacts, prefect_env
from flows.cluster import THIS_MACHINE, Machines
from leslie_tasks.refresh import inbox
from leslie_tasks.refresh.update import Update
from leslie_tasks.runs import storing_models, storing_sources
from leslie_tasks.runs.scheduling import chunks_of
from leslie_tasks.runs.session import Run
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.stages import clean as clean_stage
from leslie_tasks.stages import eigen as eigen_stage
from leslie_tasks.stages import estimate as estimate_stage
from leslie_tasks.stages import fetch as fetch_stage
from leslie_tasks.stages import harmonise as harmonise_stage
from leslie_tasks.stages import load as load_stage
from leslie_tasks.stages import matrix as matrix_stage
from leslie_tasks.stages import project as project_stage

T = TypeVar("T")

prefect_env.bypass_proxy_on_loopback()  # also for a program that imports a flow and calls it


class Sealed(Generic[T]):
    """It must stay a plain class."""

    def __init__(self, value: T) -> None:
        self.value = value

    def take(self) -> T:
        """The value, for its last reader. It is then held no longer."""
        value = self.value
        del self.value
        return value


Results = list[Sealed[Any]]


@cache
def _task(name: str) -> Task[..., Sealed[Any]]:
    # None is retried: the WebAPI client retries its own requests, and any other step would fail the same way again.
    @task(name=name, task_run_name="{label}", cache_policy=NO_CACHE, persist_result=False, cache_result_in_memory=False)
    def call(label: str, work: Sealed[Any], inputs: Results, after: Results) -> Sealed[Any]:
        return Sealed(work.value(*(item.value for item in inputs)))

    return call


def _call(name: str, label: str, work: Callable[..., T], *inputs: Any, after: Sequence[Sealed[Any]] = ()) -> Sealed[T]:
    """`work(*inputs)` as a task. It also gets an edge from each of `after`, whose results reach it another way."""
    sealed = [item if isinstance(item, Sealed) else Sealed(item) for item in inputs]
    return _task(name)(label, Sealed(work), sealed, list(after))


def _step(name: str, work: Callable[..., Any]) -> Callable[..., Sealed[Any]]:
    """A step that a run takes once."""
    return partial(_call, name, name, work)


fetch = _step("fetch", fetch_stage.fetch)
fetch_arrivals = _step("fetch", inbox.fetch_arrivals)
select = _step("select", Update.select)
load = _step("load", load_stage.load)
clean = _step("clean", clean_stage.clean)
drop_repeats = _step("drop repeats", Update.drop_repeats)
store_sources = _step("store sources", storing_sources.store_sources)
report = _step("report", artifacts.report_on_run)
report_refresh = _step("report", artifacts.report_on_refresh)


class Chunks:
    """A run's chunks, to be taken through the stages one by one. `stored` gathers the tasks that have written."""

    def __init__(self, sources: Sealed[StoredSources], run: Run, machines: Machines = THIS_MACHINE) -> None:
        self.sources, self.run, self.machines = sources, run, machines
        self.stored: Results = [sources]

    def __iter__(self) -> Iterator[Pending]:
        for number, chunk in enumerate(chunks_of(self.sources.value, self.run), start=1):
            yield Pending(self, number, self.run.queue.build(self._sent, chunk), reads=[self.sources])

    def _sent(self, chunk: Any) -> Sealed[Any]:
        return Sealed(self.machines.send(chunk))


@dataclass(frozen=True)
class Pending:
    """A chunk, or a stage's output for it. It may still be on its way: the flow goes on to the next chunk."""

    chunks: Chunks
    number: int
    result: Future[Sealed[Any]]
    reads: Results  # the tasks that stored it


def _stage(stage: Callable[..., Any]) -> Callable[..., Pending]:
    """A stage that each chunk goes through, away from the thread that stores."""

    def start(*inputs: Pending) -> Pending:
        first, name = inputs[0], stage.__name__
        work = partial(first.chunks.machines.call, stage)
        call = partial(_call, name, f"{name} chunk {first.number}", work, after=first.reads)
        return replace(first, result=first.chunks.run.queue.build(call, *(item.result for item in inputs)), reads=[])

    return start


harmonise = _stage(harmonise_stage.harmonise)
estimate = _stage(estimate_stage.estimate)
matrix = _stage(matrix_stage.matrix)
project = _stage(project_stage.project)
eigen = _stage(eigen_stage.eigen)


def store(*outputs: Pending) -> None:
    chunks, label = outputs[0].chunks, f"store chunk {outputs[0].number}"

    def write(built: Sequence[Sealed[Any]]) -> None:
        rows = chunks.machines.fetch(storing_models.rows_of_chunk, *(output.take() for output in built))
        storing_models.store_models(rows, chunks.run)

    def in_turn(*built: Sealed[Any]) -> None:
        chunks.stored.append(_call("store", label, partial(write, built), after=built))

    chunks.run.queue.store(in_turn, *(output.result for output in outputs))
