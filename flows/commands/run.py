"""`leslie run` and `leslie load`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from flows.cli import model_options as m
from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.BUILD)(run)
    app.command(rich_help_panel=o.BUILD)(load)


def run(
    context: typer.Context,
    paths: Annotated[list[Path] | None, typer.Argument(help="Files or folders. None: what is stored.")] = None,
    db: o.Db = o.DEFAULT_DB,
    dataset: o.Dataset = "default",
    region: o.Regions = None,
    direct: o.Direct = False,
    strict: o.Strict = False,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Build on this Dask cluster.")] = None,
    report: Annotated[Path | None, typer.Option(help="Also write this HTML report.")] = None,
    lang: o.Lang = "en",
    method: m.Method = None,
    base_year: m.BaseYear = None,
    from_year: m.FromYear = None,
    steps: m.Steps = None,
    until: m.Until = None,
    yearly: m.Yearly = False,
    class_width: m.ClassWidth = None,
    open_age: m.OpenAge = None,
    graduation: m.Graduation = None,
    sex_ratio_at_birth: m.SexRatio = None,
    births_sex: m.BirthsSex = None,
    residual_migration: m.Residual = False,
    roll_up: m.RollUp = None,
    control_to_parent: m.Control = False,
    survival: m.Survival = None,
    round_rates: m.RoundRates = None,
    scenario: m.Scenario = None,
    tfr: m.Tfr = None,
    life_expectancy: m.LifeExpectancy = None,
    migration: m.Migration = None,
    migration_half_life: m.HalfLife = None,
    as_region: o.AsRegion = None,
    as_year: o.AsYear = None,
    as_sex: o.AsSex = None,
    as_unit: o.AsUnit = None,
    as_measure: o.AsMeasure = None,
    sheet: o.Sheet = None,
) -> None:
    """Load files or folders, then model their regions: rates, matrix, projection and eigenvalues."""
    from leslie_tasks.api import run_request
    from leslie_tasks.core.errors import UsageError
    from leslie_tasks.core.settings import Settings
    from leslie_tasks.present.terminal.outcome import print_outcome, report_outcome
    from leslie_tasks.refresh.scenario_flags import scenarios_from
    from leslie_tasks.runs.session import execute

    if direct and scheduler:
        raise UsageError("--scheduler goes through Prefect, so it cannot be used with --direct.")
    if report:
        from leslie_tasks.present.report.html import check_report_path

        check_report_path(report)
    passed_on = [name for name in context.params if name in Settings.model_fields or name.startswith("as_")]
    options: dict[str, Any] = {name: context.params[name] for name in passed_on}
    options |= {"method": method or None, "dataset": dataset, "region": region, "strict": strict, "sheet": sheet}
    options["scenario"] = scenarios_from(scenario or [], tfr, life_expectancy, migration, migration_half_life)
    request = run_request(paths or [], db, **options)  # wrong usage is refused before Prefect starts
    outcome = execute(request) if direct else _through_prefect(paths or [], db, scheduler, options)
    print_outcome(db, outcome)
    if report:
        report_outcome(db, outcome, report, lang)
    raise typer.Exit(outcome.exit_status)


def _through_prefect(paths: list[Path], db: Path, scheduler: str | None, options: dict[str, Any]) -> Any:
    from flows.cli.launch import quiet_prefect
    from leslie_tasks.api import NothingDone

    with quiet_prefect():
        from flows.pipeline import pipeline

        given = {name: value for name, value in options.items() if value is not None}
        try:
            return pipeline([str(path) for path in paths], str(db), scheduler=scheduler, **given).outcome
        except NothingDone as refused:
            return refused.outcome


def load(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders.")],
    db: o.Db = o.DEFAULT_DB,
    dataset: o.Dataset = "default",
    strict: o.Strict = False,
    as_region: o.AsRegion = None,
    as_year: o.AsYear = None,
    as_sex: o.AsSex = None,
    as_unit: o.AsUnit = None,
    as_measure: o.AsMeasure = None,
    sheet: o.Sheet = None,
    direct: Annotated[bool, typer.Option("--direct", hidden=True)] = False,  # loading never needs Prefect
) -> None:
    """Read, check and store files without modelling them."""
    from leslie_tasks.core.request import Request, file_inputs
    from leslie_tasks.ingest.contract import Hints
    from leslie_tasks.present.terminal.outcome import print_outcome
    from leslie_tasks.runs.session import execute

    inputs, findings = file_inputs(paths, dataset, Hints(as_region, as_year, as_sex, as_unit, as_measure, sheet))
    outcome = execute(Request(db, inputs, command="load", strict=strict, findings=findings))
    print_outcome(db, outcome)
    raise typer.Exit(outcome.exit_status)
