"""What the screen shows when a run ends."""

from __future__ import annotations

from pathlib import Path

from leslie_tasks.core.console import print_findings, print_table, say
from leslie_tasks.core.request import Outcome
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import chosen

MODELS_SHOWN = 40


def print_outcome(db: Path | str, outcome: Outcome) -> None:
    """Findings on stderr; the models, and what was stored, on stdout."""
    print_findings(outcome.findings)
    if outcome.model_ids:
        print_models(db, outcome.model_ids)
    if outcome.exit_status == 1:
        say(f"Nothing was stored: run {outcome.run_id} is recorded as failed.", stderr=True)
        return
    text = f"Run {outcome.run_id}: {_counted(outcome.sources_added, 'new source')}, "
    text += _counted(outcome.models_built, "new model")
    if reused := len(outcome.model_ids) - outcome.models_built:
        text += f", {reused:,} already built"
    say(f"{text}, in {db}." + (" Part was refused: see the errors." if outcome.exit_status else ""))


def report_outcome(db: Path, outcome: Outcome, out: Path, lang: str) -> None:
    """The HTML report on a run's models, if it has any."""
    from leslie_tasks.present.report.html import write_report
    from leslie_tasks.store.selected import Selection

    if outcome.model_ids:
        write_report(db, out, Selection(model_ids=outcome.model_ids), lang)
        say(f"Wrote {out}. Open it in a browser.")


def _counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def print_models(db: Path | str, model_ids: list[int]) -> None:
    """One line for each model, up to MODELS_SHOWN."""
    with reading(db) as con, chosen(con, sorted(model_ids)[:MODELS_SHOWN]) as these:
        rows = con.execute(
            f"""SELECT m.model_id, m.region, m.method, m.scenario, m.lambda1, m.annual_growth, i.sex,
                       min(i.year), arg_min(i.total, i.year), max(i.year), arg_max(i.total, i.year)
                FROM models m JOIN (FROM indicators WHERE model_id IN {these}) i USING (model_id)
                GROUP BY ALL ORDER BY m.region, m.model_id"""
        ).fetchall()
    print_table(
        ["model", "region", "method", "lambda1", "a year", "from", "persons", "to", "persons"],
        [
            (
                model_id,
                region + (" (females)" if sex == "female" else ""),
                method + ("" if scenario == "baseline" else f", {scenario}"),
                f"{lambda1:.4f}",
                f"{growth:+.2%}",
                first,
                persons(start),
                last,
                persons(end),
            )
            for model_id, region, method, scenario, lambda1, growth, sex, first, start, last, end in rows
        ],
    )
    if len(model_ids) > MODELS_SHOWN:
        say(f"... and {len(model_ids) - MODELS_SHOWN:,} more: see `leslie compare`.")


def persons(value: float) -> str:
    return f"{value:,.0f}" if value < 1e13 else f"{value:.3e}"
