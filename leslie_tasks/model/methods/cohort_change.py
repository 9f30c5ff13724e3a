"""Hamilton and Perry's method as a Leslie matrix: each cohort changes as it did between two counts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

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
from leslie_tasks.model.demography.vital_inputs import life_table_and_shape
from leslie_tasks.model.methods.method import Method, MethodDescription
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates, Step


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    earlier = needed_earlier_year("cohort-change", available, base, settings)
    counts = plan_on_counts("cohort-change", available, base, settings, earlier, one_open_age=True)
    return counts.with_slots(life_table_and_shape(available, base, settings))


def estimate(batch: Batch) -> Rates:
    """Estimate the rates. If the counts are one step apart, L times the first count gives the second exactly."""
    data, main_sex, width = BaseData(batch), batch.main_sex, batch.plan.step_years
    earlier, persons = data.counts[min(data.counts)], data.persons
    factors = data.cohort_factors
    fit = ChildrenFit(data, factors, prior=0)
    a_step_apart = batch.plan.from_year == batch.plan.base_year - width
    mothers = earlier[main_sex] if a_step_apart else fit.one_step_back(persons[main_sex])
    schedule = fit.schedule(persons[main_sex], mothers)
    level = fit.level(schedule, persons[main_sex], mothers)
    asfr, shares = schedule * level, {}
    if "male" in persons and batch.settings.sex_ratio_at_birth is None:
        shares["male"] = data.birth_shares["male"] * fit.level(asfr, persons["male"], mothers, "male")
    last_closed = data.open_age // width - 1
    uncertainty, count_findings = uncertainty_of(data)
    components = Components(
        data,
        factors,
        {fit.date: asfr},
        (*data.empty_cohorts(), *fit.mismatches(level), *count_findings),
        birth_shares=shares,
        pooled={sex: earlier.get(sex, persons[sex])[:, last_closed:] for sex in persons},
    )
    rates = rates_of(components, uncertainty)
    # Cohort ratios mix deaths with migration, and this a is not a birth rate. So the method reports no life
    # expectancy, no TFR and no matrix without migration.
    return replace(rates, steps=tuple(Step(step.a, step.b) for step in rates.steps), closed=None)


def rate_sources(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    yield batch.all_rows, finding("rate-sources-ratios", **input_sources(batch.plan, "the built-in standard"))


METHOD = Method(
    plan,
    estimate,
    checks=(rate_sources, *VITAL_RATE_CHECKS, short_gap, dates_ignored),
    description=MethodDescription(
        summary=Wording(
            en="The method is cohort-change (Hamilton-Perry): each cohort changes as it did between two counts. "
            "One step lasts w years.",
            id="Metodenya cohort-change (Hamilton-Perry): tiap kohor berubah seperti di antara dua data penduduk. "
            "Proyeksi dihitung per w tahun, sama dengan lebar kelas umur.",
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
