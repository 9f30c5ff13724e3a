"""Use the other files of a command to decide whether a file's figures are in persons or in thousands.

If one file gives a province 12,000,000 people and another gives it 12,300, the second is in thousands. Figures that are
already in the store serve in the same way.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.ingest.cleaning.sorting import SERIES
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.layout.age_labels import TOTAL
from leslie_tasks.ingest.layout.figures import BOTH, POPULATION, Loaded, groups_of, places_frame
from leslie_tasks.regions.registry import Registry

_CODES_ABOUT_UNITS = frozenset({"unit-unknown", "unit-inferred", "number-ambiguous", "size-implausible"})
_MOST_PLACES = 1000  # nobody prints a table of villages in thousands
_TIMES_SMALLER = 20  # an area that is this much smaller than in another file is probably in another unit


def has_uncertain_unit(reading: Loaded | Finding) -> bool:
    """Whether the file's unit is uncertain: it was refused for its unit, or read in a unit that it does not state."""
    if isinstance(reading, Finding):
        return reading.code in _CODES_ABOUT_UNITS
    return len(reading.places) <= _MOST_PLACES and any(item.code in _CODES_ABOUT_UNITS for item in reading.findings)


def _has_unit_warning(loaded: Loaded) -> bool:
    return any(item.code in _CODES_ABOUT_UNITS and item.severity == "warning" for item in loaded.findings)


class SizesInOtherFiles:
    """The population of each area, according to the files that have no warning about their unit.

    Where those files differ, the largest figure is taken, because no unit is smaller than persons.
    """

    def __init__(self, readings: Iterable[Loaded]) -> None:
        self._registry = Registry()
        sizes = [self._sizes(loaded) for loaded in readings if not _has_unit_warning(loaded)]
        self._largest = pd.concat(sizes).groupby(level=0).max() if sizes else pd.Series(dtype=float)

    def _sizes(self, loaded: Loaded) -> pd.Series:
        """The population of both sexes in one file, by region."""
        figures = loaded.figures
        rows = np.flatnonzero((figures["measure"] == POPULATION) & (figures["start"] < TOTAL) & (figures["value"] > 0))
        if not len(rows):
            return pd.Series(dtype=float)
        series, first = groups_of(*(figures[name][rows] for name in SERIES))
        sums = np.bincount(series, figures["value"][rows]) * np.where(figures["sex"][rows[first]] == BOTH, 1, 2)
        regions = self._registry.resolve(places_frame(loaded.places))[0][figures["place"][rows[first]]]
        return pd.Series(sums, regions)[regions >= 0].groupby(level=0).median()

    def may_decide_unit(self, reading: Loaded | Finding) -> bool:
        """Whether reading the file again, knowing these sizes, could change or confirm its unit."""
        if isinstance(reading, Finding):
            return len(self._largest) > 0
        own = self._sizes(reading)
        others = self._largest.reindex(own.index)
        return bool((others.notna() if _has_unit_warning(reading) else own * _TIMES_SMALLER < others).any())

    def after_stored(self, stored: KnownSizes | None) -> KnownSizes:
        """A function that gives each area's population: from `stored` if the store knows it, else from these files."""

        def known_sizes(places: pd.DataFrame) -> pd.Series:
            given = self._largest.reindex(self._registry.lookup(places)).reset_index(drop=True)
            return stored(places).fillna(given) if stored else given

        return known_sizes
