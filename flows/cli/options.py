"""Options that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

import typer

from leslie_tasks.config_file import DEFAULT_STORE, configured_store

DEFAULT_DB = Path(DEFAULT_STORE)

# Headings of `leslie --help`.
PANELS = BUILD, LOOK, KEEP = "Build models", "Look at results", "Keep the store current"
_SAYS = "What the file does not say"


def _store(context: typer.Context, given: Path) -> Path:
    source = context.get_parameter_source("db")
    return (configured_store() or given) if source and source.name == "DEFAULT" else given


Db = Annotated[
    Path,
    typer.Option("--db", envvar="LESLIE_DB", callback=_store, help="The store. Default: that of leslie.toml, if any."),
]
Lang = Annotated[Literal["en", "id"], typer.Option("--lang", help="The report's language: English or Indonesian.")]
Dataset = Annotated[str, typer.Option("--dataset", help="The series of sources that may be combined.")]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same stages without Prefect.")]
Strict = Annotated[bool, typer.Option("--strict", help="Turn warnings into errors.")]
Regions = Annotated[list[str] | None, typer.Option("--region", help="Only this region, by name or code. Repeatable.")]

AsRegion = Annotated[str | None, typer.Option("--as-region", help="The table's region.", rich_help_panel=_SAYS)]
AsYear = Annotated[
    int | None, typer.Option("--as-year", min=1800, max=2200, help="The table's year.", rich_help_panel=_SAYS)
]
AsSex = Annotated[str | None, typer.Option("--as-sex", help="female, male or total.", rich_help_panel=_SAYS)]
AsUnit = Annotated[
    str | None,
    typer.Option("--as-unit", help="persons, thousands, millions, per-1000 or per-1.", rich_help_panel=_SAYS),
]
AsMeasure = Annotated[
    str | None, typer.Option("--as-measure", help="population, births, deaths, tfr, ...", rich_help_panel=_SAYS)
]
Sheet = Annotated[str | None, typer.Option("--sheet", help="Read only this sheet.", rich_help_panel=_SAYS)]

# Which models a command looks at; see leslie_tasks.selection.
_WHICH = "Which models (each flag may be repeated)"
OfRegions = Annotated[list[str] | None, typer.Option("--region", help="By name or code.", rich_help_panel=_WHICH)]
OfDatasets = Annotated[list[str] | None, typer.Option("--dataset", help="Default: all.", rich_help_panel=_WHICH)]
OfMethods = Annotated[
    list[str] | None, typer.Option("--method", help="A method, or auto for its choice.", rich_help_panel=_WHICH)
]
OfScenarios = Annotated[list[str] | None, typer.Option("--scenario", help="Default: all.", rich_help_panel=_WHICH)]
OfBaseYears = Annotated[
    list[str] | None,
    typer.Option("--base-year", help="A year, or all. Default: the last built.", rich_help_panel=_WHICH),
]
OfModels = Annotated[
    list[int] | None, typer.Option("--model", help="By model_id, current or not.", rich_help_panel=_WHICH)
]
