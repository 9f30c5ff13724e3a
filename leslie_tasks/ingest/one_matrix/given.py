"""The matrix that `leslie analyse` was given, as plain lists."""

from __future__ import annotations

from dataclasses import dataclass, field

from leslie_tasks.core.findings import Finding

MOST_CLASSES = 200


@dataclass(frozen=True)
class GivenMatrix:
    a: list[float]
    b: list[float]  # as many as a; the last is the share that stays in the last class
    persons: list[float] | None = None
    ages: list[str] | None = None  # the classes' labels, as written
    step_years: float | None = None
    findings: list[Finding] = field(default_factory=list)
