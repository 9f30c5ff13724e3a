"""The `leslie` command. Nothing heavy is imported until a command runs."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from flows.cli import building, keeping, looking, region_commands, source_commands, writing
from flows.cli.analyse_command import analyse
from flows.cli.ctrl_c import ctrl_c_reported
from flows.cli.fetch_command import fetch
from flows.cli.flags import with_declared_flags
from flows.cli.screen import Screen
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.exit_status import FAILED
from leslie_tasks.core.messages import Message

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


_BUILD, _LOOK, _KEEP = "Build models", "Look at results", "Keep the store current"
_COMMANDS: dict[str, list[Callable[..., None]]] = {
    _BUILD: [building.demo, building.run, building.load, building.inspect, analyse],
    _LOOK: [
        *(looking.show, looking.explain, looking.compare, looking.diff, looking.sql, looking.backtest),
        *(writing.report, writing.export),
    ],
    _KEEP: [keeping.init, keeping.refresh, keeping.serve, fetch, keeping.prune],
}
for _panel, _commands in _COMMANDS.items():
    for _command in _commands:
        app.command(rich_help_panel=_panel)(with_declared_flags(_command))
app.add_typer(region_commands.group, name="regions", rich_help_panel=_LOOK)
app.add_typer(source_commands.group, name="sources", rich_help_panel=_KEEP)


def _print_error(error: Exception, screen: Screen) -> None:
    if isinstance(error, LeslieError):
        message = error.worded(screen.say.code)
    elif isinstance(error, OSError):
        message = str(error)
    else:
        message = f"{type(error).__name__}: {error}\n{screen.say('terminal-fault')}"
    screen.notice(Message("error-line", message=message))


def main() -> None:
    # Leslie matrices are too small to share among threads, and numpy's idle ones would spin on our other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # pandera imports hypothesis wherever that is installed, to make up test data. No command needs it.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    screen = Screen()
    try:
        with ctrl_c_reported(screen):
            app(prog_name="leslie", obj=screen)
    except Exception as error:
        if os.environ.get("LESLIE_DEBUG"):
            raise
        _print_error(error, screen)
        sys.exit(error.exit_status if isinstance(error, LeslieError) else FAILED)
