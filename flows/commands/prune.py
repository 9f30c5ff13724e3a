"""`leslie prune`."""

from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.KEEP)(prune)


def prune(
    keep: Annotated[int, typer.Option(min=0, max=10**9, help="Superseded versions to keep of each model.")] = 0,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """Drop superseded models. Current models, sources and figures are kept."""
    from leslie_tasks.core.console import say
    from leslie_tasks.present.terminal.change_tables import counted
    from leslie_tasks.runs import pruning

    count = pruning.prune(db, keep, dry_run)
    say(f"{'Would drop' if dry_run else 'Dropped'} {counted(count, 'superseded model')} from {db}.")
