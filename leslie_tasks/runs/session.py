"""A run's one transaction. It lands whole; if it fails, only the record of its failure does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Input, Outcome, Request
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.regions.registry import Registry
from leslie_tasks.runs.build_queue import BuildQueue
from leslie_tasks.store.access import writing
from leslie_tasks.store.finding_log import FindingLog
from leslie_tasks.store.frames import next_id
from leslie_tasks.store.models import settle_models
from leslie_tasks.store.region_rows import load_registry
from leslie_tasks.store.run_rows import is_recorded, record_run
from leslie_tasks.store.sources import population_sizes

_LONGEST_REASON = 2000  # characters


@dataclass
class Run:
    """The open store, and what has been put in it so far. The stages never see it."""

    con: Connection
    request: Request
    monitor: Monitor
    queue: BuildQueue = field(default_factory=BuildQueue)
    revised_regions: list[int] = field(default_factory=list)  # whose figures it was given or withdrew
    findings_by_input: dict[Input, list[Finding]] = field(default_factory=dict)  # if cleaned; disagreements first
    answers: list[pd.DataFrame] = field(default_factory=list)  # of the chunks stored: each model asked for, with its id

    def __post_init__(self) -> None:
        self.outcome = Outcome(next_id(self.con, "runs", "run_id"))
        self.log = FindingLog(self.con, self.outcome.run_id, self.request.strict)
        self.registry = load_registry(self.con)

    def known_sizes(self, dataset: str) -> KnownSizes:
        return sizes_in(self.con, self.registry, dataset)

    def record(self) -> None:
        self.outcome.findings = self.log.for_screen()
        record_run(self.con, self.request, self.outcome)


def sizes_in(con: Connection, registry: Registry, dataset: str) -> KnownSizes:
    return lambda places: population_sizes(con, dataset, registry.lookup(places))


@contextmanager
def open_run(request: Request, monitor: Monitor | None = None, queue: BuildQueue | None = None) -> Iterator[Run]:
    monitor = monitor or Monitor()
    with transaction(request, monitor) as con, run_within(con, request, monitor, queue) as run:
        yield run


@contextmanager
def transaction(request: Request, monitor: Monitor) -> Iterator[Connection]:
    has_begun = False
    try:
        with writing(request.db, monitor) as con:
            has_begun = True
            con.execute("SET checkpoint_threshold = '2GB'")  # each checkpoint rewrites every table's last rows
            yield con
    except (Exception, KeyboardInterrupt) as error:
        if has_begun:
            with suppress(LeslieError):  # a full disk cannot take the record either
                _record_failure(request, error, monitor)
        raise


@contextmanager
def run_within(con: Connection, request: Request, monitor: Monitor, queue: BuildQueue | None = None) -> Iterator[Run]:
    """For a caller that has more to write in the same `transaction`."""
    with closing(queue or BuildQueue()) as builders:
        run = Run(con, request, monitor, builders)
        yield run
    settle_models(con, run.outcome.run_id, run.revised_regions)
    run.record()


def _record_failure(request: Request, error: BaseException, monitor: Monitor) -> None:
    reason = str(error) if isinstance(error, LeslieError) else f"{type(error).__name__}: {error}"
    if isinstance(error, KeyboardInterrupt) or monitor.is_cancelled:
        reason = "Ctrl-C"
    with writing(request.db, monitor.for_upkeep()) as con:
        if is_recorded(con, request):  # the error came just after the run was committed
            return
        run = Run(con, request, monitor)
        run.log.add([finding("run-failed", reason=reason[:_LONGEST_REASON])])
        run.record()
