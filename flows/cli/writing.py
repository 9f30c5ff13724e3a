"""Commands that write stored results to files."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import flags
from flows.cli.screen import Screen
from leslie_tasks.core.selection import Selection

Boundaries = Annotated[
    Path | None, typer.Option("--map", metavar="FILE", help="GeoJSON boundaries, to colour the regions on a map.")
]


def report(
    *,
    screen: Screen,
    out: Annotated[Path, typer.Option("--out", help="The HTML file to write.")] = Path("leslie-report.html"),
    boundaries: Boundaries = None,
    lang: flags.Lang = "en",
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """Write one HTML file with the answer, charts and working for each region. It needs no network."""
    from leslie_tasks.present.report.html import write_report

    write_report(db, out, selection, lang, boundaries, screen.monitor)
    screen.line(screen.say("report-written", file=out))


def export(
    *,
    screen: Screen,
    out: Annotated[
        Path,
        typer.Option(
            "--out", help="A .docx, .xlsx, .csv, .parquet or .tex file, or a folder. With --map, also .png or .svg."
        ),
    ],
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", help="For a folder: csv (default), parquet, xlsx, docx, latex, png, svg or all. Repeatable."
        ),
    ] = None,
    view: Annotated[
        list[str] | None,
        typer.Option(
            "--view", help="Only this view. Repeatable. One CSV or Parquet file holds projections by default."
        ),
    ] = None,
    boundaries: Boundaries = None,
    lang: flags.Lang = "en",
    db: flags.Db = flags.DEFAULT_DB,
    selection: Selection,
) -> None:
    """Write the results as a Word chapter, a workbook, CSV, Parquet, LaTeX or pictures."""
    from leslie_tasks.present.export.exporter import write_export

    written = write_export(db, out, selection, formats or (), view or (), lang, boundaries, screen.monitor)
    if len(written) == 1:
        screen.line(screen.say("export-wrote-one", path=written[0]))
    else:
        screen.line(screen.say("export-wrote-many", number=len(written), path=out))
