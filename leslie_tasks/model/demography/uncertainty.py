"""Measure how uncertain a model's evidence is. The width of its intervals follows from this."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.demography import age_structure
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.count_pairs import PairEstimate
from leslie_tasks.model.maths.intervals import Uncertainty

# Two real counts of this many Indonesians never agree so smoothly. If they do, one is a projection from the other.
_PROJECTION_ROUGHNESS, _PROJECTION_PERSONS = 0.008, 200_000


def uncertainty_of(data: BaseData, pair_estimate: PairEstimate | None = None) -> tuple[Uncertainty, list[BatchFinding]]:
    """The uncertainty of each region, and findings on the counts that are themselves projections.

    A method that uses several pairs of counts passes their mean as `pair_estimate`.
    """
    plan, main_sex = data.plan, data.batch.main_sex
    counts = [slot.series for slot in plan.of("base", "earlier")]
    projected_years = sorted({count.year for count in counts if count.is_projection})
    projected = np.full(len(data.batch.regions), bool(projected_years))
    findings: list[BatchFinding] = [(np.flatnonzero(projected), finding("count-is-projection", years=projected_years))]
    distance = age_structure.distance(data)
    if plan.from_year is None:
        return Uncertainty(projected, distance), findings
    if pair_estimate and not projected_years and counts[0].extent != "elsewhere":
        projected = (pair_estimate.roughness < _PROJECTION_ROUGHNESS) & (
            data.persons[main_sex].sum(axis=1) > _PROJECTION_PERSONS
        )
        years = [plan.from_year, plan.base_year]
        findings.append((np.flatnonzero(projected), finding("count-looks-projected", years=years)))
    span = plan.base_year - min(slot.series.year for slot in plan.of("earlier", "older"))
    departure = (pair_estimate or data.cohort_comparisons[main_sex]).departure
    return Uncertainty(
        projected, distance, departure, span, pair_estimate.unreliability if pair_estimate else 0
    ), findings
