"""The part of a refresh that writes: its run and its ledger are committed together."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from attrs import define, evolve, field
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.exit_status import FAILED
from leslie_tasks.core.findings import Finding, errors_among, finding
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import MOST_ERRORS_QUOTED, Request
from leslie_tasks.core.version import code_version
from leslie_tasks.refresh import ledger
from leslie_tasks.refresh.agenda import CHANGED, Agenda
from leslie_tasks.refresh.inbox import Arrivals, Key
from leslie_tasks.refresh.ledger import Entry
from leslie_tasks.refresh.repeats import EarlierReadings
from leslie_tasks.runs import direct
from leslie_tasks.runs.session import Run, run_within
from leslie_tasks.runs.storing_sources import StoredSources
from leslie_tasks.stages.clean import CleanedSources
from leslie_tasks.stages.fetch import FetchedInputs
from leslie_tasks.store.frames import next_id
from schemas.tables import SCHEMA as S


@define(eq=False, repr=False)
class Update:
    """A run, and the steps that a refresh adds to it."""

    run: Run
    agenda: Agenda
    since: dict[Key, int]  # for each input: sources with a lower id are not readings of this version of it
    stopped: dict[Key, list[Finding]] = field(factory=dict)  # the errors of inputs that were refused or had nothing new

    def select(self, arrivals: Arrivals) -> FetchedInputs:
        """The arrivals that are to be read."""
        inputs = tuple(arrival.input for arrival, _ in self.agenda.to_read)
        return FetchedInputs(inputs, (*arrivals.findings, *self.agenda.standing_errors))

    def drop_repeats(self, cleaned: CleanedSources) -> CleanedSources:
        """Keep only the series that the same content has not given before."""
        read = {source.original.input: source for source in cleaned.sources}
        earlier, kept, findings = EarlierReadings(self.run.con, self.run.request.strict), [], list(cleaned.findings)
        for arrival, _ in self.agenda.to_read:
            if arrival.input in cleaned.refused:
                self.stopped[arrival.key] = [cleaned.refused[arrival.input]]
            elif arrival.input.data is None and read[arrival.input].original.sha256 != arrival.content_key:
                findings.append(finding("file-arriving", file=arrival.path))
            else:
                as_before = self.agenda.is_unchanged(arrival)
                new, about_it = earlier.new_in(read[arrival.input], arrival.path, self.since[arrival.key], as_before)
                findings += about_it
                if new:
                    kept.append(new)
                else:
                    self.stopped[arrival.key] = errors_among(about_it, self.run.request.strict)
        return evolve(cleaned, sources=tuple(kept), findings=tuple(findings))

    def write_ledger(self, stored: StoredSources) -> None:
        """Record how each arrival was read, so that the next refresh can tell whether it has changed."""
        ledger.write(self.run.con, dict(_entries(self, stored)), self.agenda.gone)

    def directly(self, arrivals: Arrivals) -> None:
        """The steps of the flow `refresh`, without Prefect."""
        run = self.run
        cleaned = direct.read(self.select(arrivals), run.stored_populations(), run.monitor).cleaned
        stored = direct.keep(self.drop_repeats(cleaned), run)
        del cleaned  # the store has it now, and the models need the memory
        self.write_ledger(stored)
        direct.model(stored, run)


@contextmanager
def update_within(con: Connection, request: Request, agenda: Agenda, monitor: Monitor) -> Iterator[Update]:
    first_new = next_id(con, "sources", "source_id")
    since = {key: entry.since for key, entry in agenda.known.items()}
    since |= {item.key: first_new if why == CHANGED else since.get(item.key, 0) for item, why in agenda.to_read}
    with run_within(con, replace(request, jobs=[job for job, _ in agenda.jobs]), monitor) as run:
        update = Update(run, agenda, since)
        yield update
    agenda.unchanged += sum(not errors for errors in update.stopped.values())
    if run.outcome.exit_status == FAILED and agenda.some_stored:  # the run never saw the files that are fine
        con.execute(f"UPDATE {S}.runs SET status = 'partial' WHERE run_id = {run.outcome.run_id}")


def _entries(update: Update, stored: StoredSources) -> Iterator[tuple[Key, Entry]]:
    """The ledger's entry for each input that was read completely."""
    run = update.run
    context = ledger.context_of_refusals(run.con, run.request.strict)
    for arrival, _ in update.agenda.to_read:
        findings = update.stopped.get(arrival.key, stored.findings_by_input.get(arrival.input))
        if findings is not None:
            errors = tuple(errors_among(findings, run.request.strict)[:MOST_ERRORS_QUOTED])
            entry = Entry(arrival.content_key, arrival.hints, errors, context if errors else code_version())
            yield arrival.key, replace(entry, since=update.since[arrival.key]) if entry.disputed else entry
