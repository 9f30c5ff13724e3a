"""Several series for one place, sex and year become one: urban and rural are added."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.figures import PARTS, groups_of, is_count

WHOLE, URBAN, RURAL = range(len(PARTS))


def _without(figures: SortedFigures, name: str) -> np.ndarray:
    return groups_of(*(figures.keys[other] for other in SERIES if other != name))[0]


def add_parts(figures: SortedFigures) -> None:
    """The whole area's figures if they are printed; else urban plus rural."""
    part = figures.keys["part"]
    if not part.any():
        return
    family = _without(figures, "part")
    has_whole = (np.bincount(family, part == WHOLE) > 0)[family]
    spare = has_whole & (part != WHOLE)
    figures.report("parts-dropped", spare[figures["series"]])
    figures.refusals = [(series, reason) for series, reason in figures.refusals if not spare[series]]
    figures.keep(~spare[figures["series"]])
    rows = np.flatnonzero(figures["part"] != WHOLE)
    if not len(rows):
        return
    group, first = groups_of(family[figures["series"][rows]], figures["start"][rows], figures["end"][rows])
    row_of = np.full((len(PARTS), len(first)), -1)
    row_of[figures["part"][rows], group] = rows
    paired = (row_of[URBAN] >= 0) & (row_of[RURAL] >= 0) & is_count(figures["measure"][rows[first]])
    broken = np.bincount(family[figures["series"][rows]], ~paired[group], len(family)) > 0
    figures.refuse(
        "part-only", rows[broken[family[figures["series"][rows]]]], lambda row: {"part": PARTS[figures["part"][row]]}
    )
    urban, rural = row_of[URBAN, paired], row_of[RURAL, paired]
    figures.add(urban, rural)
    figures.report("parts-added", urban)
    figures.keep(figures["part"] != RURAL)
