"""`leslie inspect`: how a file would be read."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flows.cli import options

if TYPE_CHECKING:
    from leslie_tasks.core.findings import Finding
    from leslie_tasks.ingest.contract import Hints

_MOST_TABLES = 5


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=options.BUILD)(inspect)


def inspect(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders.", show_default=False)],
    as_region: options.AsRegion = None,
    as_year: options.AsYear = None,
    as_sex: options.AsSex = None,
    as_unit: options.AsUnit = None,
    as_measure: options.AsMeasure = None,
    sheet: options.Sheet = None,
    strict: options.Strict = False,
) -> None:
    """Show how files would be read, and why. Nothing is stored."""
    from leslie_tasks.core.console import print_findings
    from leslie_tasks.ingest.contract import Hints
    from leslie_tasks.ingest.files import find_files
    from leslie_tasks.ingest.layout.reader import check_hints

    hints = check_hints(Hints(as_region, as_year, as_sex, as_unit, as_measure, sheet))
    files, findings = find_files(paths)
    print_findings(findings)
    read_any = False
    for path in files:
        was_read, own = _show(path, hints)
        print_findings(own)
        read_any, findings = read_any or was_read, findings + own
    if not read_any:
        raise typer.Exit(1)
    if any(item.severity == "error" or (strict and item.severity == "warning") for item in findings):
        raise typer.Exit(3)


def _show(path: Path, hints: Hints) -> tuple[bool, list[Finding]]:
    from leslie_tasks.core.console import print_table, say
    from leslie_tasks.core.findings import Refusal
    from leslie_tasks.ingest.cleaning.cleaner import clean
    from leslie_tasks.ingest.files import read_bytes
    from leslie_tasks.ingest.layout.reader import load
    from leslie_tasks.ingest.observations import observations
    from leslie_tasks.present.terminal import inspection

    try:
        loaded = load(read_bytes(path), path.name, hints)
    except Refusal as refusal:
        return False, [refusal.finding]
    frame, findings = observations(clean(loaded))
    say(str(path), style="bold")
    for table in loaded.tables[:_MOST_TABLES]:
        say("\n".join(inspection.layout_lines(table)))
    if len(loaded.tables) > _MOST_TABLES:
        say(f"and {len(loaded.tables) - _MOST_TABLES:,} more tables")
    if len(frame):
        say(inspection.region_line(frame) + "\n")
        print_table(inspection.SERIES_HEADER, inspection.series_rows(frame))
    return bool(len(frame)), findings
