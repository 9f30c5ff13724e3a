"""Cohort ratios pulled toward the life table, as far as back-tests justify, and fertility that drifts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Batch, BatchFinding
from leslie_tasks.model.checks.rates import VITAL_RATE_CHECKS, input_sources
from leslie_tasks.model.demography.children import ChildrenFit
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.counts import plan_on_counts
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.demography.rate_paths import rates_of
from leslie_tasks.model.demography.vital_inputs import life_table_and_shape
from leslie_tasks.model.maths import cohorts
from leslie_tasks.model.maths.intervals import ErrorModel
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.methods.method import Account, Method
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates

_TREND_YEARS = 5  # a change in fertility is stated for this span, and a shorter one is not scaled up to it


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    counts = plan_on_counts("blended", available, base, settings, two_counts=True)
    return counts.with_slots(life_table_and_shape(available, base, settings))


def estimate(batch: Batch) -> Rates:
    ground, lead = Groundwork(batch), batch.lead
    factors = ground.cohort_factors(lambda evidence: evidence.shrunk)
    fit, persons = ChildrenFit(ground, factors), ground.persons[lead]
    mothers = fit.one_step_back(persons)
    schedule = fit.schedule(persons, mothers)
    level = fit.level(schedule, persons, mothers)

    earlier_year = min(ground.counts)
    earlier, gap = ground.counts[earlier_year][lead], batch.plan.base_year - earlier_year
    change = level / fit.level(schedule, earlier, fit.one_step_back(earlier))
    own_change = np.log(change[:, 0]) * _TREND_YEARS / max(gap, _TREND_YEARS)
    trusted = cohorts.trust(ground.evidence[lead].roughness)

    def drift(tfr: Array, steps: int) -> list[Array]:
        return cohorts.fertility_drift(tfr, own_change, trusted, batch.plan.step_years, steps)

    return rates_of(
        Components(ground, factors, {fit.date: schedule * level}, tuple(fit.mismatches(level)), drift), METHOD.errors
    )


def rate_sources(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    key = "rate-sources-shaped" if batch.plan.of("fertility") else "rate-sources"
    yield batch.everyone, finding(key, **input_sources(batch.plan))


METHOD = Method(
    plan,
    estimate,
    checks=(rate_sources, *VITAL_RATE_CHECKS),
    errors=(ErrorModel(0.016, 1.42), ErrorModel(0.124, 0.84), ErrorModel(0.016, 1.88), ErrorModel(0.044, 1.78)),
    account=Account(
        summary=Wording(
            en="The method is blended: the change of each cohort between two counts, pulled toward a life table. "
            "One step lasts w years.",
            id="Metodenya blended: perubahan tiap kohor di antara dua data penduduk, ditarik mendekati tabel "
            "kematian. Satu langkah lamanya w tahun.",
        ),
        b_explained=Wording(
            en="Yᵢ is the life table's person-years in class i (its nLx). k moves b from the life table's survival"
            " toward the cohort ratio seen between the counts, as far as the counts can be trusted. So b "
            "includes migration, and may pass 1.",
            id="Yᵢ adalah tahun-orang hidup pada kelas i menurut tabel kematian (nLx). k menggeser b dari nilai "
            "tabel kematian ke arah rasio kohor yang teramati, sejauh datanya dapat dipercaya. Jadi b mencakup "
            "migrasi dan dapat melebihi 1.",
        ),
        why_b_departs="Rough ratios and small cohorts are trusted less",
        fertility_drifts=True,
    ),
)
