"""Fitting a table's columns to the page. Word does not shrink type, and would break a number in two."""

from __future__ import annotations

import math
from collections.abc import Iterable

from docx.shared import Pt

from leslie_tasks.present.content.parts import PageTable
from leslie_tasks.present.render.word.styles import CELL_MARGIN, TABLE_POINTS, TEXT_WIDTH

_DIGIT = Pt(TABLE_POINTS * 0.64)  # that of DejaVu, the widest font that stands in for Arial
_BOLD = 1.12  # times as wide
_NARROWEST_TEXT, _WIDEST_TEXT = 14, 45  # characters of a column of text, beyond which it wraps if it must, or anyway


def blocks(table: PageTable) -> list[dict[int, int]]:
    """Split the table into as few blocks as fit the page, and return the width of each column in each block.

    The blocks are of about equal size, and each repeats the columns of text.
    """
    leading, numbers = list(range(table.text_columns)), list(range(table.text_columns, len(table.header)))
    least = [_width(table, column, _NARROWEST_TEXT) for column in range(len(table.header))]
    most = [_width(table, column, _WIDEST_TEXT) for column in range(len(table.header))]
    groups = [leading]
    for count in range(1, len(numbers) + 1):
        size = math.ceil(len(numbers) / count)
        groups = [leading + numbers[start : start + size] for start in range(0, len(numbers), size)]
        if all(sum(least[column] for column in group) <= TEXT_WIDTH for group in groups):
            break
    return [_filling_the_page(group, least, most) for group in groups]


def _width(table: PageTable, column: int, wrapped_at: int) -> float:
    """Headings wrap between their words, and numbers never."""
    cells = _longest(row[column] for row in table.rows) * (_BOLD if table.has_total else 1)
    if column < table.text_columns:
        cells = min(cells, wrapped_at)
    return _DIGIT * max(cells, _BOLD * _longest(table.header[column].split())) + 2 * CELL_MARGIN


def _longest(texts: Iterable[str]) -> float:
    """Measure the text in widths of a digit. A point or a comma is half as wide."""
    return max((len(text) - (text.count(".") + text.count(",")) / 2 for text in texts), default=0)


def _filling_the_page(columns: list[int], least: list[float], most: list[float]) -> dict[int, int]:
    """Spare room goes first to text that would wrap, and then to all columns alike."""
    spare = TEXT_WIDTH - sum(least[column] for column in columns)
    wanted = sum(most[column] - least[column] for column in columns)
    granted = min(max(spare / wanted, 0), 1) if wanted else 0
    extra = (spare - granted * wanted) / len(columns)
    return {column: round(least[column] + granted * (most[column] - least[column]) + extra) for column in columns}
