"""The `leslie` command. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from flows import commands
from flows.cli import options
from leslie_tasks.core.errors import LeslieError

app = typer.Typer(
    help="Leslie-matrix population projections from BPS tables. Start with `leslie demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from leslie_tasks.core.version import code_version

        print(f"bps-leslie {code_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{_module.name}").register(app)
app.registered_commands.sort(key=lambda command: options.PANELS.index(command.rich_help_panel or options.LOOK))


def main() -> None:
    # Importing pandas makes many objects and no garbage. Walking them, again and again and at exit, is wasted time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="leslie")
    except Exception as error:
        if os.environ.get("LESLIE_DEBUG"):
            raise
        from leslie_tasks.core.console import printable

        message = str(error)
        if not isinstance(error, LeslieError | OSError):
            message = f"{type(error).__name__}: {error}\nThis is a fault in bps-leslie. LESLIE_DEBUG=1 shows where."
        print(f"error: {printable(message)}", file=sys.stderr)
        sys.exit(error.exit_status if isinstance(error, LeslieError) else 1)
