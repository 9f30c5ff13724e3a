"""Run the checks on stored figures, and say which series no modern method may use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.checks import history, single_series
from leslie_tasks.model.checks.panel import Panel
from leslie_tasks.model.series import SeriesSet


@dataclass
class Screened:
    flag: np.ndarray  # per series: the code of the check that condemned it, or None
    break_before: np.ndarray  # per series: why it cannot be compared with earlier counts, or None
    findings: dict[int, list[Finding]]  # by row; one row speaks for all the sexes of its region and year


def screen(held: SeriesSet) -> Screened:
    panel = Panel(held)
    result = Screened(np.full(len(held.series), None), np.full(len(held.series), None), {})
    told = set()
    for check in (*single_series.CHECKS, *history.CHECKS):
        for verdict in check(panel):
            row, rows = verdict.row, panel.companions(verdict.row)
            said = rows[0], verdict.finding.code
            if (*said, verdict.effect) in told or (*said, "break") in told or result.flag[row]:
                continue
            told.add((*said, verdict.effect))
            ids = {name: int(panel.column(name)[row]) for name in ("series_id", "source_id", "region_id")}
            result.findings.setdefault(row, []).append(verdict.finding.about(**ids))
            if verdict.effect == "condemn":
                result.flag[rows], panel.sound[rows] = verdict.finding.code, False
            elif verdict.effect == "break":
                result.break_before[rows] = [code or verdict.finding.code for code in result.break_before[rows]]
    return result
