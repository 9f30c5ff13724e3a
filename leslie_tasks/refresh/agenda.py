"""What a refresh has to do, decided from a read-only look at the store. Nothing here imports pandas."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Job
from leslie_tasks.core.version import code_version
from leslie_tasks.refresh import ledger
from leslie_tasks.refresh.config import Config
from leslie_tasks.refresh.inbox import Arrival, Arrivals, Key
from leslie_tasks.refresh.ledger import Entry
from schemas.tables import SCHEMA as S
from schemas.vocabulary import POPULATION_MEASURES

# The reasons for reading an input. A dry run shows them, translated by the `words` of messages/running.toml.
NEW, CHANGED, NEW_HINTS, REFUSED, FORCED = "new", "changed", "its settings changed", "refused before", "--force"
NEW_CODE = "bps-leslie has changed"


@dataclass
class Agenda:
    """What to read and what to model, each with the reason."""

    to_read: list[tuple[Arrival, str]] = field(default_factory=list)
    jobs: list[tuple[Job, str]] = field(default_factory=list)
    unchanged: int = 0  # the number of inputs that are as before, and were read without an error
    some_stored: bool = False  # the store already holds something of what has arrived
    standing_errors: list[Finding] = field(default_factory=list)  # of refused files that are not read again
    gone: list[Key] = field(default_factory=list)  # refused before, and since removed
    known: dict[Key, Entry] = field(default_factory=dict)  # the ledger

    @property
    def has_work(self) -> bool:
        return bool(self.to_read or self.jobs)

    def is_unchanged(self, arrival: Arrival) -> bool:
        """Whether the input has the same content and hints as last time, when no other source conflicted with it."""
        entry = self.known.get(arrival.key)
        return bool(
            entry and not entry.disputed and (entry.content_key, entry.hints) == (arrival.content_key, arrival.hints)
        )


def make_agenda(con: Connection | None, config: Config, arrivals: Arrivals, force: bool = False) -> Agenda:
    """Compare what has arrived with the ledger, and decide what to read and model.

    `con` is None if there is no store.
    """
    agenda = Agenda(known=ledger.read(con) if con else {})
    loaded = _loaded_by_hand(con) if con and arrivals.items.keys() - agenda.known.keys() else {}
    refused = []
    for key, arrival in arrivals.items.items():
        if (entry := agenda.known.get(key)) is None:
            earlier = loaded.get((arrival.input.dataset, arrival.input.origin), arrival.content_key)
            agenda.to_read.append((arrival, NEW if earlier == arrival.content_key else CHANGED))
        elif entry.content_key != arrival.content_key:
            agenda.to_read.append((arrival, CHANGED))
        elif entry.hints != arrival.hints:
            agenda.to_read.append((arrival, NEW_HINTS))
        elif entry.errors:
            refused.append(arrival)
        elif entry.context != code_version():
            agenda.to_read.append((arrival, NEW_CODE))
        elif force:
            agenda.to_read.append((arrival, FORCED))
        else:
            agenda.unchanged += 1
    if con:
        stored = set(con.execute(f"SELECT dataset, content_key FROM {S}.sources").fetchall())
        agenda.some_stored = any((key[0], arrival.content_key) in stored for key, arrival in arrivals.items.items())
        _reconsider_refused(con, agenda, refused, arrivals, config.strict, force)
    _choose_jobs(con, agenda, config, force)
    return agenda


def _loaded_by_hand(con: Connection) -> dict[Key, str]:
    """The hash of the latest content from each path, including files that `leslie run` or `leslie load` read."""
    rows = con.execute(f"SELECT dataset, origin, arg_max(content_key, source_id) FROM {S}.sources GROUP BY ALL")
    return {(dataset, origin): content for dataset, origin, content in rows.fetchall()}


def _reconsider_refused(
    con: Connection, agenda: Agenda, refused: list[Arrival], arrivals: Arrivals, strict: bool, force: bool
) -> None:
    """Decide which unchanged files that were refused before are read again.

    They are read again once anything else has changed. Files that conflict must be read together, because one that is
    read alone would be accepted. So they wait while one of them is out of reach.
    """
    absent = [key for key, entry in agenda.known.items() if entry.errors and key not in arrivals.items]
    agenda.gone = [key for key in absent if not arrivals.is_out_of_reach(key)]
    if not refused:
        return
    rival_is_out_of_reach = any(agenda.known[key].disputed for key in absent if key not in agenda.gone)
    waiting = {arrival.key for arrival in refused if rival_is_out_of_reach and agenda.known[arrival.key].disputed}
    context = ledger.context_of_refusals(con, strict)
    outdated = any(agenda.known[arrival.key].context != context for arrival in refused if arrival.key not in waiting)
    should_read_again = bool(force or outdated or agenda.to_read or agenda.gone)
    for arrival in refused:
        if should_read_again and arrival.key not in waiting:
            agenda.to_read.append((arrival, REFUSED))
        else:
            agenda.standing_errors += [
                item for item in agenda.known[arrival.key].errors if item not in agenda.standing_errors
            ]


def _choose_jobs(con: Connection | None, agenda: Agenda, config: Config, force: bool) -> None:
    """Add a modelling job for each dataset whose figures, settings or official projection have changed."""
    last_change_of, runs = _last_runs(con) if con else ({}, {})
    only_official = {settings.control_to for settings in config.settings.values()} - config.datasets.keys()
    arriving = {arrival.key[0] for arrival, _ in agenda.to_read}
    for dataset, settings in config.settings.items():
        if dataset in only_official:  # it only serves as the official projection of another dataset
            continue
        job, official = Job(dataset, settings, "changed"), settings.control_to or ""
        last_run, was_strict = runs.get(job.key, (0, config.strict))
        # Conflicting sources or `strict` may have kept a region from being modelled. When that ends, the region's
        # figures have not changed, so every region must be checked.
        obstacle_is_gone = was_strict != config.strict or any(
            key[0] == dataset and agenda.known[key].disputed for key in agenda.gone
        )
        if dataset in last_change_of and (force or obstacle_is_gone):
            agenda.jobs.append((Job(dataset, settings, "all"), "every region is checked"))
        elif dataset in last_change_of and not last_run:
            agenda.jobs.append((job, "its settings or the code version are new"))
        elif last_change_of.get(dataset, 0) > last_run or dataset in arriving:
            agenda.jobs.append((job, "regions whose figures or models changed"))
        elif dataset in last_change_of and (last_change_of.get(official, 0) > last_run or official in arriving):
            agenda.jobs.append((job, "the official projection changed"))


def _last_runs(con: Connection) -> tuple[dict[str, int], dict[str, tuple[int, bool]]]:
    """The last run that changed each dataset with a population, and the last run of each job with its `strict`."""
    touched = con.execute(
        f"""SELECT dataset, max(run_id) FROM (
                SELECT dataset, coalesce(retracted_run_id, run_id) AS run_id FROM {S}.sources
                UNION ALL SELECT m.dataset, p.run_id FROM {S}.model_requests p JOIN {S}.models m USING (model_id))
            WHERE dataset IN (SELECT dataset FROM {S}.series WHERE is_current AND measure IN {POPULATION_MEASURES})
            GROUP BY 1"""
    ).fetchall()
    jobs = con.execute(
        f"SELECT job_key, max(run_id), arg_max(settings, run_id) FROM {S}.jobs JOIN {S}.runs USING (run_id) GROUP BY 1"
    ).fetchall()
    return dict(touched), {key: (run_id, json.loads(settings).get("strict", False)) for key, run_id, settings in jobs}
