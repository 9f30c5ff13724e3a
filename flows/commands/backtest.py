"""`leslie backtest`."""

from typing import Annotated

import typer

from flows.cli import model_options as m
from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(backtest)


def backtest(
    db: o.Db = o.DEFAULT_DB,
    dataset: o.Dataset = "default",
    region: o.Regions = None,
    target_year: Annotated[
        list[int] | None, typer.Option(help="The count to project to. Default: the latest. Repeat it to pool several.")
    ] = None,
    base_year: Annotated[
        int | None,
        typer.Option(help="The last count that the fit sees. Default: five years or more before the target."),
    ] = None,
    ahead: Annotated[int | None, typer.Option(min=1, help="Or: the years from base to target.")] = None,
    from_year: m.FromYear = None,
    method: Annotated[list[str] | None, typer.Option(help="Test only this method. Repeatable.")] = None,
    open_age: m.OpenAge = None,
    class_width: m.ClassWidth = None,
) -> None:
    """Fit on earlier counts, project to a later one, and set each method's errors beside simple growth curves."""
    from leslie_tasks.core.errors import UsageError
    from leslie_tasks.core.request import Job
    from leslie_tasks.core.settings import settings_from
    from leslie_tasks.runs import backtesting

    if ahead and base_year:
        raise UsageError("Give --base-year or --ahead, not both.")
    settings = settings_from(
        method=method or backtesting.CANDIDATES,
        base_year=base_year,
        from_year=from_year,
        open_age=open_age,
        class_width=class_width,
    )
    backtesting.print_backtest(
        backtesting.backtest(db, Job(dataset, settings, "all", tuple(region or ())), target_year or (), ahead)
    )
