"""`leslie demo`."""

from typing import Annotated

import typer

from flows import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.BUILD)(demo)


def demo(
    db: o.Db = o.DEFAULT_DB,
    direct: Annotated[bool, typer.Option("--direct", hidden=True)] = False,  # the demo never needs Prefect
) -> None:
    """Five published studies, as published and by `auto`, side by side."""
    from leslie_tasks.demo import demo_request, print_demo
    from leslie_tasks.pipeline import execute
    from leslie_tasks.terminal import print_findings, say

    outcome = execute(demo_request(db))
    print_findings(item for item in outcome.findings if item.severity != "note")
    print_demo(db, outcome)
    say(f"Stored in {db}. Next: leslie show --dataset banyumas, or leslie run YOUR_FILES")
    raise typer.Exit(outcome.exit_status)
