"""A run's one transaction. All of its work is committed, or else only the record that it failed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import finding
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.stages.load import StoredPopulations
from leslie_tasks.store.access import writing
from leslie_tasks.store.finding_log import FindingLog
from leslie_tasks.store.frames import next_id
from leslie_tasks.store.models import settle_models
from leslie_tasks.store.region_rows import load_registry
from leslie_tasks.store.run_rows import is_recorded, record_run
from leslie_tasks.store.sources import usual_populations

_LONGEST_REASON = 2000  # characters


class Run:
    """The open store, and the record of what has been put in it. Only the steps that store are given it."""

    def __init__(self, con: Connection, request: Request, monitor: Monitor) -> None:
        self.con, self.request, self.monitor = con, request, monitor
        self.outcome = Outcome(next_id(con, "runs", "run_id"))
        self.log = FindingLog(con, self.outcome.run_id, request.strict)
        self.registry = load_registry(con)

    def stored_populations(self) -> StoredPopulations:
        """What the stage `load` needs to know of the store."""
        return StoredPopulations(self.registry, usual_populations(self.con))

    def record(self) -> None:
        self.outcome.findings = self.log.for_screen()
        record_run(self.con, self.request, self.outcome)


@contextmanager
def open_run(request: Request, monitor: Monitor | None = None) -> Iterator[Run]:
    """The run for `request`. What is stored in the block is committed when the block ends without an error."""
    monitor = monitor or Monitor()
    with transaction(request, monitor) as con, run_within(con, request, monitor) as run:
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
def run_within(con: Connection, request: Request, monitor: Monitor) -> Iterator[Run]:
    """Like `open_run`, for a caller that has more to write in the same `transaction`."""
    run = Run(con, request, monitor)
    yield run
    settle_models(con, run.outcome.run_id, run.outcome.source_ids)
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
