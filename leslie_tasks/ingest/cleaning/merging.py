"""Several series for one place, sex and year become one: urban and rural are added, semesters are not."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.figures import PARTS, POPULATION, groups_of, is_count

WHOLE, URBAN, RURAL = range(len(PARTS))
_DECEMBER = 12  # a flow dated then is the whole year's
# Ranks of the semesters or months of one year: more sound series win, then the undated, then the latest.
_UNDATED_RANK = 100
_RANK_PER_SOUND_SERIES = 200


def _without(figures: SortedFigures, name: str) -> np.ndarray:
    return groups_of(*(figures.keys[other] for other in SERIES if other != name))[0]


def add_parts(figures: SortedFigures) -> None:
    """The whole area's figures if they are printed; else urban plus rural, whose second cell goes in `also`."""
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
    figures["value"][urban] += figures["value"][rural]
    figures.arrays["also"] = np.full(len(figures["value"]), "", object)
    figures["also"][urban] = [f"+{figures.cell(row)}" for row in rural]
    figures.report("parts-added", urban)
    figures.keep(figures["part"] != RURAL)


def keep_latest_semester(figures: SortedFigures) -> None:
    """A count is taken from the latest semester in which both sexes are sound. Births of half a year are no year's."""
    keys, semester = figures.keys, figures.keys["semester"]
    if not semester.any():
        return
    family = groups_of(*(keys[name] for name in ("place", "measure", "year", "year_end")))[0]
    flow = is_count(keys["measure"]) & (keys["measure"] != POPULATION)
    within_year = (np.bincount(family, semester != _DECEMBER) > 0)[family]
    figures.refuse("part-of-year", (flow & (semester > 0) & within_year)[figures["series"]])
    sound = figures.has_rows() & ~figures.refused
    half = groups_of(family, semester)[0]
    rank = np.bincount(half, sound)[half] * _RANK_PER_SOUND_SERIES + np.where(semester == 0, _UNDATED_RANK, semester)
    best = np.zeros(family.max() + 1)
    np.maximum.at(best, family, rank)
    passed = rank < best[family]
    faulty = [reason for series, reason in figures.refusals if passed[series] and not flow[series]]
    figures.refusals = [(series, reason) for series, reason in figures.refusals if not passed[series] or flow[series]]
    figures.keep(~passed[figures["series"]])
    chosen = (np.bincount(family, passed) > 0)[family]
    figures.report(
        "semester-chosen", chosen[figures["series"]], lambda row: {"semester": int(figures["semester"][row])}
    )
    later = np.zeros(len(best), np.int8)
    np.maximum.at(later, family, semester)
    if faulty:
        earlier = chosen & (semester > 0) & (semester < later[family])
        figures.report(
            "semester-earlier", earlier[figures["series"]], lambda row: {"semester": int(figures["semester"][row])}
        )
