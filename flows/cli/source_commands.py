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
    dataset: flags.Datasets = None,
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """List the sources. The word `list` may be left out."""
    from leslie_tasks.present.terminal import source_list
    from leslie_tasks.present.terminal.printing import print_table

    print_table(source_list.HEADER, source_list.list_sources(db, dataset or ()))


@group.command()
@flags.with_declared_flags
def retract(
    screen: Screen,
    source: Annotated[list[int], typer.Argument(help="Ids, from `leslie sources`.")],
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Withdraw sources and the models that used them. Figures that they superseded become current again."""
    from leslie_tasks.core.console import print_line, say
    from leslie_tasks.present.terminal.change_tables import print_changes
    from leslie_tasks.present.terminal.printing import print_findings
    from leslie_tasks.refresh import retraction
    from leslie_tasks.store.changes import changes_of_run

    outcome, not_rebuilt = retraction.retract(db, source, screen.monitor)
    print_findings(outcome.findings)
    print_changes(changes_of_run(db, outcome.run_id))
    print_line(say("retract-done", run=outcome.run_id, count=outcome.retracted, db=db))
    for name in not_rebuilt:
        print_line(say("retract-rebuild", command="leslie run" + ("" if name == "default" else f" --dataset {name}")))
    raise typer.Exit(outcome.exit_status)


@group.command()
@flags.with_declared_flags
def get(
    source: Annotated[int, typer.Argument(help="Its id, from `leslie sources`.")],
    out: Annotated[Path | None, typer.Option(help="A file, a folder, or - for stdout. Default: its own name.")] = None,
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Write a source back out, byte for byte as it was received."""
    from leslie_tasks.core.console import print_line, say
    from leslie_tasks.present.terminal.source_list import save_original

    if written := save_original(db, source, out):
        print_line(say("keeping-wrote", path=written))
