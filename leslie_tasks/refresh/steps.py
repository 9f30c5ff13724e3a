"""A refresh, step by step. With nothing new it only hashes the inbox and reads the store, and imports no pandas."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from attrs import define, field

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.exit_status import FAILED, exit_status
from leslie_tasks.core.findings import Finding, FindingList, errors_among, finding
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import MOST_ERRORS_QUOTED, Outcome, Request
from leslie_tasks.core.selection import Selection
from leslie_tasks.refresh.agenda import Agenda, make_agenda
from leslie_tasks.refresh.config import Config, Report
from leslie_tasks.refresh.inbox import Arrivals, fetch_arrivals
from leslie_tasks.store.access import clear_leftovers, is_store, reading
from leslie_tasks.store.changes import Changes, changes_of_run

if TYPE_CHECKING:
    from leslie_tasks.refresh.update import Update


@define
class Refreshed:
    """What a refresh did."""

    db: Path
    plan: Agenda = field(repr=False)
    findings: list[Finding]
    dry_run: bool = False
    outcome: Outcome | None = None  # None if the store was not written
    changes: Changes | None = None
    report: Path | None = None  # if one was written

    @property
    def exit_status(self) -> int:
        some_good = self.outcome.exit_status != FAILED if self.outcome else self.plan.has_work
        return exit_status(refused=bool(errors_among(self.findings)), achieved=some_good or self.plan.some_stored)


class RefreshFailed(LeslieError):
    """Everything that a refresh found was refused."""

    def __init__(self, result: Refreshed) -> None:
        super().__init__(FindingList(errors_among(result.findings)[:MOST_ERRORS_QUOTED]))
        self.result = result


def raise_if_failed(result: Refreshed) -> Refreshed:
    """Raise if the refresh did nothing but refuse. A Python caller cannot see an exit status."""
    if result.exit_status == FAILED:
        raise RefreshFailed(result)
    return result


@define(eq=False, repr=False)
class Refresh:
    """One refresh under way. `other_db` replaces the store that `config` names."""

    config: Config
    other_db: Path | str | None = None
    force: bool = False
    dry_run: bool = False
    prefect_run_id: str | None = None
    monitor: Monitor = field(factory=Monitor)
    agenda: Agenda = field(factory=Agenda, init=False)
    outcome: Outcome | None = field(default=None, init=False)

    @property
    def db(self) -> Path:
        return Path(self.other_db) if self.other_db else self.config.located(self.config.store)

    @contextmanager
    def updating(self, arrivals: Arrivals) -> Iterator[Update | None]:
        """The run that takes in what is new among `arrivals`; None if there is nothing to do."""
        if is_store(self.db, self.monitor):
            with reading(self.db, self.monitor) as con:
                self.agenda = make_agenda(con, self.config, arrivals, self.force)
        else:
            self.agenda = make_agenda(None, self.config, arrivals, self.force)
        if not self.dry_run:
            clear_leftovers(self.db)
        if self.dry_run or not self.agenda.has_work:
            yield None
            return
        from leslie_tasks.refresh.update import update_within
        from leslie_tasks.runs.session import transaction

        request = Request(self.db, command="refresh", strict=self.config.strict, prefect_run_id=self.prefect_run_id)
        with transaction(request, self.monitor) as con:
            # Again: another refresh may have had its turn first.
            self.agenda = make_agenda(con, self.config, arrivals, self.force)
            if not self.agenda.has_work:
                yield None
                return
            with update_within(con, request, self.agenda, self.monitor) as update:
                yield update
        self.outcome = update.run.outcome

    def report(self, arrivals: Arrivals) -> Refreshed:
        """Say what was done, and write the report of leslie.toml if it is out of date."""
        if self.outcome:
            findings, changes = list(self.outcome.findings), changes_of_run(self.db, self.outcome.run_id)
        else:
            findings, changes = [*arrivals.findings, *self.agenda.standing_errors], None
        result = Refreshed(self.db, self.agenda, findings, self.dry_run, self.outcome, changes)
        if self.config.report and not self.dry_run and is_store(self.db, self.monitor):
            _keep_report_current(self.config, self.config.report, result, self.force, self.monitor)
        return result


def run_refresh(
    config: Config,
    db: Path | str | None = None,
    *,
    force: bool = False,
    dry_run: bool = False,
    monitor: Monitor | None = None,
) -> Refreshed:
    """What `leslie refresh --direct` does. The flow lists the same steps as tasks."""
    refresh = Refresh(config, db, force, dry_run, monitor=monitor or Monitor())
    arrivals = fetch_arrivals(config)
    with refresh.updating(arrivals) as update:
        if update:
            update.directly(arrivals)
    return refresh.report(arrivals)


def _keep_report_current(config: Config, report: Report, result: Refreshed, force: bool, monitor: Monitor) -> None:
    """Write the report if it is older than the store or leslie.toml. So the next refresh retries one that failed."""
    out = config.located(report.path)
    try:
        newest = max(result.db.stat().st_mtime_ns, config.path.stat().st_mtime_ns)
        if not force and out.is_file() and out.stat().st_mtime_ns > newest:
            return
        from leslie_tasks.present.report.html import write_report

        write_report(
            result.db, out, Selection(regions=report.region, datasets=report.dataset), report.lang, monitor=monitor
        )
        result.report = out
    except (LeslieError, OSError) as error:
        result.findings.append(
            finding("report-failed", file=str(out), reason=error if isinstance(error, LeslieError) else cause_of(error))
        )
