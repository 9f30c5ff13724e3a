"""A life table that prints only its survivors (lx) gives qx; with its person-years (Lx), it gives mx instead."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END
from leslie_tasks.ingest.layout.figures import Figures, groups_of, take
from schemas.vocabulary import MEASURES


def rates_from_survivors(
    figures: Figures, survivors: list[int], person_years: list[int], grid: Grid, where: str
) -> Figures:
    """`survivors` and `person_years` are columns. Each rate keeps the cell of the figure that it replaces."""
    aged = figures["start"] < NO_AGE
    alive, lived = (np.flatnonzero(np.isin(figures["column"], own) & aged) for own in (survivors, person_years))
    if not len(alive):
        raise Refusal(finding("no-ages", where=where, measure="qx"))
    series = groups_of(*(figures[name] for name in ("place", "sex", "year", "year_end", "part")))[0]
    alive = alive[np.lexsort((figures["start"][alive], series[alive]))]
    lx = figures["value"][alive]
    is_last = np.append(series[alive][1:] != series[alive][:-1], True)
    deaths = lx - np.where(is_last, 0, np.roll(lx, -1))
    faulty = np.isnan(lx) | (lx < 0) | np.roll(deaths < 0, 1)
    if faulty.any():
        row = int(alive[faulty.argmax()])
        cell = grid.cell(figures["row"][row], figures["column"][row])
        raise Refusal(finding("survivors-rise", where=where, cell=cell))
    # After the last closed class, nothing says how many are left.
    known = (lx > 0) & ~(is_last & (figures["end"][alive] != NO_END))
    keep = ~np.isin(figures["column"], [*survivors, *person_years])
    keep[alive[known]] = ~np.isin(series[alive[known]], series[lived])  # mx also tells how long the oldest live
    figures["value"][alive], figures["measure"][alive] = deaths / lx, MEASURES.index("qx")
    of_class = dict(zip(_classes(figures, series, alive[known]), deaths[known].tolist(), strict=True))
    died = np.array([of_class.get(key, np.nan) for key in _classes(figures, series, lived)])
    keep[lived[~np.isnan(died)]] = True
    figures["value"][lived], figures["measure"][lived] = died / figures["value"][lived], MEASURES.index("mx")
    figures["state"][lived[~np.isfinite(figures["value"][lived])]] = State.MISSING
    return take(figures, keep)


def _classes(figures: Figures, series: np.ndarray, rows: np.ndarray) -> list[tuple[int, int]]:
    return list(zip(series[rows].tolist(), figures["start"][rows].tolist(), strict=True))
