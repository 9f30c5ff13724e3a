"""`leslie serve`."""

from typing import Annotated

import typer

from flows.cli import options as o
from flows.commands.refresh import ConfigFile, OtherDb


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.KEEP)(serve)


def serve(
    config: ConfigFile = None,
    db: OtherDb = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="For the Prefect server, on 127.0.0.1.")] = 4200,
    create_pool: Annotated[
        bool, typer.Option("--create-pool", help="Only make the work pool that prefect.yaml names.")
    ] = False,
) -> None:
    """Refresh now, then on the schedule in leslie.toml. Starts a Prefect server unless one is configured."""
    from flows.serving import supervisor as serving
    from leslie_tasks.refresh.config import load_config

    if create_pool:
        serving.create_pool()
    else:
        serving.serve(load_config(config), db, port)
