"""What the screen shows when a run ends."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from leslie_tasks.core.console import print_line
from leslie_tasks.core.exit_status import FAILED, PARTLY_DONE
from leslie_tasks.core.numbers import counted, number
from leslie_tasks.core.request import Outcome
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.store.access import reading

MODELS_SHOWN = 40


def headline(outcome: Outcome, db: Path | str) -> str:
    parts = [counted(outcome.sources_added, "new source"), counted(outcome.models_built, "new model")]
    if reused := len(outcome.model_ids) - outcome.models_built:
        parts.append(f"{reused:,} already built")
    return f"Run {outcome.run_id}: {', '.join(parts)}, in {db}."


def print_outcome(db: Path | str, outcome: Outcome) -> None:
    """Findings on stderr; the models, and what was stored, on stdout."""
    print_findings(outcome.findings)
    if outcome.model_ids:
        print_models(db, outcome.model_ids)
    if outcome.exit_status == FAILED:
        print_line(f"Nothing was stored: run {outcome.run_id} is recorded as failed.", stderr=True)
    elif outcome.exit_status == PARTLY_DONE:
        print_line(f"{headline(outcome, db)} Part was refused: see the errors.")
    else:
        print_line(headline(outcome, db))


def print_report_written(out: Path) -> None:
    print_line(f"Wrote {out}. Open it in a browser.")


def model_summaries(db: Path | str, model_ids: list[int], most: int) -> list[dict[str, Any]]:
    """The first `most` models, each with its long run and its persons at both ends."""
    with reading(db) as con:
        cursor = con.execute(
            """SELECT model_id, region, method, scenario, sex, lambda1, annual_growth,
                      base_year, base_total, horizon_year, horizon_total
               FROM comparison WHERE model_id IN (SELECT unnest(?)) ORDER BY region, model_id""",
            [sorted(model_ids)[:most]],
        )
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def print_models(db: Path | str, model_ids: list[int]) -> None:
    """One line for each model, up to MODELS_SHOWN."""
    print_table(
        ["model", "region", "method", "lambda1", "a year", "from", "persons", "to", "persons"],
        [
            (
                model["model_id"],
                model["region"] + (" (females)" if model["sex"] == "female" else ""),
                model["method"] + ("" if model["scenario"] == BASELINE else f", {model['scenario']}"),
                number(model["lambda1"], ".4f"),
                number(model["annual_growth"], "+.2%"),
                model["base_year"],
                number(model["base_total"]),
                model["horizon_year"],
                number(model["horizon_total"]),
            )
            for model in model_summaries(db, model_ids, MODELS_SHOWN)
        ],
    )
    if len(model_ids) > MODELS_SHOWN:
        print_line(f"... and {len(model_ids) - MODELS_SHOWN:,} more: see `leslie compare`.")
