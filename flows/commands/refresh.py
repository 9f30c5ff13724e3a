"""`leslie refresh`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli import options as o

ConfigFile = Annotated[
    Path | None, typer.Option("--config", envvar="LESLIE_CONFIG", help="Default: leslie.toml in this folder.")
]
OtherDb = Annotated[Path | None, typer.Option("--db", envvar="LESLIE_DB", help="Default: the store in leslie.toml.")]


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.KEEP)(refresh)


def refresh(
    config: ConfigFile = None,
    db: OtherDb = None,
    direct: o.Direct = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would be read and modelled.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Read every input again and check every region.")] = False,
) -> None:
    """Take in what is new or changed in the inbox and the WebAPI sources, and rebuild what depends on it."""
    from leslie_tasks.refresh.config import load_config
    from leslie_tasks.refresh.steps import run_refresh
    from leslie_tasks.refresh.verdict import print_refreshed

    project = load_config(config)  # a faulty file is refused before Prefect starts
    if direct or dry_run:
        result = run_refresh(project, db, force=force, dry_run=dry_run)
    else:
        result = _through_prefect(project.path, db, force)
    print_refreshed(result)
    raise typer.Exit(result.exit_status)


def _through_prefect(config: Path, db: Path | None, force: bool) -> Any:
    from flows.cli.launch import quiet_prefect
    from leslie_tasks.refresh.steps import RefreshFailed

    with quiet_prefect():
        from flows.refresh import refresh as flow

        try:
            return flow(str(config), str(db) if db else None, force)
        except RefreshFailed as failed:
            return failed.result
