"""What several commands print when their work is done."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from flows.cli.screen import Screen
from leslie_tasks.core.exit_status import FAILED, PARTLY_DONE
from leslie_tasks.core.request import Outcome
from leslie_tasks.core.selection import EVERYTHING
from leslie_tasks.present.content.screens.changes import headline
from leslie_tasks.present.content.screens.outcome import MOST_CURVE_REGIONS, MOST_MODELS, growth_curves, models_built
from leslie_tasks.present.queries.curves import curve_rows, has_only_totals
from leslie_tasks.present.queries.runs import model_summaries
from leslie_tasks.store.access import reading
from leslie_tasks.store.selected import select_totals_only


def print_outcome(screen: Screen, db: Path, outcome: Outcome, all_findings: bool) -> None:
    """Print a run's findings, then its models or growth curves, and then what it stored."""
    say = screen.say
    screen.findings(outcome.findings, every=all_findings)
    if outcome.exit_status == FAILED:
        screen.line(say("run-failed", run=outcome.run_id), stderr=True)
        return
    with reading(db, screen.monitor) as con:
        if outcome.model_ids:
            summaries = model_summaries(con, outcome.model_ids, MOST_MODELS)
            screen.show(models_built(summaries, len(outcome.model_ids), say))
        elif has_only_totals(con, outcome.source_ids):
            print_curves(screen, con, outcome.source_ids)
    partly = f" {say('run-partly')}" if outcome.exit_status == PARTLY_DONE else ""
    screen.line(headline(outcome, db, say) + partly)


def print_curves(screen: Screen, con: Connection, source_ids: Sequence[int] = ()) -> None:
    """Print the growth curves of the regions in these sources, or in all, that have only totals."""
    regions = select_totals_only(con, EVERYTHING, source_ids)
    screen.show(growth_curves(curve_rows(con, regions[:MOST_CURVE_REGIONS]), len(regions), screen.say))
