"""`leslie diff`."""

from typing import Annotated, Literal

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(diff)


def diff(
    first: Annotated[
        int | None, typer.Argument(metavar="[FROM_RUN]", help="0 is the empty store. Default: before the last change.")
    ] = None,
    second: Annotated[int | None, typer.Argument(metavar="[TO_RUN]", help="Default: the last run.")] = None,
    region: o.Regions = None,
    dataset: Annotated[list[str] | None, typer.Option(help="Only this dataset. Repeatable.")] = None,
    limit: Annotated[int, typer.Option(min=0, max=10**9, help="The most rows in each table; 0 shows all.")] = 40,
    form: Annotated[Literal["table", "markdown", "json"], typer.Option("--format", help="How to print it.")] = "table",
    db: o.Db = o.DEFAULT_DB,
) -> None:
    """Show which figures changed between two runs, and what that did to lambda1 and the projections."""
    from leslie_tasks.present.terminal.diff import print_diff

    print_diff(db, first, second, region or [], dataset or [], limit, form)
