"""A run from end to end. The order of the stages is defined here, once; an Engine says how each one is called."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import with_progress
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import finding
from leslie_tasks.core.request import Job, Outcome, Request
from leslie_tasks.core.settings import Settings
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.model.chunk import Control, ControlKey, Work
from leslie_tasks.runs.storing_sources import store_sources
from leslie_tasks.stages.clean import clean
from leslie_tasks.stages.eigen import eigen
from leslie_tasks.stages.estimate import estimate
from leslie_tasks.stages.harmonise import harmonise
from leslie_tasks.stages.load import Intake, load
from leslie_tasks.stages.matrix import matrix
from leslie_tasks.stages.project import project
from leslie_tasks.store import models, run_rows, sources
from leslie_tasks.store.access import writing
from leslie_tasks.store.chunks import Catalogue, in_chunks
from leslie_tasks.store.finding_log import FindingLog
from leslie_tasks.store.frames import insert, next_id
from leslie_tasks.store.region_rows import load_registry, save_registry

T = TypeVar("T")

READING_STAGES = (load, clean)
MODEL_STAGES = (harmonise, estimate, matrix, project, eigen)


class Engine:
    """Calls the stages directly. The flows' engines call each as a Prefect task, or send chunks to Dask."""

    def call(self, stage: Callable[[T], T], value: T) -> T:
        return stage(value)

    def build(self, work: Work) -> Work:
        for stage in MODEL_STAGES if work.settings else MODEL_STAGES[:1]:
            work = self.call(stage, work)
        work.batches = []  # the tables hold all that is stored
        return work

    def build_all(self, chunks: Iterable[Work]) -> Iterator[Work]:
        """In the order given. One chunk is built on a second thread while the one before it is stored."""
        with ThreadPoolExecutor(1) as builder:
            yield from ahead(chunks, lambda work: builder.submit(copy_context().run, self.build, work).result, 1)


def ahead(chunks: Iterable[Work], start: Callable[[Work], Callable[[], Work]], lead: int) -> Iterator[Work]:
    """Finished chunks in order, with only `lead` more under way. `start` returns the call that waits for one."""
    pending: deque[Callable[[], Work]] = deque()
    for work in chunks:
        pending.append(start(work))
        if len(pending) > lead:
            yield pending.popleft()()
    while pending:
        yield pending.popleft()()


def execute(request: Request, engine: Engine | None = None) -> Outcome:
    """Do a run. It lands whole; if it fails, only the record of its failure does."""
    started, opened = run_rows.now(), False
    try:
        with writing(request.db) as con:
            opened = True
            con.execute("SET checkpoint_threshold = '2GB'")  # each checkpoint rewrites every table's last rows
            run = _Run(con, request, engine or Engine())
            run.take_in(started)
            run.model()
            return _record(con, request, started, run.outcome, run.log)
    except (Exception, KeyboardInterrupt) as error:
        reason = str(error) if isinstance(error, LeslieError) else f"{type(error).__name__}: {error}"
        if opened:
            with suppress(LeslieError), writing(request.db) as con:  # a full disk cannot take the record either
                log = FindingLog(con, next_id(con, "runs", "run_id"))
                log.add([finding("run-failed", reason=reason[:2000])])
                _record(con, request, started, Outcome(log.run_id), log)
        raise


def _record(con: Connection, request: Request, started: datetime, outcome: Outcome, log: FindingLog) -> Outcome:
    outcome.findings = log.for_screen()
    run_rows.record_run(con, request, started, outcome)
    return outcome


@dataclass
class _Run:
    con: Connection
    request: Request
    engine: Engine
    touched: pd.DataFrame = field(init=False)  # datasets and regions whose figures this run was given or withdrew
    disputed: pd.DataFrame = field(init=False)

    def __post_init__(self) -> None:
        self.outcome = Outcome(next_id(self.con, "runs", "run_id"))
        self.log = FindingLog(self.con, self.outcome.run_id, self.request.strict)
        self.registry = load_registry(self.con)

    def known_sizes(self, dataset: str) -> KnownSizes:
        return lambda places: sources.population_sizes(self.con, dataset, self.registry.lookup(places))

    def take_in(self, now: datetime) -> None:
        intake = Intake(list(self.request.inputs), self.known_sizes)
        for stage in READING_STAGES:
            intake = self.engine.call(stage, intake)
        self.log.add([*self.request.findings, *intake.findings])
        self.touched, self.disputed = store_sources(
            self.con, intake.sources, self.registry, self.log, self.outcome, now
        )
        save_registry(self.con, self.registry)
        if self.request.retract:
            withdrawn = sources.retract(self.con, self.request.retract, self.outcome.run_id)
            sources.settle_revisions(self.con, withdrawn["region_id"].to_numpy())
            self.touched, self.outcome.retracted = pd.concat([self.touched, withdrawn]), len(self.request.retract)

    def model(self) -> None:
        """Every job; then the checks alone, for regions with new figures that no job covered."""
        unchecked = {name: _ids(self.touched, name) for name in self.touched["dataset"].unique()}
        for job in self.request.jobs:
            covered = self._job(job, Catalogue(self.con, job.dataset, self.registry))
            unchecked[job.dataset] = np.setdiff1d(unchecked.get(job.dataset, covered), covered)
        for dataset, regions in unchecked.items():
            self._pass(Catalogue(self.con, dataset, self.registry), in_chunks(regions, None), None)
        models.settle_models(self.con, self.outcome.run_id, self.touched["region_id"].unique())

    def _job(self, job: Job, catalogue: Catalogue) -> np.ndarray:
        settings, before = job.settings, len(self.outcome.model_ids)
        scopes = {
            "loaded": partial(self._loaded, catalogue),
            "all": partial(catalogue.ids, "is_current"),
            "changed": partial(catalogue.changed_since, job),
        }
        regions, sums, findings = catalogue.targets(job, scopes[job.scope]())
        self.log.add(findings)
        regions = np.setdiff1d(regions, _ids(self.disputed, job.dataset))
        if settings.control_to_parent:
            self._top_down(catalogue, regions, settings, sums)
        else:
            self._pass(catalogue, in_chunks(regions, settings), settings, sums)
        if job.scope != "changed" and len(self.outcome.model_ids) == before and not self.log.errors:
            stored = self.con.execute("SELECT DISTINCT dataset FROM sources ORDER BY 1").fetchall()
            self.log.add([finding("nothing-to-model", dataset=job.dataset, datasets=[name for (name,) in stored])])
        if job.scope != "loaded":
            insert(self.con, "jobs", pd.DataFrame({"run_id": [self.outcome.run_id], "job_key": job.key}))
        return regions

    def _loaded(self, catalogue: Catalogue) -> np.ndarray:
        given = f"measure = 'life_expectancy' AND list_contains({self.outcome.source_ids}, source_id)"
        return catalogue.with_heirs(_ids(self.touched, catalogue.dataset), catalogue.ids(given))

    def _top_down(
        self, catalogue: Catalogue, regions: np.ndarray, settings: Settings, sums: pd.DataFrame | None
    ) -> None:
        """Parents before children, so that each family can be scaled to a projection that is already final."""
        lineage = [*catalogue.ancestors(regions), np.zeros_like(regions)]
        depth = np.count_nonzero(lineage, axis=0)
        controls: dict[ControlKey, Control] = {}
        for level in np.unique(depth):
            here = depth == level
            chunks = in_chunks(regions[here], settings, families=lineage[0][here])
            made = self._pass(catalogue, chunks, settings, sums, controls if level > depth.min() else None)
            controls = models.controls_from(self.con, made[made["region_id"].isin(lineage[0])]) if len(made) else {}

    def _pass(
        self,
        catalogue: Catalogue,
        chunks: list[np.ndarray],
        settings: Settings | None,
        sums: pd.DataFrame | None = None,
        controls: dict[ControlKey, Control] | None = None,
    ) -> pd.DataFrame:
        def work_for(regions: np.ndarray) -> Work:
            built = models.built_models(self.con, catalogue.dataset, regions)["fingerprint"].to_numpy()
            work = Work(settings, *catalogue.fetch(regions, sums), built)
            if controls is not None:
                work.controls, work.parents = controls, catalogue.parents
            return work

        made = [pd.DataFrame()]
        for work in with_progress(self.engine.build_all(map(work_for, chunks)), len(chunks), "Modelling"):
            models.store_screening(self.con, work, self.log, self.outcome.source_ids)
            made.append(models.store_models(self.con, work, catalogue.dataset, self.registry, self.log, self.outcome))
        return pd.concat([frame for frame in made if len(frame)] or made)


def _ids(pairs: pd.DataFrame, dataset: str) -> np.ndarray:
    return np.unique(pairs["region_id"][pairs["dataset"] == dataset].to_numpy(dtype=np.int32))
