"""How wide a table is in characters, from which the style sheet finds the type size that fits it on paper."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

_WRAPPED_TEXT = 24  # characters; a column of text that is longer takes more lines
_LETTER = 1.15  # a bold letter's width, in digits


def width_style(rows: Sequence[Sequence[str]], header: Sequence[str] = (), text_columns: int = 0) -> str:
    """A column is as wide as its longest cell, or as the longest word of its heading."""
    cells = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    cells[:text_columns] = [min(width, _WRAPPED_TEXT) for width in cells[:text_columns]]
    words = [_LETTER * max(map(len, str(heading).split()), default=0) for heading in header]
    widths = [max(pair) for pair in zip_longest(cells, words, fillvalue=0)]
    return f"--characters:{sum(widths):.0f};--columns:{len(widths)}"
