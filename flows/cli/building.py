"""Commands that load files and build models."""

from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli import flags
from flows.cli.screen import Screen
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.options import options_of
from leslie_tasks.core.settings import MODEL_OPTIONS


def demo(
    screen: Screen,
    db: flags.Db = flags.DEFAULT_DB,
    report: Annotated[Path | None, typer.Option(help="Default: leslie-demo.html, beside the store.")] = None,
    lang: flags.Lang = "en",
    direct: flags.AlwaysDirect = False,
) -> None:
    """Five published studies, as published and by `auto`, side by side."""
    from leslie_tasks.core.console import print_line, say
    from leslie_tasks.core.findings import errors_among
    from leslie_tasks.present.report.of_run import report_run
    from leslie_tasks.present.safe_files import check_report_path
    from leslie_tasks.present.terminal.demo import print_demo
    from leslie_tasks.present.terminal.printing import print_findings, print_report_written
    from leslie_tasks.runs.direct import execute
    from leslie_tasks.runs.studies import demo_request, studies

    report = report or db.with_name("leslie-demo.html")
    check_report_path(report)
    request = demo_request(db, report, lang)
    outcome = execute(request, screen.monitor)
    print_findings(errors_among(outcome.findings))  # the table lists the warnings
    print_demo(db, outcome, studies())
    report_run(request, outcome, screen.monitor)
    print_report_written(report)
    print_line(say("demo-stored", db=db))
    raise typer.Exit(outcome.exit_status)


def run(
    paths: Annotated[list[Path] | None, typer.Argument(help="Files or folders. None: what is stored.")] = None,
    *,
    screen: Screen,
    db: flags.Db = flags.DEFAULT_DB,
    dataset: flags.Dataset = "default",
    region: flags.Regions = None,
    direct: flags.Direct = False,
    strict: flags.Strict = False,
    all_findings: flags.AllFindings = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Build on this Dask cluster.")] = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML report.")] = None,
    lang: flags.Lang = "en",
    options: Annotated[dict[str, Any], flags.Flags((*MODEL_OPTIONS, *options_of(Hints)))],
) -> None:
    """Load files or folders, then model their regions: rates, matrix, projection and eigenvalues."""
    from flows.launch import run_through_prefect
    from leslie_tasks.api import run_request
    from leslie_tasks.core.request import RunError
    from leslie_tasks.present.report.of_run import report_has_content, report_run
    from leslie_tasks.present.terminal.outcome import print_outcome
    from leslie_tasks.present.terminal.printing import print_report_written
    from leslie_tasks.runs.direct import execute

    if direct and scheduler:
        raise UsageError("--scheduler goes through Prefect, so it cannot be used with --direct.")
    files = [str(path) for path in paths or ()]
    options |= {"dataset": dataset, "region": region, "strict": strict, "report": report and str(report), "lang": lang}
    request = run_request(files, db, **options)  # wrong usage is refused before Prefect starts
    try:
        if direct:
            outcome = execute(request, screen.monitor)
            report_run(request, outcome, screen.monitor)
        else:
            outcome = run_through_prefect(files, db, options | {"scheduler": scheduler}, screen.monitor)
    except RunError as error:  # the report failed, but the run has landed
        print_outcome(db, error.outcome, all_findings=all_findings)
        raise
    print_outcome(db, outcome, until=request.jobs[0].settings.until, all_findings=all_findings)
    if report and report_has_content(db, outcome):
        print_report_written(report)
    raise typer.Exit(outcome.exit_status)


def load(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders.")],
    *,
    screen: Screen,
    db: flags.Db = flags.DEFAULT_DB,
    dataset: flags.Dataset = "default",
    strict: flags.Strict = False,
    all_findings: flags.AllFindings = False,
    hints: Hints,
    direct: flags.AlwaysDirect = False,
) -> None:
    """Read, check and store files without modelling them."""
    from leslie_tasks.core.request import Paths, Request
    from leslie_tasks.ingest.layout.reader import check_hints
    from leslie_tasks.present.terminal.outcome import print_outcome
    from leslie_tasks.runs.direct import execute

    outcome = execute(
        Request(db, [Paths(paths, dataset, check_hints(hints))], command="load", strict=strict), screen.monitor
    )
    print_outcome(db, outcome, all_findings=all_findings)
    raise typer.Exit(outcome.exit_status)


def inspect(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders.", show_default=False)],
    *,
    screen: Screen,
    hints: Hints,
    strict: flags.Strict = False,
) -> None:
    """Show how files would be read, and why. Nothing is stored."""
    from leslie_tasks.present.terminal.inspection import inspect_files

    raise typer.Exit(inspect_files(paths, hints, strict))
