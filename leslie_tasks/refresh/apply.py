"""Carrying out a plan: the run and the ledger land together, or neither does."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Outcome, Request
from leslie_tasks.refresh import ledger
from leslie_tasks.refresh.agenda import CHANGED, Plan, make_plan
from leslie_tasks.refresh.config import Config
from leslie_tasks.refresh.inbox import Key, Offers
from leslie_tasks.refresh.ledger import Entry
from leslie_tasks.refresh.repeats import Sieve
from leslie_tasks.runs.session import Engine, execute
from leslie_tasks.store.access import writing
from leslie_tasks.store.frames import next_id
from schemas.tables import SCHEMA as S

_ERRORS_KEPT = 10  # of each file, to be reported again


def apply(
    db: Path, config: Config, offers: Offers, force: bool, engine: Engine | None, prefect_run_id: str | None
) -> tuple[Plan, Outcome | None]:
    request, opened = Request(db, command="refresh", strict=config.strict, prefect_run_id=prefect_run_id), False
    try:
        with writing(db) as con:
            opened = True
            plan = make_plan(con, config, offers, force)  # again: another refresh may have had its turn first
            return plan, _run(con, plan, offers, request, engine or Engine()) if plan.has_work else None
    except (Exception, KeyboardInterrupt) as error:
        if opened:
            reason = str(error) if isinstance(error, LeslieError) else f"{type(error).__name__}: {error}"
            with suppress(LeslieError):  # a full disk cannot take the record either
                execute(replace(request, findings=[finding("run-failed", reason=reason[:2000])]))
        raise


def _run(con: Connection, plan: Plan, offers: Offers, request: Request, engine: Engine) -> Outcome:
    first_new = next_id(con, "sources", "source_id")
    since = {
        offer.key: first_new if reason == CHANGED else plan.known[offer.key].since if offer.key in plan.known else 0
        for offer, reason in plan.to_read
    }
    to_read = [offer for offer, _ in plan.to_read]
    sieve = Sieve(engine, con, to_read, since, request.strict)
    request = replace(
        request,
        inputs=[offer.input for offer in to_read],
        jobs=[job for job, _ in plan.jobs],
        findings=[*offers.findings, *plan.standing_errors],
    )
    outcome = execute(request, sieve)
    errors, context = _errors(con, sieve, outcome.run_id), ledger.context(con, request.strict)
    entries = {}
    for offer in to_read:
        if offer.key in errors:
            found = tuple(errors[offer.key][:_ERRORS_KEPT])
            entry = Entry(offer.content_key, offer.hints, found, context if found else "")
            entries[offer.key] = replace(entry, since=since[offer.key]) if entry.disputed else entry
    ledger.write(con, entries, plan.gone)
    plan.unchanged += sum(not found for found in sieve.stopped.values())
    if outcome.exit_status == 1 and plan.some_stored:  # the run never saw the files that are fine
        con.execute(f"UPDATE {S}.runs SET status = 'partial' WHERE run_id = {outcome.run_id}")
    return outcome


def _errors(con: Connection, sieve: Sieve, run_id: int) -> dict[Key, list[Finding]]:
    """The errors of each input that was read to its end; disputes first."""
    disputes: dict[str, list[Finding]] = {}
    sql = f"SELECT details FROM {S}.findings WHERE run_id = {run_id} AND wording = 'sources-disagree'"
    for (details,) in con.execute(sql).fetchall():
        item = Finding("sources-disagree", json.loads(details))
        for name in item.details["names"]:
            disputes.setdefault(name, []).append(item)
    return sieve.stopped | {
        key: [
            *(disputes.get(source.input.origin) or disputes.get(source.input.name, [])),
            *sieve.errors_among(source.findings),
        ]
        for key, source in sieve.passed.items()
    }
