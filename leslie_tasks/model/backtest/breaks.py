"""Leave a region out of a back-test if its counts are not of the same population, as after a change of boundary."""

from __future__ import annotations

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.checks.screening import check_series
from leslie_tasks.model.series import SeriesSet

# Other breaks only change how the same people are counted. A real projection meets those too, so they stay in the test.
_CHANGES_OF_POPULATION = ("boundary-change", "total-jump")
_WRONG_TOTAL = "outlier-year"


def without_breaks(errors: pd.DataFrame, counts: SeriesSet) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of `errors` with no such break between the earlier count and the target, and findings on the rest."""
    first = errors["from_year"].fillna(errors["base_year"]).to_numpy(dtype=int)
    regions, target = errors["region_id"].to_numpy(), int(errors["target_year"].iloc[0])
    left_out, findings = np.zeros(len(errors), dtype=bool), []
    for item in (item for items in check_series(counts).findings.values() for item in items):
        year = item.details["year"]
        if item.key in _CHANGES_OF_POPULATION or (item.key == _WRONG_TOTAL and year == target):
            across = (regions == item.region_id) & (first < year) & ~left_out
            if across.any():
                details = {"region": item.details["region"], "first": int(first[across].max()), "target": target}
                findings.append(finding("backtest-break", flag=item.code, **details).about(region_id=item.region_id))
            left_out |= across
    return errors[~left_out], findings
