"""Run the checks on stored series, and say which of them no method but `classic` may use."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.checks import history, single_series
from leslie_tasks.model.checks.panel import Panel
from leslie_tasks.model.series import SeriesSet


@dataclass(frozen=True)
class SeriesVerdicts:
    flag: np.ndarray  # per series: the code of the check that condemned it, or None
    break_before: np.ndarray  # per series: why it cannot be compared with earlier counts, or None
    old_ages_jump: np.ndarray  # per series: its old cannot be compared with earlier counts'
    in_doubt: np.ndarray  # per series: how much of its total these faults concern
    findings: dict[int, list[Finding]]  # by row; one row speaks for all the sexes of its region and year


def check_series(figures: SeriesSet) -> SeriesVerdicts:
    panel = Panel(figures)
    flag, break_before = np.full(len(figures.series), None), np.full(len(figures.series), None)
    old_ages_jump, in_doubt = np.zeros(len(flag), dtype=bool), np.zeros(len(flag))
    findings: dict[int, list[Finding]] = {}
    told: set[tuple[int, str, str]] = set()
    for check in (*single_series.CHECKS, *history.CHECKS):
        for row, item, effect, size in check(panel):
            rows = panel.companions(row)
            if effect != "tell":
                in_doubt[row] = max(in_doubt[row], abs(panel.total[row] if size is None else size))
            if flag[row] or {(rows[0], item.code, effect), (rows[0], item.code, "break")} & told:
                continue
            told.add((rows[0], item.code, effect))
            ids = {name: int(panel.column(name)[row]) for name in ("series_id", "source_id", "region_id")}
            if item.severity == "error" and panel.has_own_rates(row):
                item = replace(item, raised_to="warning")
            findings.setdefault(row, []).append(item.about(**ids))
            if effect == "condemn":
                flag[rows], panel.sound[rows] = item.code, False
            elif effect == "break":
                break_before[rows] = [code or item.code for code in break_before[rows]]
            elif effect == "old ages":
                old_ages_jump[rows] = True
    return SeriesVerdicts(flag, break_before, old_ages_jump, in_doubt, findings)
