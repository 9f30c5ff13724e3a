"""Everything that is computed for one matrix."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest.one_matrix.given import GivenMatrix
from leslie_tasks.model.maths import long_run, spectrum
from leslie_tasks.model.maths.analysis import Analysis, analyse
from leslie_tasks.model.maths.leslie import Array, divide, leslie_matrix, project
from schemas.vocabulary import STABLE_COLUMNS


@dataclass(frozen=True)
class Solution:
    given: GivenMatrix
    found: Analysis
    matrix: Array
    polynomial: Array  # from x^n down
    is_dominant: bool
    summary: dict[str, float]  # NaN where a quantity does not exist
    projection: Array | None  # (steps + 1, classes)
    findings: list[Finding]

    @property
    def labels(self) -> list[str]:
        return self.given.ages or [str(number) for number in range(1, len(self.given.a) + 1)]

    @property
    def trend(self) -> str:
        change = self.found.lambda1 - 1
        return "stationary" if abs(change) <= spectrum.STATIONARY else "growing" if change > 0 else "shrinking"

    def as_data(self) -> dict[str, Any]:
        """Return every result for `--format json`, under the names that the views use."""
        found, roots = self.found, self.found.eigenvalues
        return {
            **self.summary,
            "trend": self.trend,
            "is_dominant": self.is_dominant,
            "step_years": self.given.step_years,
            "classes": self.labels,
            "a": self.given.a,
            "b": self.given.b,
            "matrix": self.matrix.tolist(),
            "polynomial": (self.polynomial + 0.0).tolist(),
            "eigenvalues": [{"real_part": z.real, "imag_part": z.imag, "modulus": abs(z)} for z in roots.tolist()],
            **{name: getattr(found, name).tolist() for name in STABLE_COLUMNS},
            **vars(found.transients),
            "uniform_harvest": float(found.harvest.uniform),
            "class_harvest": found.harvest.of_class.tolist(),
            "class_yield": found.harvest.class_yield.tolist(),
            "persons": self.given.persons,
            "projection": None if self.projection is None else self.projection.tolist(),
            "findings": [{"code": it.code, "severity": it.severity, "message": it.message} for it in self.findings],
        }


@np.errstate(all="ignore")  # Extreme rates may overflow. A result that does is refused or left out.
def solve(given: GivenMatrix, steps: int) -> Solution:
    batch = analyse([given.a], [given.b], given.persons)
    polynomial = spectrum.characteristic_polynomial(batch.a, batch.b)[0]
    if not np.isfinite(polynomial).all():
        raise LeslieError(Message("analyse-out-of-range"))
    dominant = spectrum.is_dominant(batch.a, batch.b, batch.lambda1)
    summary = {name: float(values[0]) for name, values in _summary(batch, dominant, given.step_years).items()}
    return Solution(
        given,
        analyse(given.a, given.b, given.persons),
        leslie_matrix(batch.a, batch.b)[0],
        polynomial,
        bool(dominant[0]),
        summary,
        project(given.a, given.b, given.persons, steps)[0] if given.persons else None,
        [*given.findings, *_checks(given, summary, bool(dominant[0]))],
    )


def _summary(batch: Analysis, dominant: np.ndarray, step_years: float | None) -> dict[str, Array]:
    a, b, lambda1, persons = batch.a, batch.b, batch.lambda1, batch.persons
    r0, years = long_run.net_reproduction(a, b), step_years or np.nan
    generation = long_run.generation_steps(batch, r0)
    next_modulus = np.abs(batch.eigenvalues[:, 1:]).max(axis=1, initial=0)
    converges = dominant & persons.any()
    return {
        "lambda1": lambda1,
        "annual_growth": lambda1 ** (1 / years) - 1 if step_years else np.full(1, np.nan),
        "r0": r0,
        "replacement_multiplier": np.where(b[:, -1] < 1, divide(1, r0, np.nan), np.nan),
        "generation_steps": generation,
        "generation_years": generation * years,
        "damping_ratio": divide(lambda1, next_modulus, np.nan),
        "momentum": long_run.momentum(a, b, r0, persons),
        "limit_constant": np.where(converges, long_run.limit_constant(batch, persons), np.nan),
        "stable_from_step": long_run.stable_from_step(batch, persons, converges),
    }


def _checks(given: GivenMatrix, summary: dict[str, float], is_dominant: bool) -> list[Finding]:
    """Check only the mathematics. The matrix may be of any species, so the limits for human rates do not apply."""
    findings, lambda1, stays = [], summary["lambda1"], given.b[-1]
    if above := {number: b for number, b in enumerate(given.b, 1) if b > 1}:
        findings.append(finding("given-survival-above-one", classes=list(above), values=list(above.values())))
    if stays:
        findings.append(finding("last-class-kept", value=stays))
    if summary["r0"] == 0:
        findings.append(finding("no-fertile-class"))
    if lambda1 > 0 and not is_dominant:
        findings.append(finding("not-dominant"))
    if lambda1 == stays > 0:
        findings.append(finding("open-class-dominates"))
    return findings
