"""The width of a table in characters. From it the style sheet finds the type size that fits the table on paper."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # `leslie analyse` needs no store, and that module imports DuckDB
    from leslie_tasks.present.content.report.overview import Overview

_WRAPPED_TEXT = 24  # characters; a column of text that is longer takes more lines
_LETTER = 1.15  # a bold letter's width, in digits


def width_style(rows: Sequence[Sequence[str]], header: Sequence[str] = (), text_columns: int = 0) -> str:
    """A column is as wide as its longest cell, or as the longest word of its heading."""
    cells = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    cells[:text_columns] = [min(width, _WRAPPED_TEXT) for width in cells[:text_columns]]
    words = [_LETTER * max(map(len, str(heading).split()), default=0) for heading in header]
    widths = [max(pair) for pair in zip_longest(cells, words, fillvalue=0)]
    return f"--characters:{sum(widths):.0f};--columns:{len(widths)}"


def overview_width_style(overview: Overview) -> str:
    """The overview's table has a column of regions and a column of warnings before its figures."""
    rows = [
        [f"{line.region} {line.detail}", str(line.warnings), *(text for _, text in line.cells)]
        for line in overview.lines
    ]
    return width_style(rows, ["", "", *overview.header], text_columns=1)
