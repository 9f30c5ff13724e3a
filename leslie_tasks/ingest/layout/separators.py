"""Whether 1.234 is a thousand or one: decided for each column from its other cells, then from the table's."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout.figures import Figures, is_count

# Bits: the decimal mark with which a cell can be read.
POINT, COMMA = 1, 2
_BOTH_WAYS = 4  # with either, to different values


def read_values(grid: Grid, pieces: list[Figures], is_plain: bool) -> tuple[int, str | None]:
    """Fill in `value`, `state` and `grouped` of each piece, which is one column's figures.

    Returns the decimal marks seen, and an example of a count whose mark was taken to group thousands for lack of
    any other evidence than that persons are whole. `grouped` marks such counts.
    """
    columns = [grid.columns[int(piece["column"][0])] for piece in pieces]
    codes = [column.codes[piece["row"]] for column, piece in zip(columns, pieces, strict=True)]
    signs = []
    for column, code in zip(columns, codes, strict=True):
        point, comma = column.numbers.point, column.numbers.comma
        sign = np.select(
            [np.isnan(point) & np.isnan(comma), np.isnan(comma), np.isnan(point), point != comma],
            [0, POINT, COMMA, _BOTH_WAYS],
        ).astype(np.uint8)
        signs.append(sign[code])
    seen = [int(np.bitwise_or.reduce(sign)) for sign in signs]
    marks = int(np.bitwise_or.reduce(seen)) & (POINT | COMMA)
    # Rates typed as 0.997 say nothing about counts copied as 61.222.
    of_counts = [own for own, piece in zip(seen, pieces, strict=True) if is_count(piece["measure"][:1]).all()]
    count_marks = int(np.bitwise_or.reduce([0, *of_counts])) & (POINT | COMMA)
    example = None
    for piece, column, code, sign, own in zip(pieces, columns, codes, signs, seen, strict=True):
        readings = column.numbers
        piece["value"] = np.where(np.isnan(readings.point), readings.comma, readings.point)[code]
        piece["state"] = readings.state[code]
        piece["grouped"] = np.zeros(len(code), bool)
        if not own & _BOTH_WAYS:
            continue
        unsure = np.flatnonzero(sign == _BOTH_WAYS)
        point, comma = readings.point[code[unsure]], readings.comma[code[unsure]]
        mark = own & (POINT | COMMA)
        if not mark:
            mark = count_marks if is_count(piece["measure"][:1]).all() else marks
        if mark in (POINT, COMMA):
            piece["value"][unsure] = point if mark == POINT else comma
        elif (own & POINT and own & COMMA) or (is_plain and _stray_points(piece, unsure, point < comma)):
            piece["value"][unsure], piece["state"][unsure] = np.nan, State.AMBIGUOUS
        else:
            # A count takes the larger reading, a rate the smaller.
            counts = is_count(piece["measure"][unsure])
            piece["value"][unsure] = np.where(counts == (np.abs(point) > np.abs(comma)), point, comma)
            piece["grouped"][unsure] = counts
            if counts.any():
                example = example or column.text(piece["row"][unsure[counts.argmax()]])
    return marks, example


def _stray_points(piece: Figures, unsure: np.ndarray, pointed: np.ndarray) -> bool:
    """A few counts like 698.125 among many like 40213: the plain format allows decimals, so they may well be."""
    counts = is_count(piece["measure"])
    return bool((pointed & counts[unsure]).any() and np.count_nonzero(counts & (piece["value"] >= 1000)) > len(unsure))
