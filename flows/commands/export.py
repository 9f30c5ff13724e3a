"""`leslie export`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(export)


def export(
    out: Annotated[Path, typer.Option("--out", help="A .xlsx, .csv, .parquet or .tex file, or a folder.")],
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", help="For a folder: csv (default), parquet, xlsx, latex, png, svg or all. Repeatable."
        ),
    ] = None,
    view: Annotated[
        list[str] | None,
        typer.Option(
            "--view", help="Only this view. Repeatable. One CSV or Parquet file holds projections by default."
        ),
    ] = None,
    lang: o.Lang = "en",
    db: o.Db = o.DEFAULT_DB,
    region: o.OfRegions = None,
    dataset: o.OfDatasets = None,
    method: o.OfMethods = None,
    scenario: o.OfScenarios = None,
    base_year: o.OfBaseYears = None,
    model: o.OfModels = None,
) -> None:
    """Write the results as a workbook, CSV, Parquet, LaTeX or pictures."""
    from leslie_tasks.core.console import say
    from leslie_tasks.present.export.exporter import write_export
    from leslie_tasks.store.selected import Selection

    selection = Selection(region or (), dataset or (), method or (), scenario or (), base_year or (), model or ())
    written = write_export(db, out, selection, formats or (), view or (), lang)
    say(f"Wrote {written[0]}." if len(written) == 1 else f"Wrote {len(written):,} files in {out}.")
