"""Commands that print stored results."""

from typing import Annotated, Any, Literal

import typer

from flows.cli import flags
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.core.settings import MODEL_OPTIONS

Sort = Literal[
    "growth", "lambda1", "nrr", "momentum-closed", "r0", "momentum", "total", "change", "ageing", "region", "base-year"
]


def show(
    parts: Annotated[
        list[str] | None,
        typer.Argument(
            help="summary, rates, matrix, eigenvalues, stable, transients, projection or components. Default: all."
        ),
    ] = None,
    *,
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """One model's rates, matrix, eigenvalues and projection, as tables. Others that match are named."""
    from leslie_tasks.present.terminal import show

    show.show(db, selection, parts or ())


def explain(
    rate: Annotated[
        list[str] | None, typer.Argument(help="The rate, by class number or ages: a4, b_1, a 15-19.")
    ] = None,
    *,
    age: Annotated[int | None, typer.Option(min=0, help="Or: the class that holds this age.")] = None,
    sex: Annotated[str | None, typer.Option(help="female (default) or male.")] = None,
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """Walk from an a or b back through its formula and the harmonised figures to file, sheet and cell."""
    from leslie_tasks.present.terminal import explain

    explain.explain(db, selection, " ".join(rate or ()), age, sex)


def compare(
    *,
    year: Annotated[
        int | None, typer.Option("--year", help="Compare totals in this year. Default: the last that most reach.")
    ] = None,
    sort: Annotated[Sort | None, typer.Option("--sort", help="Default: long-run growth, highest first.")] = None,
    reverse: Annotated[bool, typer.Option("--reverse", help="Sort the other way.")] = False,
    limit: Annotated[int | None, typer.Option("--limit", min=1, help="Rows. Default: 40 in a table, else all.")] = None,
    split: Annotated[bool, typer.Option("--split", help="Only the split of two models' lambda1 by age.")] = False,
    form: flags.DataFormat = "table",
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """Rank regions, years, methods or scenarios. For two models, show why their lambda1 differ."""
    from leslie_tasks.present.terminal.comparison import ComparisonOptions, print_comparison

    print_comparison(db, selection, ComparisonOptions(year, sort, reverse, limit, form, split))


def diff(
    first: Annotated[
        int | None, typer.Argument(metavar="[FROM_RUN]", help="0 is the empty store. Default: before the last change.")
    ] = None,
    second: Annotated[int | None, typer.Argument(metavar="[TO_RUN]", help="Default: the last run.")] = None,
    region: flags.Regions = None,
    dataset: flags.Datasets = None,
    limit: Annotated[
        int, typer.Option(min=0, max=flags.MOST_ROWS, help="The most rows in each table; 0 shows all.")
    ] = 40,
    form: Annotated[Literal["table", "markdown", "json"], typer.Option("--format", help="How to print it.")] = "table",
    db: flags.Db = flags.DEFAULT_DB,
) -> None:
    """Show which figures changed between two runs, and what that did to lambda1 and the projections."""
    from leslie_tasks.present.terminal.diff import print_diff

    print_diff(db, first, second, region or [], dataset or [], limit, form)


def sql(
    query: Annotated[str, typer.Argument(help="A SELECT on the views; see docs/sql.md.")],
    db: flags.Db = flags.DEFAULT_DB,
    form: flags.DataFormat = "table",
) -> None:
    """Run a read-only query."""
    from leslie_tasks.present.terminal.sql import print_query

    print_query(db, query, form)


def backtest(
    *,
    db: flags.Db = flags.DEFAULT_DB,
    dataset: flags.Dataset = "default",
    region: flags.Regions = None,
    target_year: Annotated[
        list[int] | None, typer.Option(help="The count to project to. Default: the latest. Repeat it to pool several.")
    ] = None,
    base_year: Annotated[
        int | None,
        typer.Option(help="The last count that the fit sees. Default: five years or more before the target."),
    ] = None,
    ahead: Annotated[int | None, typer.Option(min=1, help="Or: the years from base to target.")] = None,
    method: Annotated[list[str] | None, typer.Option(help="Test only this method. Repeatable.")] = None,
    options: Annotated[dict[str, Any], flags.Flags(MODEL_OPTIONS, only=("from_year", "open_age", "class_width"))],
) -> None:
    """Fit on earlier counts, project to a later one, and set each method's errors beside simple growth curves."""
    from leslie_tasks.core.parsing import settings_from
    from leslie_tasks.core.request import Job
    from leslie_tasks.present.terminal.backtest_table import print_backtest
    from leslie_tasks.runs import backtesting

    if ahead and base_year:
        raise UsageError("Give --base-year or --ahead, not both.")
    settings = settings_from(options | {"method": method or backtesting.CANDIDATES, "base_year": base_year})
    rows = backtesting.backtest(db, Job(dataset, settings, "all", tuple(region or ())), target_year or (), ahead)
    print_backtest(rows, backtesting.summary(rows))
