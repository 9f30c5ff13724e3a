"""`leslie report`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(report)


def report(
    out: Annotated[Path, typer.Option("--out", help="The HTML file to write.")] = Path("leslie-report.html"),
    lang: o.Lang = "en",
    db: o.Db = o.DEFAULT_DB,
    region: o.OfRegions = None,
    dataset: o.OfDatasets = None,
    method: o.OfMethods = None,
    scenario: o.OfScenarios = None,
    base_year: o.OfBaseYears = None,
    model: o.OfModels = None,
) -> None:
    """Write one HTML file with the answer, charts and working for each region. It needs no network."""
    from leslie_tasks.core.console import say
    from leslie_tasks.present.report.html import write_report
    from leslie_tasks.store.selected import Selection

    selection = Selection(region or (), dataset or (), method or (), scenario or (), base_year or (), model or ())
    write_report(db, out, selection, lang)
    say(f"Wrote {out}. Open it in a browser.")
