"""`leslie sql`."""

from typing import Annotated, Literal

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(sql)


def sql(
    query: Annotated[str, typer.Argument(help="A SELECT on the views; see docs/sql.md.")],
    db: o.Db = o.DEFAULT_DB,
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")] = "table",
) -> None:
    """Run a read-only query."""
    from leslie_tasks.present.terminal.sql import print_query

    print_query(db, query, form)
