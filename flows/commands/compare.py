"""`leslie compare`."""

from typing import Annotated, Literal

import typer

from flows.cli import options as o

Sort = Literal["growth", "lambda1", "r0", "momentum", "total", "change", "ageing", "region", "base-year"]


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(compare)


def compare(
    year: Annotated[
        int | None, typer.Option("--year", help="Compare totals in this year. Default: the last that most reach.")
    ] = None,
    sort: Annotated[Sort | None, typer.Option("--sort", help="Default: long-run growth, highest first.")] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Sort the other way.")] = False,
    limit: Annotated[int | None, typer.Option("--limit", min=1, help="Rows. Default: 40 in a table, else all.")] = None,
    split: Annotated[bool, typer.Option("--split", help="Only the split of two models' lambda1 by age.")] = False,
    form: Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="How to print it.")] = "table",
    db: o.Db = o.DEFAULT_DB,
    region: o.OfRegions = None,
    dataset: o.OfDatasets = None,
    method: o.OfMethods = None,
    scenario: o.OfScenarios = None,
    base_year: o.OfBaseYears = None,
    model: o.OfModels = None,
) -> None:
    """Rank regions, years, methods or scenarios. For two models, show why their lambda1 differ."""
    from leslie_tasks.present.terminal.comparison import Layout, print_comparison
    from leslie_tasks.store.selected import Selection

    selection = Selection(region or (), dataset or (), method or (), scenario or (), base_year or (), model or ())
    print_comparison(db, selection, Layout(year, sort, reverse, limit, form, split))
