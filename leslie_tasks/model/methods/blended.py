"""The default method. It combines all of a region's counts and figures, and lets the rates change over time.

Each piece of evidence is weighted by how well such evidence did in back-tests. docs/methods.md has the formulas.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Batch, BatchFinding
from leslie_tasks.model.checks.rates import VITAL_RATE_CHECKS, input_sources
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.blending import CombinedEvidence
from leslie_tasks.model.demography.components import Components, Trend
from leslie_tasks.model.demography.counts import breaks_between, earlier_year, plan_on_counts
from leslie_tasks.model.demography.fertility_level import fertility_level
from leslie_tasks.model.demography.other_counts import earlier_totals, older_counts, parents_count
from leslie_tasks.model.demography.rate_paths import rates_of
from leslie_tasks.model.demography.uncertainty import uncertainty_of
from leslie_tasks.model.demography.vital_inputs import vital_slots
from leslie_tasks.model.maths.shrinkage import WIDTH, by_single_year
from leslie_tasks.model.methods.method import Method, MethodDescription
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    """Choose the inputs: all counts since the last break, the parent's count, and any vital rates.

    With --from-year, that count is the only earlier one. Given migrants are used only if there is no earlier count.
    """
    earlier = earlier_year(available, base, settings, WIDTH)
    has_break = earlier is not None and not settings.from_year and bool(breaks_between(available, earlier, base))
    result = plan_on_counts("blended", available, base, settings, None if has_break else earlier)
    vital = vital_slots(available, base, settings, path=True)
    if result.from_year is not None:
        vital = [slot for slot in vital if slot.role != "migration"]
    if not any(slot.role == "migration" for slot in vital):
        result = result.with_slots(list(parents_count(available, result)))
        if not settings.from_year:
            result = result.with_slots(list(older_counts(available, result, settings)))
            result = result.with_slots(list(earlier_totals(available, result)))
    jumps = [item for item in available if item.old_ages_jump and settings.from_year and item.year <= base]
    notes = [finding("break-not-crossed", earlier=earlier, base=base)] if has_break else []
    return replace(result.with_slots(vital), notes=(*result.notes, *notes), set_aside=tuple(jumps))


def estimate(batch: Batch) -> Rates:
    """Estimate the rates. Migration is always estimated in five-year classes, since single ages are too noisy."""
    data = BaseData(batch)
    evidence = CombinedEvidence(data.in_five_years)
    fertility = fertility_level(data, evidence)
    factors = {}
    for sex, rates in fertility.migration.items():
        factors[sex] = np.exp(rates if data is evidence.data else by_single_year(rates, len(data.grid)))
    uncertainty, count_findings = uncertainty_of(data, evidence.pair_estimates.get(batch.main_sex))
    return rates_of(
        Components(
            data,
            factors,
            fertility.by_date,
            (*fertility.findings, *evidence.findings(), *count_findings),
            Trend(fertility.last_change, evidence.life_expectancy),
            children_counted=fertility.children_counted,
        ),
        uncertainty,
    )


def rate_sources(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Note which input gave which rate, and whether mortality had to be assumed."""
    plan, sources = batch.plan, input_sources(batch.plan)
    if not plan.of("migration"):
        sources["migration"] = _source_of_migration(plan)
        years = sorted({slot.series.year for slot in plan.of("base", "earlier", "older", "total")})
        sources["migration_when"] = f" ({years[0]}-{years[-1]})" if len(years) > 1 else ""
    yield batch.all_rows, finding("rate-sources", **sources)
    if not plan.of("mortality"):
        yield batch.all_rows, _assumed_mortality(plan)


def _source_of_migration(plan: Plan) -> str:
    if plan.from_year is not None:
        return "the counts"
    if plan.of("total"):
        return "the totals"
    has_reference = plan.of("parent") or plan.of("base")[0].series.extent == "part of Indonesia"
    return "the age structure" if has_reference else "none"


def _assumed_mortality(plan: Plan) -> Finding:
    return finding("standard-mortality" if plan.from_year is None else "mortality-from-cohorts")


METHOD = Method(
    plan,
    estimate,
    checks=(rate_sources, *VITAL_RATE_CHECKS),
    description=MethodDescription(
        summary=Wording(
            en="The method is blended: a life table and a fertility schedule that move on as they usually do, and the "
            "migration that the region's counts show, as far as they can be trusted. One step lasts w years.",
            id="Metodenya blended: tabel kematian dan pola fertilitas yang berubah sebagaimana lazimnya, serta migrasi "
            "yang tampak pada data penduduk wilayah ini, sejauh datanya dapat dipercaya. "
            "Proyeksi dihitung per w tahun, sama dengan lebar kelas umur.",
        ),
        b_explained=Wording(
            en="Yᵢ is the life table's person-years in class i (its nLx). k stands for migration. It lies between what "
            "the counts show of each cohort and what the age structure implies. So b may pass 1. Where young children "
            "are undercounted, the first k also brings them back, and a is lowered to match.",
            id="Yᵢ adalah tahun-orang hidup pada kelas i menurut tabel kematian (nLx). k mewakili migrasi. Nilainya "
            "berada di antara perubahan kohor yang teramati dan yang tersirat dari struktur umur. Jadi b dapat "
            "melebihi 1. Jika balita kurang tercacah, k pertama juga mengembalikan mereka, dan a diturunkan setara.",
        ),
        why_b_departs=Wording(
            en="Rough ratios, short spans and small cohorts are trusted less, and the age structure fills in",
            id="Rasio yang tidak rata, rentang pendek, dan kohor kecil kurang dipercaya; struktur umur melengkapinya",
        ),
        keeps_given_fertility=True,
        fertility_drifts=True,
    ),
)
