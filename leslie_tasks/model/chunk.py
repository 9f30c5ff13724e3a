"""As many regions as fit in memory, with their stored figures: what the modelling stages start from."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
from attrs import field, frozen

from leslie_tasks.core.settings import ALL, USUAL_STEPS, Settings
from leslie_tasks.model.plan import OLDEST_OPEN_AGE
from leslie_tasks.model.scaling.targets import NO_SCALING, Scaling
from leslie_tasks.model.series import SeriesSet
from schemas.vocabulary import METHODS

CHUNK_CELLS = 1_500_000  # rows of `projections` at a time; about 6,500 regions at the default settings
# Guesses, made before a region's figures are read.
_CELLS_ONLY_CHECKED = 100
_EARLY_BASE_YEAR = 2001  # not a round year, so that --until adds years between the steps
_BASE_YEARS = 4


@frozen(eq=False, repr=False)
class Chunk:
    """The input of the stage `harmonise`."""

    dataset: str
    settings: Settings | None  # None: check the figures and build nothing
    figures: SeriesSet
    links: pd.DataFrame  # owner (the region modelled), row (in `figures`) and inherited
    built: np.ndarray = field(factory=lambda: np.empty(0, np.int64))  # fingerprints that the store has
    scaling: Scaling = NO_SCALING
    region_names: Mapping[int, str] = field(factory=dict)  # by region_id


def in_chunks(regions: np.ndarray, settings: Settings | None, parents: np.ndarray | None = None) -> list[np.ndarray]:
    """`regions` in pieces that fit in memory. Given their `parents`, siblings stay together."""
    size = max(CHUNK_CELLS // (_cells_per_region(settings) if settings else _CELLS_ONLY_CHECKED), 1)
    if parents is None:
        return [regions[at : at + size] for at in range(0, len(regions), size)]
    order = np.argsort(parents, kind="stable")
    piece = np.searchsorted(parents[order], parents[order]) // size  # that of the first sibling
    return [regions[order[piece == number]] for number in np.unique(piece)]


def _cells_per_region(settings: Settings) -> int:
    width = settings.class_width
    years = len(settings.years_ahead(_EARLY_BASE_YEAR, width))
    methods = len(METHODS) if ALL in settings.method else len(settings.method)
    base_years = _BASE_YEARS if settings.base_year == ALL else 1
    classes = OLDEST_OPEN_AGE // width + 1
    return max(years, USUAL_STEPS + 1) * classes * methods * base_years * len(settings.scenario)
