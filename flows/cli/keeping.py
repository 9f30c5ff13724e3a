"""Commands that keep the store current."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import flags
from flows.cli.screen import Screen
from leslie_tasks.core.monitor import Monitor

ConfigFile = Annotated[
    Path | None, typer.Option("--config", envvar="LESLIE_CONFIG", help="Default: leslie.toml in this folder.")
]
OtherDb = Annotated[Path | None, typer.Option("--db", envvar="LESLIE_DB", help="Default: the store in leslie.toml.")]


def init(screen: Screen, folder: Annotated[Path, typer.Argument(help="The project's folder.")] = Path()) -> None:
    """Write a commented leslie.toml, an inbox and input templates. Nothing is overwritten."""
    from leslie_tasks.refresh.new_project import init_project

    made = init_project(folder)
    for path in made:
        screen.line(screen.say("init-made", path=path))
    if not any(path.suffix == ".toml" for path in made):
        screen.line(screen.say("init-left", path=folder / "leslie.toml"))
    next_step = "init-next" if folder == Path() else "init-next-there"
    screen.line(screen.say(next_step, inbox=folder / "inbox", folder=folder))


def refresh(
    screen: Screen,
    config: ConfigFile = None,
    db: OtherDb = None,
    direct: flags.Direct = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Say what would be read and modelled.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Read every input again and check every region.")] = False,
) -> None:
    """Take in what is new or changed in the inbox and the WebAPI sources, and rebuild what depends on it."""
    from flows.launch import refresh_through_prefect
    from leslie_tasks.present.content.screens.changes import change_tables
    from leslie_tasks.refresh.config import load_config
    from leslie_tasks.refresh.steps import run_refresh
    from leslie_tasks.refresh.verdict import plan_listings, verdict

    project = load_config(config)  # a faulty file is refused before Prefect starts
    if direct or dry_run:
        result = run_refresh(project, db, force=force, dry_run=dry_run, monitor=screen.monitor)
    else:
        result = refresh_through_prefect(project.path, db, force, screen.monitor)
    screen.findings(result.findings)
    if result.dry_run:
        screen.show(plan_listings(result, screen.say))
    if result.changes:
        screen.show(change_tables(result.changes, screen.say))
    screen.line(verdict(result, screen.say))
    raise typer.Exit(result.exit_status)


def serve(
    screen: Screen,
    config: ConfigFile = None,
    db: OtherDb = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="For the Prefect server, on 127.0.0.1.")] = 4200,
    create_pool: Annotated[
        bool, typer.Option("--create-pool", help="Only make the work pool that prefect.yaml names.")
    ] = False,
) -> None:
    """Refresh now, then on the schedule in leslie.toml. Starts a Prefect server unless one is configured."""
    from flows.serving import supervisor
    from leslie_tasks.refresh.config import load_config

    on_stdout = Monitor(lambda notice: screen.line(notice.worded(screen.say.code)))
    if create_pool:
        supervisor.create_pool(on_stdout)
    else:
        supervisor.serve(load_config(config), db, port, screen.say.code, on_stdout)


def prune(
    screen: Screen,
    keep: Annotated[
        int, typer.Option(min=0, max=flags.MOST_ROWS, help="Superseded versions to keep of each model.")
    ] = 0,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Drop superseded models. Current models, sources and figures are kept."""
    from leslie_tasks.runs import pruning

    count = pruning.prune(db, keep, dry_run, screen.monitor)
    screen.line(screen.say("prune-would-drop" if dry_run else "prune-dropped", count=count, db=db))
