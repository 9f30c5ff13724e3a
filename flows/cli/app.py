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
from flows.cli.usage_errors import in_our_words, language_asked_for
from leslie_tasks.core.catalogue import Worded
from leslie_tasks.core.causes import cause_of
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


def _run_command(screen: Screen) -> int:
    """Run the command that was typed, and return its exit status. A wrong command line raises our own UsageError."""
    arguments = sys.argv[1:]
    screen.use_language(language_asked_for(arguments))
    try:
        return app(prog_name="leslie", obj=screen, standalone_mode=False) or 0
    except typer.TyperException as error:
        if not arguments:  # Typer has printed the help
            return error.exit_code
        raise in_our_words(error, arguments) from None


def _reason(error: Exception) -> Worded:
    """What to tell the user about an error that ended the command."""
    if isinstance(error, LeslieError):
        return error
    if isinstance(error, OSError) and error.filename:
        return Message("system-error-on-file", file=error.filename2 or error.filename, cause=cause_of(error))
    if isinstance(error, OSError):
        return Message("system-error", cause=cause_of(error))
    return Message("program-fault", kind=type(error).__name__, text=str(error))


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
            sys.exit(_run_command(screen))
    except Exception as error:
        if os.environ.get("LESLIE_DEBUG"):
            raise
        screen.notice(Message("error-line", message=_reason(error)))
        sys.exit(error.exit_status if isinstance(error, LeslieError) else FAILED)
