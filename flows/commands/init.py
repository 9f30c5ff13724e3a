"""`leslie init`."""

from pathlib import Path
from typing import Annotated

import typer

from flows.cli import options as o


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel=o.KEEP)(init)


def init(folder: Annotated[Path, typer.Argument(help="The project's folder.")] = Path()) -> None:
    """Write a commented leslie.toml, an inbox and input templates. Nothing is overwritten."""
    from leslie_tasks.core.console import say
    from leslie_tasks.refresh.new_project import init_project

    made = init_project(folder)
    for path in made:
        say(f"Made {path}")
    if not any(path.suffix == ".toml" for path in made):
        say(f"{folder / 'leslie.toml'} exists, and was left as it is.")
    there = "" if folder == Path() else f" in {folder}"
    say(f"Put BPS downloads in {folder / 'inbox'}, then run `leslie refresh`{there}. `leslie serve` keeps doing so.")
