"""What a refresh did, or would do, in words."""

from __future__ import annotations

from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import Listing
from leslie_tasks.present.content.screens.changes import headline
from leslie_tasks.refresh.steps import Refreshed


def plan_listings(result: Refreshed, say: Language) -> list[Listing]:
    """List the inputs that a dry run would read and the datasets that it would model, each with the reason."""
    to_read = [(arrival.path, arrival.input.dataset, say.word(why)) for arrival, why in result.plan.to_read]
    to_model = [(job.dataset, say.word(why)) for job, why in result.plan.jobs]
    listings = [
        Listing(say.words("would read", "dataset", "why"), to_read),
        Listing(say.words("would model dataset", "why or what"), to_model),
    ]
    return [listing for listing in listings if listing.rows]


def verdict(result: Refreshed, say: Language) -> str:
    """Sum the refresh up in one line."""
    outcome, plan = result.outcome, result.plan
    if outcome:
        sentences = [headline(outcome, result.db, say)]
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
