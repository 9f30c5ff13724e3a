"""What is said once of a source, however many of its regions show it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.checks.panel import Panel, chance, log_ratio
from leslie_tasks.model.series import SeriesSet

_SHORTFALL = np.log(1.3)  # of those aged 0-4 against those aged 5-9; no fall in births makes it in five years


def children_missing(figures: SeriesSet, is_own: np.ndarray) -> Iterator[Finding]:
    """The youngest class of a region's latest count is far short of the next."""
    panel = Panel(figures)
    rows = panel.rows("population")
    rows = rows[is_own[rows]]
    rows = rows[panel.year[rows] == pd.Series(panel.year[rows]).groupby(panel.region[rows]).transform("max")]
    young, older = panel.profile[rows, 0], panel.profile[rows, 1]
    short = rows[log_ratio(older, young) > _SHORTFALL + chance(young, older) / 2]
    for source_id in np.unique(panel.column("source_id")[short]).tolist():
        own = short[panel.column("source_id")[short] == source_id]
        item = panel.saw(own[0], "child-undercount-source", areas=len(set(panel.region[own])))
        yield item.about(source_id=source_id, series_id=int(panel.column("series_id")[own[0]]))
