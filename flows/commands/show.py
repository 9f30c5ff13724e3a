"""`leslie show` and `leslie explain`."""

from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.LOOK)(show)
    app.command(rich_help_panel=o.LOOK)(explain)


def show(
    parts: Annotated[
        list[str] | None,
        typer.Argument(help="summary, rates, matrix, eigenvalues, stable or projection. Default: all."),
    ] = None,
    db: o.Db = o.DEFAULT_DB,
    region: o.OfRegions = None,
    dataset: o.OfDatasets = None,
    method: o.OfMethods = None,
    scenario: o.OfScenarios = None,
    base_year: o.OfBaseYears = None,
    model: o.OfModels = None,
) -> None:
    """A model's rates, matrix, eigenvalues and projection, as tables."""
    from leslie_tasks.present.terminal import show as screen
    from leslie_tasks.store.selected import Selection

    selection = Selection(region or (), dataset or (), method or (), scenario or (), base_year or (), model or ())
    screen.show(db, selection, parts or ())


def explain(
    rate: Annotated[
        list[str] | None, typer.Argument(help="The rate, by class number or ages: a4, b_1, a 15-19.")
    ] = None,
    age: Annotated[int | None, typer.Option(min=0, help="Or: the class that holds this age.")] = None,
    sex: Annotated[str | None, typer.Option(help="female (default) or male.")] = None,
    db: o.Db = o.DEFAULT_DB,
    region: o.OfRegions = None,
    dataset: o.OfDatasets = None,
    method: o.OfMethods = None,
    scenario: o.OfScenarios = None,
    base_year: o.OfBaseYears = None,
    model: o.OfModels = None,
) -> None:
    """Walk from an a or b back through its formula and the harmonised figures to file, sheet and cell."""
    from leslie_tasks.present.terminal import explain as screen
    from leslie_tasks.store.selected import Selection

    selection = Selection(region or (), dataset or (), method or (), scenario or (), base_year or (), model or ())
    screen.explain(db, selection, " ".join(rate or ()), age, sex)
