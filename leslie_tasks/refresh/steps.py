"""A refresh from end to end. With nothing new it only hashes the inbox and reads the store."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Outcome
from leslie_tasks.refresh.agenda import Plan, make_plan
from leslie_tasks.refresh.config import Config
from leslie_tasks.refresh.inbox import gather
from leslie_tasks.store.access import clear_leftovers, is_store, reading
from leslie_tasks.store.changes import Changes, changes_of_run

if TYPE_CHECKING:
    from leslie_tasks.runs.session import Engine


@dataclass
class Refreshed:
    db: Path
    plan: Plan = field(repr=False)
    findings: list[Finding]
    dry_run: bool = False
    outcome: Outcome | None = None  # None if the store was not written
    changes: Changes | None = None
    report: Path | None = None  # if one was written

    @property
    def exit_status(self) -> int:
        """0 done, 3 done except for what was refused, 1 there was nothing but what was refused."""
        if not any(item.severity == "error" for item in self.findings):
            return 0
        some_good = self.outcome.exit_status != 1 if self.outcome else self.plan.has_work
        return 3 if some_good or self.plan.some_stored else 1


class RefreshFailed(LeslieError):
    """Everything that a refresh was offered was refused."""

    def __init__(self, message: str, result: Refreshed | None = None) -> None:
        super().__init__(message)
        self.result = result


def raise_if_failed(result: Refreshed) -> Refreshed:
    """For callers that cannot see an exit status."""
    if result.exit_status == 1:
        errors = [item.message for item in result.findings if item.severity == "error"]
        raise RefreshFailed("\n".join(errors[:10]), result)
    return result


def run_refresh(
    config: Config,
    db: Path | str | None = None,
    *,
    force: bool = False,
    dry_run: bool = False,
    engine: Engine | None = None,
    prefect_run_id: str | None = None,
) -> Refreshed:
    """What `leslie refresh --direct` does. `db` replaces the store that `config` names."""
    store = Path(db) if db else config.located(config.store)
    offers = gather(config)
    if exists := is_store(store):
        with reading(store) as con:
            plan = make_plan(con, config, offers, force)
    else:
        plan = make_plan(None, config, offers, force)
    result = Refreshed(store, plan, [], dry_run)
    if not dry_run:
        clear_leftovers(store)
        if plan.has_work:
            from leslie_tasks.refresh.apply import apply

            result.plan, result.outcome = apply(store, config, offers, force, engine, prefect_run_id)
    if result.outcome:
        result.findings, result.changes = list(result.outcome.findings), changes_of_run(store, result.outcome.run_id)
    else:
        result.findings = [*offers.findings, *result.plan.standing_errors]
    if not dry_run and (exists or result.outcome):
        _keep_report_current(config, result, force)
    return result


def _keep_report_current(config: Config, result: Refreshed, force: bool) -> None:
    """By the files' times, so that a report which failed or was cut short is made up for by the next refresh."""
    if config.report is None:
        return
    out = config.located(config.report.path)
    try:
        newest = max(result.db.stat().st_mtime_ns, config.path.stat().st_mtime_ns)
        if not force and out.is_file() and out.stat().st_mtime_ns > newest:
            return
        from leslie_tasks.present.report.html import write_report
        from leslie_tasks.store.selected import Selection

        selection = Selection(regions=config.report.region, datasets=config.report.dataset)
        write_report(result.db, out, selection=selection, lang=config.report.lang)
        result.report = out
    except (LeslieError, OSError) as error:
        result.findings.append(finding("report-failed", file=str(out), reason=str(error)))
