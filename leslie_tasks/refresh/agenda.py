"""What a refresh has to do, decided from a read-only look at the store. Nothing here imports pandas."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Job
from leslie_tasks.refresh import ledger
from leslie_tasks.refresh.config import Config
from leslie_tasks.refresh.inbox import Key, Offer, Offers
from leslie_tasks.refresh.ledger import Entry
from schemas.tables import SCHEMA as S

NEW, CHANGED, NEW_HINTS, REFUSED, FORCED = "new", "changed", "its settings changed", "refused before", "--force"


@dataclass
class Plan:
    to_read: list[tuple[Offer, str]] = field(default_factory=list)  # with the reason
    jobs: list[tuple[Job, str]] = field(default_factory=list)
    unchanged: int = 0  # and taken in without an error
    some_stored: bool = False  # the store already holds something of what is offered
    standing_errors: list[Finding] = field(default_factory=list)  # of refused files that are not read again
    gone: list[Key] = field(default_factory=list)  # refused before, and since removed
    known: dict[Key, Entry] = field(default_factory=dict)

    @property
    def has_work(self) -> bool:
        return bool(self.to_read or self.jobs)


def make_plan(con: Connection | None, config: Config, offers: Offers, force: bool = False) -> Plan:
    """`con` is None while there is no store."""
    plan = Plan(known=ledger.read(con) if con else {})
    loaded = _loaded_by_hand(con) if con and offers.items.keys() - plan.known.keys() else {}
    refused = []
    for key, offer in offers.items.items():
        if (entry := plan.known.get(key)) is None:
            earlier = loaded.get((offer.input.dataset, offer.input.origin), offer.content_key)
            plan.to_read.append((offer, NEW if earlier == offer.content_key else CHANGED))
        elif entry.content_key != offer.content_key:
            plan.to_read.append((offer, CHANGED))
        elif entry.hints != offer.hints:
            plan.to_read.append((offer, NEW_HINTS))
        elif entry.errors:
            refused.append(offer)
        elif force:
            plan.to_read.append((offer, FORCED))
        else:
            plan.unchanged += 1
    if con:
        stored = set(con.execute(f"SELECT dataset, content_key FROM {S}.sources").fetchall())
        plan.some_stored = any((key[0], offer.content_key) in stored for key, offer in offers.items.items())
        _reconsider(con, plan, refused, offers, config.strict, force)
    _choose_jobs(con, plan, config, force)
    return plan


def _loaded_by_hand(con: Connection) -> dict[Key, str]:
    """The content that each path last had, also where `leslie run` or `leslie load` read it."""
    rows = con.execute(f"SELECT dataset, origin, arg_max(content_key, source_id) FROM {S}.sources GROUP BY ALL")
    return {(dataset, origin): content for dataset, origin, content in rows.fetchall()}


def _reconsider(con: Connection, plan: Plan, refused: list[Offer], offers: Offers, strict: bool, force: bool) -> None:
    """Refused files are read again once anything has changed, and together: else one side of a dispute would win."""
    unseen = [key for key, entry in plan.known.items() if entry.errors and key not in offers.items]
    plan.gone = [key for key in unseen if not offers.is_out_of_reach(key)]
    if not refused:
        return
    one_side_unseen = any(plan.known[key].disputed for key in unseen if key not in plan.gone)
    waiting = {offer.key for offer in refused if one_side_unseen and plan.known[offer.key].disputed}
    context = ledger.context(con, strict)
    outdated = any(plan.known[offer.key].context != context for offer in refused if offer.key not in waiting)
    again = bool(force or outdated or plan.to_read or plan.gone)
    for offer in refused:
        if again and offer.key not in waiting:
            plan.to_read.append((offer, REFUSED))
        else:
            plan.standing_errors += [item for item in plan.known[offer.key].errors if item not in plan.standing_errors]


def _choose_jobs(con: Connection | None, plan: Plan, config: Config, force: bool) -> None:
    counted, runs = _history(con) if con else ({}, {})
    for dataset, settings in config.settings.items():
        job = Job(dataset, settings, "changed")
        last_run, was_strict = runs.get(job.key, (0, config.strict))
        # A region that a dispute or strictness kept from being modelled has not "changed" when that ends.
        freed = was_strict != config.strict or any(key[0] == dataset and plan.known[key].disputed for key in plan.gone)
        if dataset in counted and (force or freed):
            plan.jobs.append((Job(dataset, settings, "all"), "every region is checked"))
        elif dataset in counted and not last_run:
            plan.jobs.append((job, "its settings or the code version are new"))
        elif counted.get(dataset, 0) > last_run or any(offer.key[0] == dataset for offer, _ in plan.to_read):
            plan.jobs.append((job, "regions whose figures or models changed"))


def _history(con: Connection) -> tuple[dict[str, int], dict[str, tuple[int, bool]]]:
    """For each dataset with a population, the last run that touched it; for each job, its last run and strictness."""
    touched = con.execute(
        f"""SELECT dataset, max(run_id) FROM (
                SELECT dataset, coalesce(retracted_run_id, run_id) AS run_id FROM {S}.sources
                UNION ALL SELECT m.dataset, p.run_id FROM {S}.promotions p JOIN {S}.models m USING (model_id))
            WHERE dataset IN (SELECT dataset FROM {S}.series WHERE is_current AND measure = 'population') GROUP BY 1"""
    ).fetchall()
    jobs = con.execute(
        f"SELECT job_key, max(run_id), arg_max(settings, run_id) FROM {S}.jobs JOIN {S}.runs USING (run_id) GROUP BY 1"
    ).fetchall()
    return dict(touched), {key: (run_id, json.loads(settings).get("strict", False)) for key, run_id, settings in jobs}
