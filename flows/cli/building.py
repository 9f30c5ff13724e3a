"""Commands that load files and build models."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli import flags
from flows.cli.screen import Screen
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.messages import Message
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
    from leslie_tasks.core.findings import errors_among
    from leslie_tasks.present.content.screens.demo import demo_tables
    from leslie_tasks.present.queries.runs import study_models
    from leslie_tasks.present.report.of_run import report_run
    from leslie_tasks.present.safe_files import check_report_path
    from leslie_tasks.runs.direct import execute
    from leslie_tasks.runs.studies import demo_request, studies
    from leslie_tasks.store.access import reading

    report = report or db.with_name("leslie-demo.html")
    check_report_path(report)
    request = demo_request(db, report, lang)
    outcome = execute(request, screen.monitor)
    screen.findings(errors_among(outcome.findings))  # the table lists the warnings
    with reading(db, screen.monitor) as con:
        screen.show(demo_tables(study_models(con, outcome.model_ids), studies(), screen.say))
    report_run(request, outcome, screen.monitor)
    screen.line(screen.say("report-written", file=report))
    screen.line(screen.say("demo-stored", db=db))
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
    from flows.cli.outcomes import print_outcome
    from flows.launch import run_through_prefect
    from leslie_tasks.api import run_request
    from leslie_tasks.core.request import RunError
    from leslie_tasks.present.report.of_run import report_has_content, report_run
    from leslie_tasks.runs.direct import execute
    from leslie_tasks.store.temporary import is_temporary, store_at

    if direct and scheduler:
        raise UsageError(Message("scheduler-with-direct"))
    files = [str(path) for path in paths or ()]
    options |= {"dataset": dataset, "region": region, "strict": strict, "report": report and str(report), "lang": lang}
    asked = run_request(files, db, **options)  # wrong usage is refused before Prefect starts
    with store_at(db) as store:
        request = replace(asked, db=store)
        try:
            if direct:
                outcome = execute(request, screen.monitor)
                report_run(request, outcome, screen.monitor)
            else:
                outcome = run_through_prefect(files, store, options | {"scheduler": scheduler}, screen.monitor)
        except RunError as error:  # The run is stored, but its report could not be written.
            print_outcome(screen, store, error.outcome, all_findings)
            raise
        print_outcome(screen, store, outcome, all_findings)
        if report and report_has_content(store, outcome):
            screen.line(screen.say("report-written", file=report))
    if is_temporary(db):
        screen.line(screen.say("store-was-temporary"))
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
    from flows.cli.outcomes import print_outcome
    from leslie_tasks.core.request import NamedFiles, Request
    from leslie_tasks.ingest.layout.reader import check_hints
    from leslie_tasks.runs.direct import execute

    outcome = execute(
        Request(db, [NamedFiles(paths, dataset, check_hints(hints))], command="load", strict=strict), screen.monitor
    )
    print_outcome(screen, db, outcome, all_findings)
    raise typer.Exit(outcome.exit_status)


def inspect(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders.", show_default=False)],
    *,
    screen: Screen,
    hints: Hints,
    strict: flags.Strict = False,
) -> None:
    """Show how files would be read, and why. Nothing is stored."""
    from leslie_tasks.core.exit_status import exit_status
    from leslie_tasks.core.findings import errors_among
    from leslie_tasks.ingest.layout.reader import check_hints
    from leslie_tasks.present.content.screens.inspection import file_parts
    from leslie_tasks.runs.preview import preview

    result = preview(paths, check_hints(hints), screen.monitor)
    for file in result.files:
        screen.show(file_parts(file, screen.say))
        screen.findings(file.findings, every=True)
    screen.findings(result.findings, every=True)
    findings = [*result.findings, *(item for file in result.files for item in file.findings)]
    read_any = any(len(file.frame) for file in result.files)
    raise typer.Exit(exit_status(refused=bool(errors_among(findings, strict)) or not read_any, achieved=read_any))
