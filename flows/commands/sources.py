"""`leslie sources`: the files and responses that a store holds."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import options as o
from flows.commands.regions import _ListByDefault


def register(app: typer.Typer) -> None:
    group = typer.Typer(cls=_ListByDefault, help="List the loaded files; retract one; get its bytes back.")
    group.command("list")(list_sources)
    group.command()(retract)
    group.command()(get)
    app.add_typer(group, name="sources", rich_help_panel=o.KEEP)


def list_sources(
    dataset: Annotated[list[str] | None, typer.Option(help="Only this dataset. Repeatable.")] = None,
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """List the sources. The word `list` may be left out."""
    from leslie_tasks.core.console import print_table
    from leslie_tasks.refresh import retraction

    print_table(retraction.HEADER, retraction.list_sources(db, dataset or ()))


def retract(
    source: Annotated[list[int], typer.Argument(help="Ids, from `leslie sources`.")], db: o.Db = o.DEFAULT_DB
) -> None:
    """Withdraw sources and the models that used them. Figures that they superseded become current again."""
    from leslie_tasks.core.console import print_findings, say
    from leslie_tasks.present.terminal.change_tables import counted, print_changes
    from leslie_tasks.refresh import retraction
    from leslie_tasks.store.changes import changes_of_run

    outcome, not_rebuilt = retraction.retract(db, source)
    print_findings(outcome.findings)
    print_changes(changes_of_run(db, outcome.run_id))
    say(f"Run {outcome.run_id}: {counted(outcome.retracted, 'source')} retracted, in {db}.")
    for name in not_rebuilt:
        say(f"`leslie run{'' if name == 'default' else f' --dataset {name}'}` builds models from what remains.")
    raise typer.Exit(outcome.exit_status)


def get(
    source: Annotated[int, typer.Argument(help="Its id, from `leslie sources`.")],
    out: Annotated[Path | None, typer.Option(help="A file, a folder, or - for stdout. Default: its own name.")] = None,
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """Write a source back out, byte for byte as it was received."""
    from leslie_tasks.core.console import say
    from leslie_tasks.refresh.retraction import save_original

    if written := save_original(db, source, out):
        say(f"Wrote {written}.")
