"""Checks that give one finding for a whole source, however many of its regions have the fault."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.checks.panel import Panel, chance_margin, log_ratio
from leslie_tasks.model.series import SeriesSet

_SHORTFALL = np.log(1.3)  # ln(aged 5-9 / aged 0-4); births do not fall this fast in five years


def children_missing(figures: SeriesSet, is_own: np.ndarray) -> Iterator[Finding]:
    """Warn where the class 0-4 of a region's latest count is far smaller than the class 5-9.

    `is_own` is False for a series that is present only as a parent's count. Such a series is not checked here.
    """
    panel = Panel(figures)
    rows = panel.rows("population")
    rows = rows[is_own[rows]]
    rows = rows[panel.year[rows] == pd.Series(panel.year[rows]).groupby(panel.region[rows]).transform("max")]
    young, older = panel.five_year_counts[rows, 0], panel.five_year_counts[rows, 1]
    short = rows[log_ratio(older, young) > _SHORTFALL + chance_margin(young, older) / 2]
    for source_id in np.unique(panel.column("source_id")[short]).tolist():
        of_source = short[panel.column("source_id")[short] == source_id]
        item = panel.finding_about(of_source[0], "child-undercount-source", areas=len(set(panel.region[of_source])))
        yield item.about(source_id=source_id, series_id=int(panel.column("series_id")[of_source[0]]))
