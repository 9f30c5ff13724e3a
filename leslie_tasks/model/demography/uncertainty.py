"""What the evidence behind a model leaves in doubt, which sets the width of its intervals."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding
from leslie_tasks.model.demography import age_structure
from leslie_tasks.model.demography.count_pairs import Reading
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths.intervals import Uncertainty

# No two real counts of so many Indonesians agree as smoothly as this.
_PROJECTION_ROUGHNESS, _PROJECTION_PERSONS = 0.008, 200_000


def uncertainty_of(ground: Groundwork, reading: Reading | None = None) -> tuple[Uncertainty, list[BatchFinding]]:
    """`reading` pools the pairs of counts, for a method that takes more than one pair."""
    plan, lead = ground.plan, ground.batch.lead
    counts = [slot.series for slot in plan.of("base", "earlier")]
    named = sorted({count.year for count in counts if count.is_projection})
    projected = np.full(len(ground.batch.regions), bool(named))
    findings: list[BatchFinding] = [(np.flatnonzero(projected), finding("count-is-projection", years=named))]
    distance = age_structure.distance(ground)
    if plan.from_year is None:
        return Uncertainty(projected, distance), findings
    if reading and not named and counts[0].extent != "elsewhere":
        projected = (reading.roughness < _PROJECTION_ROUGHNESS) & (
            ground.persons[lead].sum(axis=1) > _PROJECTION_PERSONS
        )
        years = [plan.from_year, plan.base_year]
        findings.append((np.flatnonzero(projected), finding("count-looks-projected", years=years)))
    span = plan.base_year - min(slot.series.year for slot in plan.of("earlier", "older"))
    departure = (reading or ground.evidence[lead]).departure
    return Uncertainty(projected, distance, departure, span, reading.doubted if reading else 0), findings
