"""Whether 1.234 is a thousand or one: decided for each column from its other cells, then from the table's."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.formats.grid import Column, Grid
from leslie_tasks.ingest.formats.numerals import State, read_ratio
from leslie_tasks.ingest.layout.age_labels import TOTAL
from leslie_tasks.ingest.layout.figures import Figures, among, is_count

# Bits: the decimal mark with which a cell can be read.
POINT, COMMA = 1, 2
_BOTH_WAYS = 4  # with either, to different values

_THOUSAND = 1000
# Without a total, thousands marks were lost if whole cells are common, near the mended, and far above the unmended.
_WHOLE_SHARE, _WIDEST_GAP, _LEAST_JUMP = 0.05, 4, 100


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
        _read_ratios(piece, column)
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


def _read_ratios(piece: Figures, column: Column) -> None:
    """1/2 and 60% are numbers where a rate is expected."""
    texts = np.flatnonzero(piece["state"] == State.TEXT)
    for at in texts[among(piece["measure"][texts], ("a", "b", "qx"))]:
        if (ratio := read_ratio(column.text(piece["row"][at]))) is not None:
            piece["value"][at], piece["state"][at] = ratio, State.NUMBER


def _stray_points(piece: Figures, unsure: np.ndarray, pointed: np.ndarray) -> bool:
    """A few counts like 698.125 among many like 40213: the plain format allows decimals, so they may well be."""
    counts = is_count(piece["measure"])
    return bool((pointed & counts[unsure]).any() and np.count_nonzero(counts & (piece["value"] >= 1000)) > len(unsure))


def restore_thousands(figures: Figures) -> tuple[np.ndarray, bool]:
    """A spreadsheet that expects decimal points stores a typed 1.056 as about one, and leaves 996 as it is.

    Multiplies such counts by 1,000. Returns their rows, and whether a total then agrees. A table that is truly in
    thousands has hardly any whole numbers, and none that are far above its others.
    """
    value = figures["value"]
    counts = is_count(figures["measure"]) & (value > 0)
    # The spreadsheet's own sum of such cells is neither evidence nor a check.
    false_sums = counts & (figures["start"] == TOTAL) & (value >= _THOUSAND) & (value != np.round(value))
    counts &= ~false_sums
    broken = counts & (value != np.round(value))
    whole = counts & ~broken & (value < _THOUSAND)
    nothing = np.zeros(0, np.int64), False
    if not broken.any() or not whole.any() or ((value >= _THOUSAND) & (value < _THOUSAND**2))[counts].any():
        return nothing
    mended = np.round(value * _THOUSAND)
    has_three_decimals = np.allclose(mended[broken], value[broken] * _THOUSAND, rtol=0, atol=1e-6)
    if not has_three_decimals or value[broken].min() < 1 or not (mended[broken] % 10).any():
        return nothing
    mended = np.where(broken, mended, value)
    proved = any(_totals_agree(figures[by][counts], mended[counts], broken[counts]) for by in ("column", "row"))
    joins_up = mended[broken].min() <= _WIDEST_GAP * value[whole].max() and whole.sum() >= _WHOLE_SHARE * counts.sum()
    if not proved and not (joins_up and value[whole].max() > _LEAST_JUMP * value[broken].min()):
        return nothing
    value[broken] = mended[broken]
    value[false_sums], figures["state"][false_sums] = np.nan, State.BLANK
    return np.flatnonzero(broken), proved


def _totals_agree(line: np.ndarray, values: np.ndarray, mended: np.ndarray) -> bool:
    """In some row or column that has mended and whole cells, the largest is the sum of the others."""
    largest = np.zeros(line.max() + 1)
    np.maximum.at(largest, line, values)
    mixed = (np.bincount(line, mended) > 0) & (np.bincount(line, ~mended) > 0)
    return bool((mixed & (np.bincount(line, values) == 2 * largest)).any())
