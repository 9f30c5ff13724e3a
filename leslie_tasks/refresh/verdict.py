"""What the screen shows of a refresh."""

from __future__ import annotations

from leslie_tasks.core.console import print_line, say
from leslie_tasks.present.terminal.change_tables import print_changes
from leslie_tasks.present.terminal.outcome import headline
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.refresh.steps import Refreshed


def print_refreshed(result: Refreshed) -> None:
    print_findings(result.findings)
    if result.dry_run and result.plan.to_read:
        rows = [(arrival.path, arrival.input.dataset, say.word(why)) for arrival, why in result.plan.to_read]
        print_table([say.word(name) for name in ("would read", "dataset", "why")], rows)
    if result.dry_run and result.plan.jobs:
        jobs = [(job.dataset, say.word(why)) for job, why in result.plan.jobs]
        print_table([say.word(name) for name in ("would model dataset", "why or what")], jobs)
    if result.changes:
        print_changes(result.changes)
    print_line(verdict(result))


def verdict(result: Refreshed) -> str:
    outcome, plan = result.outcome, result.plan
    if outcome:
        sentences = [headline(outcome, result.db)]
    else:
        sentences = [say("refresh-dry-run" if result.dry_run and plan.has_work else "refresh-nothing-new")]
    if plan.unchanged:
        sentences.append(say("refresh-unchanged", count=plan.unchanged))
    elif not (plan.has_work or result.findings):
        sentences.append(say("refresh-inbox-empty"))
    if result.report:
        sentences.append(say("keeping-wrote", path=result.report))
    if result.exit_status:
        sentences.append(say("refresh-see-errors"))
    return " ".join(sentences)
