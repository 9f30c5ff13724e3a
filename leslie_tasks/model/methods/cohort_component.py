"""The cohort-component method: a life table and a fertility schedule from the best figures available.

One count is enough. A second is used only under --residual-migration.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Batch, BatchFinding
from leslie_tasks.model.checks.rates import VITAL_RATE_CHECKS, dates_ignored, input_sources, short_gap
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.children import ChildrenFit
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.counts import needed_earlier_year, plan_on_counts
from leslie_tasks.model.demography.rate_paths import rates_of
from leslie_tasks.model.demography.uncertainty import uncertainty_of
from leslie_tasks.model.demography.vital_inputs import vital_slots
from leslie_tasks.model.methods.method import Method, MethodDescription
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates

_UNDERCOUNT = 1.4  # the youngest are undercounted if the older children imply this many times their fertility
_ENOUGH_CHILDREN = 100  # with fewer, such a difference may be chance


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    earlier = (
        needed_earlier_year("cohort-component", available, base, settings) if settings.residual_migration else None
    )
    counts = plan_on_counts("cohort-component", available, base, settings, earlier)
    vital = vital_slots(available, base, settings, path=True)
    return counts.with_slots([slot for slot in vital if not (settings.residual_migration and slot.role == "migration")])


def estimate(batch: Batch) -> Rates:
    """Estimate the rates. If no fertility is given, its level is estimated from the children counted."""
    data = BaseData(batch)
    factors = data.cohort_factors
    fit, persons = ChildrenFit(data, factors), data.persons[batch.main_sex]
    schedule, level = fit.fitted(persons)
    level_before, children_before = fit.five_years_before(schedule, persons)
    undercounted = (level_before > _UNDERCOUNT * level) & (children_before >= _ENOUGH_CHILDREN)
    level = np.where(undercounted, level_before, level)

    undercounts = np.flatnonzero(undercounted), finding("child-undercount")
    uncertainty, count_findings = uncertainty_of(data)
    findings = (*data.empty_cohorts(), undercounts, *fit.mismatches(level), *count_findings)
    return rates_of(
        Components(data, factors, data.given_fertility or {fit.date: schedule * level}, findings), uncertainty
    )


def rate_sources(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    yield batch.all_rows, finding("rate-sources", **input_sources(batch.plan))
    if not batch.plan.of("mortality"):
        yield batch.all_rows, finding("standard-mortality")


METHOD = Method(
    plan,
    estimate,
    checks=(rate_sources, *VITAL_RATE_CHECKS, short_gap, dates_ignored),
    description=MethodDescription(
        summary=Wording(
            en="The method is cohort-component: a life table and a fertility schedule. One step lasts w years.",
            id="Metodenya cohort-component (komponen kohor): tabel kematian dan pola fertilitas. "
            "Proyeksi dihitung per w tahun, sama dengan lebar kelas umur.",
        ),
        b_explained=Wording(
            en="Yᵢ is the life table's person-years in class i (its nLx). k stands for migration, and is 1 without it.",
            id="Yᵢ adalah tahun-orang hidup pada kelas i menurut tabel kematian (nLx). k mewakili migrasi, dan "
            "bernilai 1 jika tanpa migrasi.",
        ),
        keeps_given_fertility=True,
    ),
)
