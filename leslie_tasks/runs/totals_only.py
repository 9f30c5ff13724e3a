"""What a run says of the regions that have totals without ages, and so growth curves but no model."""

from __future__ import annotations

from functools import partial

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import SharedFinding
from leslie_tasks.model.checks.eigen_results import FASTEST_GROWTH
from leslie_tasks.runs.session import Run
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.frames import chosen, query


def with_totals_only(dataset: StoredDataset, regions: np.ndarray) -> np.ndarray:
    """Those of `regions` that have totals, but no count by age."""
    totalled, aged = (dataset.regions(f"is_current AND measure = '{m}'") for m in ("population_total", "population"))
    return np.intersect1d(regions, np.setdiff1d(totalled, aged))


def log_growth_curves(run: Run, dataset: str, regions: np.ndarray) -> bool:
    """Add the findings about the regions' growth curves to the run. Returns whether any of them has curves."""
    if not len(regions):
        return False
    with chosen(run.con, regions) as these:
        curves = query(
            run.con,
            f"""SELECT region_id, rate, from_year, from_persons, base_year, base_persons FROM growth_curves
                WHERE dataset = ? AND region_id IN {these} AND curve = 'geometric' AND year = base_year ORDER BY 1""",
            [dataset],
        )
    if curves.empty:
        return False
    findings: list[SharedFinding] = [(curves["region_id"].to_numpy(), finding("growth-curves-only"))]
    for steep in curves[curves["rate"].abs() > FASTEST_GROWTH].to_dict("records"):
        findings.append((np.array([steep.pop("region_id")]), finding("growth-curves-steep", **steep)))
    run.log.store(findings, "region_id")
    for ids, item in findings:
        run.log.show(item, partial(run.registry.name, ids[0]), len(ids))
    return True
