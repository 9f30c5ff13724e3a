"""Several series for one place, sex and year become one: urban and rural are added, semesters are not."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.cleaning.sorting import SERIES, SortedFigures
from leslie_tasks.ingest.layout.figures import PARTS, POPULATION, groups_of, is_count

WHOLE, URBAN, RURAL = range(len(PARTS))


def _without(s: SortedFigures, name: str) -> np.ndarray:
    return groups_of(*(s.keys[other] for other in SERIES if other != name))[0]


def add_parts(s: SortedFigures) -> None:
    """The whole area's figures if they are printed; else urban plus rural, whose second cell goes in `also`."""
    part = s.keys["part"]
    if not part.any():
        return
    family = _without(s, "part")
    has_whole = (np.bincount(family, part == WHOLE) > 0)[family]
    spare = has_whole & (part != WHOLE)
    s.report("parts-dropped", spare[s["series"]])
    s.refusals = [(series, reason) for series, reason in s.refusals if not spare[series]]
    s.keep(~spare[s["series"]])
    rows = np.flatnonzero(s["part"] != WHOLE)
    if not len(rows):
        return
    group, first = groups_of(family[s["series"][rows]], s["start"][rows], s["end"][rows])
    row_of = np.full((len(PARTS), len(first)), -1)
    row_of[s["part"][rows], group] = rows
    paired = (row_of[URBAN] >= 0) & (row_of[RURAL] >= 0) & is_count(s["measure"][rows[first]])
    broken = np.bincount(family[s["series"][rows]], ~paired[group], len(family)) > 0
    s.refuse("part-only", rows[broken[family[s["series"][rows]]]], lambda row: {"part": PARTS[s["part"][row]]})
    urban, rural = row_of[URBAN, paired], row_of[RURAL, paired]
    s["value"][urban] += s["value"][rural]
    s.f["also"] = np.full(len(s["value"]), "", object)
    s["also"][urban] = [f"+{s.cell(row)}" for row in rural]
    s.report("parts-added", urban)
    s.keep(s["part"] != RURAL)


def keep_latest_semester(s: SortedFigures) -> None:
    """A count is taken from the latest semester in which both sexes are sound. Births of half a year are no year's."""
    keys, semester = s.keys, s.keys["semester"]
    if not semester.any():
        return
    family = groups_of(*(keys[name] for name in ("place", "measure", "year", "year_end")))[0]
    flow = is_count(keys["measure"]) & (keys["measure"] != POPULATION)
    s.refuse("part-of-year", (flow & (semester > 0) & (np.bincount(family, semester != 12) > 0)[family])[s["series"]])
    sound = s.any(np.ones(len(s["value"]), bool)) & ~s.refused
    half = groups_of(family, semester)[0]
    rank = np.bincount(half, sound)[half] * 200 + np.where(semester == 0, 100, semester)
    best = np.zeros(family.max() + 1)
    np.maximum.at(best, family, rank)
    passed = rank < best[family]
    faulty = [reason for series, reason in s.refusals if passed[series] and not flow[series]]
    s.refusals = [(series, reason) for series, reason in s.refusals if not passed[series] or flow[series]]
    s.keep(~passed[s["series"]])
    chosen = (np.bincount(family, passed) > 0)[family]
    s.report("semester-chosen", chosen[s["series"]], lambda row: {"semester": int(s["semester"][row])})
    later = np.zeros(len(best), np.int8)
    np.maximum.at(later, family, semester)
    if faulty:
        earlier = chosen & (semester > 0) & (semester < later[family])
        s.report("semester-earlier", earlier[s["series"]], lambda row: {"semester": int(s["semester"][row])})
