"""`leslie sources`: the files and responses that a store holds."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import flags
from flows.cli.screen import Screen

group = typer.Typer(cls=flags.ListByDefault, help="List the loaded files; retract one; get its bytes back.")


@group.command("list")
@flags.with_declared_flags
def list_sources(
    screen: Screen,
    dataset: flags.Datasets = None,
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """List the sources. The word `list` may be left out."""
    from leslie_tasks.present.content.screens.listings import source_listing
    from leslie_tasks.present.queries import sources
    from leslie_tasks.store.access import reading

    with reading(db, screen.monitor) as con:
        screen.show([source_listing(sources.list_sources(con, dataset or ()), screen.say)])


@group.command()
@flags.with_declared_flags
def retract(
    screen: Screen,
    source: Annotated[list[int], typer.Argument(help="Ids, from `leslie sources`.")],
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Withdraw sources and the models that used them. Figures that they superseded become current again."""
    from leslie_tasks.present.content.screens.changes import change_tables
    from leslie_tasks.refresh import retraction
    from leslie_tasks.store.changes import changes_of_run

    outcome, not_rebuilt = retraction.retract(db, source, screen.monitor)
    screen.findings(outcome.findings)
    screen.show(change_tables(changes_of_run(db, outcome.run_id, screen.monitor), screen.say))
    screen.line(screen.say("retract-done", run=outcome.run_id, count=outcome.retracted, db=db))
    for name in not_rebuilt:
        command = "leslie run" if name == "default" else f"leslie run --dataset {name}"
        screen.line(screen.say("retract-rebuild", command=command))
    raise typer.Exit(outcome.exit_status)


@group.command()
@flags.with_declared_flags
def get(
    screen: Screen,
    source: Annotated[int, typer.Argument(help="Its id, from `leslie sources`.")],
    out: Annotated[Path | None, typer.Option(help="A file, a folder, or - for stdout. Default: its own name.")] = None,
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Write a source back out, byte for byte as it was received."""
    from leslie_tasks.present.export.originals import read_original, save_original

    name, data = read_original(db, source, screen.monitor)
    if str(out) == "-":
        screen.write(data)
    else:
        screen.line(screen.say("keeping-wrote", path=save_original(name, data, out or Path())))
