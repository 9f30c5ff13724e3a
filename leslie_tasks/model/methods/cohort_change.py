"""Hamilton and Perry's method as a Leslie matrix: each cohort changes as it did between two counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leslie_tasks.core.findings import finding
from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Batch, BatchFinding
from leslie_tasks.model.checks.rates import VITAL_RATE_CHECKS, dates_ignored, input_sources, short_gap
from leslie_tasks.model.demography.children import ChildrenFit
from leslie_tasks.model.demography.components import Components
from leslie_tasks.model.demography.counts import needed_earlier_year, plan_on_counts
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.demography.rate_paths import rates_of
from leslie_tasks.model.demography.uncertainty import uncertainty_of
from leslie_tasks.model.demography.vital_inputs import life_table_and_shape
from leslie_tasks.model.methods.method import Account, Method
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates, Step


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    earlier = needed_earlier_year("cohort-change", available, base, settings)
    counts = plan_on_counts("cohort-change", available, base, settings, earlier, one_open_age=True)
    return counts.with_slots(life_table_and_shape(available, base, settings))


def estimate(batch: Batch) -> Rates:
    """With the counts a step apart, L times the first gives the second."""
    ground, lead, width = Groundwork(batch), batch.lead, batch.plan.step_years
    earlier, persons = ground.counts[min(ground.counts)], ground.persons
    factors = ground.cohort_factors
    fit = ChildrenFit(ground, factors, prior=0)
    a_step_apart = batch.plan.from_year == batch.plan.base_year - width
    mothers = earlier[lead] if a_step_apart else fit.one_step_back(persons[lead])
    schedule = fit.schedule(persons[lead], mothers)
    level = fit.level(schedule, persons[lead], mothers)
    asfr, shares = schedule * level, {}
    if "male" in persons and batch.settings.sex_ratio_at_birth is None:
        shares["male"] = ground.birth_shares["male"] * fit.level(asfr, persons["male"], mothers, "male")
    last_closed = ground.open_age // width - 1
    uncertainty, about_counts = uncertainty_of(ground)
    parts = Components(
        ground,
        factors,
        {fit.date: asfr},
        (*ground.empty_cohorts(), *fit.mismatches(level), *about_counts),
        birth_shares=shares,
        pooled={sex: earlier.get(sex, persons[sex])[:, last_closed:] for sex in persons},
    )
    rates = rates_of(parts, uncertainty)
    # Its ratios hide mortality, and its a is not a birth rate: it has no life expectancy, TFR or closed matrix.
    return replace(rates, steps=tuple(Step(step.a, step.b) for step in rates.steps), closed=None)


def rate_sources(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    yield batch.everyone, finding("rate-sources-ratios", **input_sources(batch.plan, "the built-in standard"))


METHOD = Method(
    plan,
    estimate,
    checks=(rate_sources, *VITAL_RATE_CHECKS, short_gap, dates_ignored),
    account=Account(
        summary=Wording(
            en="The method is cohort-change (Hamilton-Perry): each cohort changes as it did between two counts. "
            "One step lasts w years.",
            id="Metodenya cohort-change (Hamilton-Perry): tiap kohor berubah seperti di antara dua data penduduk. "
            "Satu langkah lamanya w tahun.",
        ),
        b_explained=Wording(
            en="r is the cohort ratio: a cohort's size in the second count over its size in the first, brought to "
            "one step. It includes migration, which a scenario may scale. The last two classes are pooled.",
            id="r adalah rasio kohor: besar kohor pada data kedua dibagi besarnya pada data pertama, disesuaikan "
            "ke satu langkah. Rasio ini mencakup migrasi, yang dapat diubah oleh skenario. Dua kelas terakhir "
            "digabung.",
        ),
        b_formula="b_{i} = r_{i}",
        b_is_cohort_ratio=True,
    ),
)
