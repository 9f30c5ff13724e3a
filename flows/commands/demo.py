"""`leslie demo`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.BUILD)(demo)


def demo(
    db: o.Db = o.DEFAULT_DB,
    report: Annotated[Path | None, typer.Option(help="Default: leslie-demo.html, beside the store.")] = None,
    lang: o.Lang = "en",
    direct: Annotated[bool, typer.Option("--direct", hidden=True)] = False,  # the demo never needs Prefect
) -> None:
    """Five published studies, as published and by `auto`, side by side."""
    from leslie_tasks.core.console import print_findings, say
    from leslie_tasks.present.terminal.demo import demo_request, print_demo
    from leslie_tasks.present.terminal.outcome import report_outcome
    from leslie_tasks.runs.session import execute

    outcome = execute(demo_request(db))
    print_findings(item for item in outcome.findings if item.severity == "error")  # the table lists the warnings
    print_demo(db, outcome)
    report_outcome(db, outcome, report or db.with_name("leslie-demo.html"), lang)
    say(f"Stored in {db}.")
    say("`leslie show --dataset banyumas` explains each warning; `leslie run FILE` takes your own.")
    raise typer.Exit(outcome.exit_status)
