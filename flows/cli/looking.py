"""Commands that print stored results."""

import json
from dataclasses import asdict
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from flows.cli import flags
from flows.cli.screen import Screen
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.core.settings import MODEL_OPTIONS

if TYPE_CHECKING:
    import pandas as pd

_MOST_TABLE_ROWS = 1000  # of `leslie sql`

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
    screen: Screen,
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """One model's rates, matrix, eigenvalues and projection, as tables. Others that match are named."""
    from flows.cli.outcomes import print_curves
    from leslie_tasks.present.content.screens.model_choice import model_heading, other_models
    from leslie_tasks.present.content.screens.show import check_part_names, model_findings, model_screen
    from leslie_tasks.present.queries.choosing import choose_models
    from leslie_tasks.present.queries.curves import has_only_totals
    from leslie_tasks.present.queries.models import read_model
    from leslie_tasks.store.access import reading

    check_part_names(parts or ())
    with reading(db, screen.monitor) as con:
        if selection == EVERYTHING and has_only_totals(con):
            print_curves(screen, con)
            return
        choice = choose_models(con, selection, screen.monitor)
        for row in choice.shown:
            model = read_model(con, row["model_id"])
            screen.show(model_heading(row, screen.say))
            screen.show(model_findings(model, screen.say), stderr=True)
            screen.show(model_screen(model, parts or (), screen.say))
    screen.show(other_models(choice, screen.say))


def explain(
    rate: Annotated[
        list[str] | None, typer.Argument(help="The rate, by class number or ages: a4, b_1, a 15-19.")
    ] = None,
    *,
    screen: Screen,
    age: Annotated[int | None, typer.Option(min=0, help="Or: the class that holds this age.")] = None,
    sex: Annotated[str | None, typer.Option(help="female (default) or male.")] = None,
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """Walk from an a or b back through its formula and the harmonised figures to file, sheet and cell."""
    from leslie_tasks.present.content.screens.explain import explanation, parse_question
    from leslie_tasks.present.content.screens.model_choice import model_heading, other_models
    from leslie_tasks.present.queries.choosing import choose_models
    from leslie_tasks.present.queries.explanation import read_evidence
    from leslie_tasks.store.access import reading

    question = parse_question(" ".join(rate or ()), age, sex)
    with reading(db, screen.monitor) as con:
        choice = choose_models(con, selection, screen.monitor)
        for row in choice.shown:
            screen.show(model_heading(row, screen.say))
            screen.show(explanation(read_evidence(con, row["model_id"]), question, screen.say))
    screen.show(other_models(choice, screen.say))


def compare(
    *,
    screen: Screen,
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
    from leslie_tasks.present.content.screens.comparison import ROWS_SHOWN, ranking_parts, split_parts
    from leslie_tasks.present.queries.lambda_split import NoSplit, split_between
    from leslie_tasks.present.queries.ranking import common_year, default_sort, ranking
    from leslie_tasks.store.access import reading
    from leslie_tasks.store.selected import select_models

    with reading(db, screen.monitor) as con:
        models = select_models(con, selection, screen.monitor)
        if split:
            difference = split_between(con, models, selection)
            if form == "table":
                screen.show(split_parts(difference, screen.say))
            else:
                _print_frame(screen, form, difference.classes)
            return
        order = sort or default_sort(models)
        rows = ranking(con, models, common_year(models, year), order, reverse)
        if form != "table":
            _print_frame(screen, form, rows.iloc[:limit])
            return
        screen.show(ranking_parts(rows, limit or ROWS_SHOWN, order, screen.say))
        if len(models) == 2:
            try:
                screen.show(split_parts(split_between(con, models, selection), screen.say))
            except NoSplit as reason:
                screen.line(reason.worded(screen.say.code))


def _print_frame(screen: Screen, form: str, frame: "pd.DataFrame") -> None:
    plain = frame.astype(object).where(frame.notna(), None)
    screen.data(form, list(plain.columns), (list(row.values()) for row in plain.to_dict("records")))


def diff(
    screen: Screen,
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
    from leslie_tasks.present.content.screens.changes import change_tables, runs_compared
    from leslie_tasks.present.queries.diff import read_changes
    from leslie_tasks.present.render.markdown import as_markdown
    from leslie_tasks.store.access import reading

    with reading(db, screen.monitor) as con:
        changes = read_changes(con, first, second, region or [], dataset or [], limit)
    if form == "json":
        screen.write(json.dumps(asdict(changes), indent=1) + "\n")
    elif form == "markdown":
        screen.write(as_markdown(runs_compared(changes, screen.say), change_tables(changes, screen.say)))
    else:
        screen.line(runs_compared(changes, screen.say))
        screen.show(change_tables(changes, screen.say))
        if changes.pruned:
            screen.notice(Message("diff-pruned"))


def sql(
    screen: Screen,
    query: Annotated[str, typer.Argument(help="A SELECT on the views; see docs/sql.md.")],
    db: flags.Db = flags.DEFAULT_DB,
    form: flags.DataFormat = "table",
) -> None:
    """Run a read-only query."""
    from leslie_tasks.present.content.screens.listings import query_listing
    from leslie_tasks.present.queries.user_sql import query_result

    with query_result(db, query, screen.monitor) as (header, rows):
        if form != "table":
            screen.data(form, header, rows)
            return
        screen.show([query_listing(header, islice(rows, _MOST_TABLE_ROWS))])
        if next(rows, None):
            screen.notice(Message("sql-more-rows", most=_MOST_TABLE_ROWS))


def backtest(
    *,
    screen: Screen,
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
    from leslie_tasks.present.content.screens.backtest import backtest_table
    from leslie_tasks.runs import backtesting

    if ahead and base_year:
        raise UsageError(Message("backtest-base-year-and-ahead"))
    settings = settings_from(options | {"method": method or backtesting.CANDIDATES, "base_year": base_year})
    job = Job(dataset, settings, "all", tuple(region or ()))
    rows = backtesting.backtest(db, job, target_year or (), ahead, screen.monitor)
    screen.findings(rows.attrs.get("findings", ()))
    screen.show([backtest_table(rows, backtesting.summary(rows), screen.say)])
