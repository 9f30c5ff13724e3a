"""What the screen shows of a refresh."""

from __future__ import annotations

from leslie_tasks.core.console import print_line
from leslie_tasks.core.numbers import counted
from leslie_tasks.present.terminal.change_tables import print_changes
from leslie_tasks.present.terminal.outcome import headline
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.refresh.steps import Refreshed


def print_refreshed(result: Refreshed) -> None:
    print_findings(result.findings)
    if result.dry_run and result.plan.to_read:
        rows = [(arrival.path, arrival.input.dataset, reason) for arrival, reason in result.plan.to_read]
        print_table(["would read", "dataset", "why"], rows)
    if result.dry_run and result.plan.jobs:
        print_table(["would model dataset", "why or what"], [(job.dataset, why) for job, why in result.plan.jobs])
    if result.changes:
        print_changes(result.changes)
    print_line(verdict(result))


def verdict(result: Refreshed) -> str:
    outcome, plan = result.outcome, result.plan
    if outcome:
        text = headline(outcome, result.db)
    else:
        text = "Dry run: nothing was stored." if result.dry_run and plan.has_work else "Nothing new."
    if plan.unchanged:
        text += f" {counted(plan.unchanged, 'input')} unchanged."
    elif not (plan.has_work or result.findings):
        text += " The inbox is empty."
    if result.report:
        text += f" Wrote {result.report}."
    return text + (" See the errors." if result.exit_status else "")
