"""A back-test says nothing of a method where the counts are not of the same people."""

from __future__ import annotations

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.checks.screening import check_series
from leslie_tasks.model.series import SeriesSet

# Other breaks change how the same people are counted, which a projection must live with.
_OTHER_PEOPLE = ("boundary-change", "total-jump")
_WRONG_TOTAL = "outlier-year"


def without_breaks(errors: pd.DataFrame, counts: SeriesSet) -> tuple[pd.DataFrame, list[Finding]]:
    """The rows of `errors` whose years, from the earlier count to the target, span no such break; and why not."""
    first = errors["from_year"].fillna(errors["base_year"]).to_numpy(dtype=int)
    regions, target = errors["region_id"].to_numpy(), int(errors["target_year"].iloc[0])
    spoilt, findings = np.zeros(len(errors), dtype=bool), []
    for item in (item for items in check_series(counts).findings.values() for item in items):
        year = item.details["year"]
        if item.key in _OTHER_PEOPLE or (item.key == _WRONG_TOTAL and year == target):
            across = (regions == item.region_id) & (first < year) & ~spoilt
            if across.any():
                details = {"region": item.details["region"], "first": int(first[across].max()), "target": target}
                findings.append(finding("backtest-break", flag=item.code, **details).about(region_id=item.region_id))
            spoilt |= across
    return errors[~spoilt], findings
