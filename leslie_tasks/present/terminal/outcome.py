"""What the screen shows when a run ends."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.exit_status import FAILED, PARTLY_DONE
from leslie_tasks.core.request import Outcome
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.present.terminal.curves import has_only_totals, print_curves
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.store.access import reading
from schemas.vocabulary import LEVELS

MODELS_SHOWN = 40


def headline(outcome: Outcome, db: Path | str) -> str:
    reused = len(outcome.model_ids) - outcome.models_built
    return say("run-headline", outcome=outcome, reused=say("run-reused", count=reused) if reused else "", db=db)


def print_outcome(db: Path | str, outcome: Outcome, *, until: int | None = None, all_findings: bool = False) -> None:
    """Findings on stderr; the models or else the growth curves, and what was stored, on stdout."""
    print_findings(outcome.findings, every=all_findings)
    if outcome.model_ids:
        print_models(db, outcome.model_ids)
    elif outcome.exit_status != FAILED and has_only_totals(db, outcome.source_ids):
        print_curves(db, outcome.source_ids or None, until)
    if outcome.exit_status == FAILED:
        print_line(say("run-failed", run=outcome.run_id), stderr=True)
    elif outcome.exit_status == PARTLY_DONE:
        print_line(f"{headline(outcome, db)} {say('run-partly')}")
    else:
        print_line(headline(outcome, db))


def model_summaries(db: Path | str, model_ids: list[int], most: int) -> list[dict[str, Any]]:
    """The first `most` models, widest areas first, each with its long run and its persons at both ends."""
    with reading(db) as con:
        cursor = con.execute(
            """SELECT model_id, region, method, scenario, sex, lambda1, annual_growth,
                      base_year, base_total, horizon_year, horizon_total
               FROM comparison WHERE model_id IN (SELECT unnest(?))
               ORDER BY list_position(?, level), region, model_id""",
            [sorted(model_ids)[:most], list(LEVELS)],
        )
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def print_models(db: Path | str, model_ids: list[int]) -> None:
    """One line for each model, up to MODELS_SHOWN."""
    print_table(
        say.words("model", "region", "method", "lambda1", "a year", "from", "persons", "to", "persons"),
        [
            (
                model["model_id"],
                model["region"] + (f" ({say.word('females')})" if model["sex"] == "female" else ""),
                model["method"] + ("" if model["scenario"] == BASELINE else f", {model['scenario']}"),
                say.number(model["lambda1"], ".4f"),
                say.number(model["annual_growth"], "+.2%"),
                model["base_year"],
                say.number(model["base_total"]),
                model["horizon_year"],
                say.number(model["horizon_total"]),
            )
            for model in model_summaries(db, model_ids, MODELS_SHOWN)
        ],
    )
    if len(model_ids) > MODELS_SHOWN:
        print_line(say("models-more", count=len(model_ids) - MODELS_SHOWN))
