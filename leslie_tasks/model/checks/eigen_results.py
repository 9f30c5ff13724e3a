"""Checks of a model's eigen-analysis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.maths.analysis import Analysis
from leslie_tasks.model.maths.long_run import MOST_STEPS

Summary = Mapping[str, np.ndarray]  # the columns of `models`
FASTEST_GROWTH = 0.05  # a year, of growth or of decline


def no_fertile_class(analysis: Analysis, summary: Summary) -> Iterator[BatchFinding]:
    yield np.flatnonzero(summary["r0"] == 0), finding("no-fertile-class")


def not_dominant(analysis: Analysis, summary: Summary) -> Iterator[BatchFinding]:
    yield np.flatnonzero(~summary["is_dominant"] & (analysis.lambda1 > 0)), finding("not-dominant")


def open_class_dominates(analysis: Analysis, summary: Summary) -> Iterator[BatchFinding]:
    """Warn where lambda1 is only the share that stays in the last class, and says nothing about births."""
    yield (
        np.flatnonzero((analysis.lambda1 == analysis.b[:, -1]) & (analysis.lambda1 > 0)),
        finding("open-class-dominates"),
    )


def shares_never_settle(analysis: Analysis, summary: Summary) -> Iterator[BatchFinding]:
    unsettled = summary["is_dominant"] & np.isnan(summary["stable_from_step"])
    yield np.flatnonzero(unsettled), finding("shares-unsettled", steps=MOST_STEPS)


def implausible_growth(analysis: Analysis, summary: Summary) -> Iterator[BatchFinding]:
    fast = (np.abs(summary["annual_growth"]) > FASTEST_GROWTH) & (summary["r0"] != 0)
    yield np.flatnonzero(fast), finding("implausible-growth", percent=100 * FASTEST_GROWTH)


CHECKS = (no_fertile_class, not_dominant, open_class_dominates, shares_never_settle, implausible_growth)
