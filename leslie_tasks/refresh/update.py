"""The part of a refresh that writes: its run and its ledger land together, or neither does."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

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
from leslie_tasks.runs.direct import model_all
from leslie_tasks.runs.session import Run, run_within
from leslie_tasks.runs.storing_sources import store_sources
from leslie_tasks.stages.clean import CleanedSources, clean
from leslie_tasks.stages.fetch import FetchedInputs
from leslie_tasks.stages.load import load
from leslie_tasks.store.frames import next_id
from schemas.tables import SCHEMA as S


@dataclass
class Update:
    """A run, and the two steps that a refresh adds to it."""

    run: Run
    agenda: Agenda
    since: dict[Key, int]  # for each input: sources with a lower id are not readings of this version of it
    stopped: dict[Key, list[Finding]] = field(default_factory=dict)  # refused whole, or with nothing new; the errors

    def select(self, arrivals: Arrivals) -> FetchedInputs:
        """The arrivals that are to be read."""
        inputs = tuple(arrival.input for arrival, _ in self.agenda.to_read)
        return FetchedInputs(inputs, (*arrivals.findings, *self.agenda.standing_errors))

    def drop_repeats(self, cleaned: CleanedSources) -> CleanedSources:
        """Only what each content has never given before."""
        read = {source.original.input: source for source in cleaned.sources}
        earlier, kept, findings = EarlierReadings(self.run.con, self.run.request.strict), [], list(cleaned.findings)
        for arrival, _ in self.agenda.to_read:
            if arrival.input in cleaned.refused:
                self.stopped[arrival.key] = [cleaned.refused[arrival.input]]
            elif arrival.input.data is None and read[arrival.input].original.sha256 != arrival.content_key:
                findings.append(finding("file-arriving", file=arrival.path))
            else:
                as_before = self.agenda.is_unchanged(arrival)
                new, said = earlier.new_in(read[arrival.input], arrival.path, self.since[arrival.key], as_before)
                findings += said
                if new:
                    kept.append(new)
                else:
                    self.stopped[arrival.key] = errors_among(said, self.run.request.strict)
        return replace(cleaned, sources=tuple(kept), findings=tuple(findings))

    def directly(self, arrivals: Arrivals) -> None:
        """The steps, without Prefect."""
        cleaned = self.drop_repeats(clean(load(self.select(arrivals), self.run.known_sizes, self.run.monitor)))
        stored = store_sources(cleaned, self.run)
        del cleaned  # the store has it now, and the models need the memory
        model_all(stored, self.run)


@contextmanager
def update_within(con: Connection, request: Request, agenda: Agenda, monitor: Monitor) -> Iterator[Update]:
    first_new = next_id(con, "sources", "source_id")
    since = {key: entry.since for key, entry in agenda.known.items()}
    since |= {item.key: first_new if why == CHANGED else since.get(item.key, 0) for item, why in agenda.to_read}
    with run_within(con, replace(request, jobs=[job for job, _ in agenda.jobs]), monitor) as run:
        update = Update(run, agenda, since)
        yield update
    ledger.write(con, dict(_entries(update)), agenda.gone)
    agenda.unchanged += sum(not errors for errors in update.stopped.values())
    if run.outcome.exit_status == FAILED and agenda.some_stored:  # the run never saw the files that are fine
        con.execute(f"UPDATE {S}.runs SET status = 'partial' WHERE run_id = {run.outcome.run_id}")


def _entries(update: Update) -> Iterator[tuple[Key, Entry]]:
    """For each input that was read to its end."""
    run = update.run
    context = ledger.context_of_refusals(run.con, run.request.strict)
    for arrival, _ in update.agenda.to_read:
        findings = update.stopped.get(arrival.key, run.findings_by_input.get(arrival.input))
        if findings is not None:
            errors = tuple(errors_among(findings, run.request.strict)[:MOST_ERRORS_QUOTED])
            entry = Entry(arrival.content_key, arrival.hints, errors, context if errors else code_version())
            yield arrival.key, replace(entry, since=update.since[arrival.key]) if entry.disputed else entry
