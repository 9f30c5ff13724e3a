"""`leslie analyse`: one matrix, with no store."""

import os
import re
import sys
from itertools import dropwhile, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from flows.cli.screen import Screen
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message

if TYPE_CHECKING:
    from leslie_tasks.ingest.one_matrix.given import GivenMatrix

MOST_STEPS = 1000
_SUFFIX = re.compile(r"\.[a-z]{2,}\Z", re.IGNORECASE)


def analyse(
    matrix: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[FILE]",
            help='A file with a matrix or a table of a and b, or the matrix itself: "0 4 3; 1/2 0 0; 0 1/4 0". '
            "None: paste it.",
        ),
    ] = None,
    *,
    screen: Screen,
    a: Annotated[str | None, typer.Option("--a", metavar="LIST", help="Or: the first row, such as 0,4,3.")] = None,
    b: Annotated[
        str | None,
        typer.Option("--b", metavar="LIST", help="Survival, such as 1/2,1/4. One more is the share that stays."),
    ] = None,
    persons: Annotated[
        str | None, typer.Option(metavar="LIST", help="The population to project, such as 120,70,30.")
    ] = None,
    steps: Annotated[int, typer.Option(min=0, max=MOST_STEPS, help="The steps to project.")] = 10,
    step_years: Annotated[
        float | None, typer.Option(min=0.001, max=1000, help="The years in a step. Default: from the table's ages.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook that has several.")] = None,
    region: Annotated[
        str | None, typer.Option(help="The region, where a file in the plain format has several.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Also write the working, with charts, as HTML.")] = None,
    form: Annotated[Literal["table", "json"], typer.Option("--format", help="How to print it.")] = "table",
) -> None:
    """Work through one Leslie matrix: eigenvalues, stable shares, transients and harvests. Nothing is stored."""
    from dataclasses import replace

    from leslie_tasks.ingest.one_matrix import reader
    from leslie_tasks.present.content.one_matrix.sections import numbered_working
    from leslie_tasks.present.content.one_matrix.solution import solve
    from leslie_tasks.present.render.data_formats import json_object

    file = _file_among(matrix or [])
    if (a is None) != (b is None) or (a is not None and matrix):
        raise UsageError(Message("analyse-one-input"))
    if file and report and report.exists() and file.exists() and report.samefile(file):
        raise LeslieError(Message("analyse-own-input", file=report))
    if a is not None and b is not None:
        given = reader.from_lists(a, b)
    elif file:
        given = reader.from_file(file, sheet, region)
    elif matrix and matrix != ["-"]:
        given = reader.from_text("\n".join(matrix), screen.say("analyse-typed"), region)
    else:
        given = _pasted(screen, sheet, region)
    if persons is not None:
        given = reader.with_persons(given, persons)
    solution = solve(replace(given, step_years=step_years or given.step_years), steps)
    if report:
        from leslie_tasks.present.report.one_matrix import write_page

        write_page(solution, file.name if file else "", report, screen.say)
    screen.findings(solution.findings, every=True)
    if form == "json":
        screen.write(json_object(solution.as_data()))
    else:
        screen.show(numbered_working(solution, screen.say))
    if report:
        screen.line(screen.say("report-written", file=report), stderr=form == "json")


def _file_among(arguments: list[str]) -> Path | None:
    """Return the only argument if it is a file, or looks like a file's name. Several arguments are a matrix's rows."""
    if len(arguments) != 1 or arguments == ["-"]:
        return None
    text = arguments[0]
    is_there = os.path.exists(text)  # noqa: PTH110 - unlike Path.exists, it takes text too long for a name
    return Path(text) if is_there or _SUFFIX.search(text) or not re.search("[0-9]", text) else None


def _pasted(screen: Screen, sheet: str | None, region: str | None) -> "GivenMatrix":
    from leslie_tasks.ingest.one_matrix import reader
    from leslie_tasks.ingest.one_matrix.cells import MOST_BYTES

    if not sys.stdin.isatty():
        return reader.from_bytes(sys.stdin.buffer.read(MOST_BYTES + 1), screen.say("analyse-typed"), sheet, region)
    screen.line(screen.say("analyse-paste"), stderr=True)
    lines = takewhile(str.strip, dropwhile(str.isspace, sys.stdin))
    return reader.from_text("".join(lines), screen.say("analyse-typed"), region)
