"""Add the urban and the rural figures of an area into one series."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.figures import PARTS, groups_of, is_count

WHOLE, URBAN, RURAL = range(len(PARTS))


def _groups_ignoring(figures: SortedFigures, name: str) -> np.ndarray:
    """A number for each series. Series that differ only in `name` get the same number."""
    return groups_of(*(figures.keys[other] for other in SERIES if other != name))[0]


def add_parts(figures: SortedFigures) -> None:
    """Keep the figures for the whole area if the table prints them. Otherwise add urban and rural."""
    part = figures.keys["part"]
    if not part.any():
        return
    related_series = _groups_ignoring(figures, "part")
    has_whole = (np.bincount(related_series, part == WHOLE) > 0)[related_series]
    redundant = has_whole & (part != WHOLE)
    figures.report("parts-dropped", redundant[figures["series"]])
    figures.refusals = [(series, reason) for series, reason in figures.refusals if not redundant[series]]
    figures.keep(~redundant[figures["series"]])
    rows = np.flatnonzero(figures["part"] != WHOLE)
    if not len(rows):
        return
    group, first = groups_of(related_series[figures["series"][rows]], figures["start"][rows], figures["end"][rows])
    row_of = np.full((len(PARTS), len(first)), -1)
    row_of[figures["part"][rows], group] = rows
    paired = (row_of[URBAN] >= 0) & (row_of[RURAL] >= 0) & is_count(figures["measure"][rows[first]])
    broken = np.bincount(related_series[figures["series"][rows]], ~paired[group], len(related_series)) > 0
    figures.refuse(
        "part-only",
        rows[broken[related_series[figures["series"][rows]]]],
        lambda row: {"part": PARTS[figures["part"][row]]},
    )
    urban, rural = row_of[URBAN, paired], row_of[RURAL, paired]
    figures.add(urban, rural)
    figures.report("parts-added", urban)
    figures.keep(figures["part"] != RURAL)
