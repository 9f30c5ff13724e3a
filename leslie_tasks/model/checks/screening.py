"""Run the checks on stored series, and record which are rejected and where a series has a break."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.checks import history, single_series
from leslie_tasks.model.checks.panel import Effect, Fault, Panel
from leslie_tasks.model.series import SeriesSet


@dataclass(frozen=True)
class SeriesCheckResults:
    """The outcome of the checks. Each array has one entry for each series."""

    flag: np.ndarray  # the code of the check that rejected the series, or None
    break_before: np.ndarray  # the code of the check that found it not comparable with earlier counts, or None
    old_ages_jump: np.ndarray  # True if its old ages cannot be compared with those of earlier counts
    amount_affected: np.ndarray  # how much of its total these faults concern
    findings: dict[int, list[Finding]]  # by row; a fault that several sexes share is reported for one of them


def check_series(figures: SeriesSet) -> SeriesCheckResults:
    """Run every check in turn. A series that one check rejects is not shown to the later checks."""
    panel, count = Panel(figures), len(figures.series)
    results = SeriesCheckResults(np.full(count, None), np.full(count, None), np.zeros(count, bool), np.zeros(count), {})
    reported: dict[tuple[int, str], set[Effect]] = {}  # by the row of the first sex, and the finding's code
    for check in (*single_series.CHECKS, *history.CHECKS):
        for fault in check(panel):
            row, all_sexes = fault.row, panel.rows_of_all_sexes(fault.row)
            if fault.effect != "report":
                amount = abs(panel.total[row] if fault.amount is None else fault.amount)
                results.amount_affected[row] = max(results.amount_affected[row], amount)
            effects = reported.setdefault((all_sexes[0], fault.finding.code), set())
            is_rejected = results.flag[row] is not None
            # Once a break is reported, a milder finding with the same code adds nothing.
            is_already_reported = fault.effect in effects or "break" in effects
            if is_rejected or is_already_reported:
                continue
            effects.add(fault.effect)
            results.findings.setdefault(row, []).append(_finding_to_store(panel, fault))
            _apply(fault, all_sexes, panel, results)
    return results


def _finding_to_store(panel: Panel, fault: Fault) -> Finding:
    """The fault's finding with its ids. The limits are for humans, so a table with a and b gets only a warning."""
    ids = {name: int(panel.column(name)[fault.row]) for name in ("series_id", "source_id", "region_id")}
    item = fault.finding.about(**ids)
    return replace(item, raised_to="warning") if item.severity == "error" and panel.has_own_rates(fault.row) else item


def _apply(fault: Fault, rows: np.ndarray, panel: Panel, results: SeriesCheckResults) -> None:
    """Record the fault's effect on `rows`, which are all the sexes of its region, measure and year."""
    if fault.effect == "reject":
        results.flag[rows] = fault.finding.code
        panel.is_usable[rows] = False
    elif fault.effect == "break":
        results.break_before[rows] = [code or fault.finding.code for code in results.break_before[rows]]
    elif fault.effect == "old-age break":
        results.old_ages_jump[rows] = True
