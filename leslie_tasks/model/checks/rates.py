"""Checks of a model's rates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import Batch, BatchFinding, BySex
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.intervals import VALIDATED_YEARS
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import Rates

FEW_EVENTS = 30  # below this a rate's 95% interval is wider than a third of the rate, either way
FEW_PERSONS = 500
_LARGEST_USUAL_RATIO = 1.3  # a cohort ratio per five years; migration alone seldom gives a larger one
_SINGLE_YEAR_ALLOWANCE = 0.1  # single ages are misreported more than classes are
_LEAST_TFR, _MOST_TFR = 1.0, 8.0
_LEAST_E0, _MOST_E0 = 25, 95
_MOST_YEARS_ABOVE_NATION = 8  # in life expectancy; Indonesia's best regencies are about six years above
_USUAL_FLOW = 0.01  # net migrants a year, per person; few regencies gain or lose more
_RECENT_MIGRATION_YEARS = 5
_SHORT_GAP = 2  # years
_PERIODS_LISTED = 2


def small_counts(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where the rates rest on few births, few deaths or few people.

    Deaths are counted for each sex, since each has its own life table. Births of both sexes are added up, since they
    give one fertility schedule.
    """
    events: dict[tuple[str, str], Array] = {}
    for slot, values in batch.inputs.items():
        if slot.series.measure == "deaths":
            events["deaths", slot.sex] = values.sum(axis=1)
        elif slot.series.measure == "births":
            before = events.get(("births", "total"), 0)
            events["births", "total"] = (
                np.maximum(before, values.sum(axis=1)) if slot.sex == "total" else before + values.sum(axis=1)
            )
    few_events = np.zeros(len(batch.regions), dtype=bool)
    for count in events.values():
        few_events |= count < FEW_EVENTS
    for row in np.flatnonzero(few_events):
        fewest: dict[str, float] = {}
        for (measure, _), count in events.items():
            fewest[measure] = min(float(count[row]), fewest.get(measure, np.inf))
        yield row, finding("small-counts", measures=list(fewest), counts=list(fewest.values()), least=FEW_EVENTS)
    if batch.plan.survival != "given":
        few = rates.persons[batch.main_sex].sum(axis=1) < FEW_PERSONS
        yield np.flatnonzero(few & ~few_events), finding("small-population", sex=batch.main_sex, least=FEW_PERSONS)


def zero_survival(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where a b is 0, so that nobody reaches the older classes. The first such class is named."""
    broken = rates.first.b[batch.main_sex][:, :-1] == 0
    for first in np.unique(broken.argmax(axis=1)[broken.any(axis=1)]):
        rows = np.flatnonzero(broken[:, first] & (broken.argmax(axis=1) == first))
        yield rows, finding("zero-survival", ages=rates.classes.labels[first])


def cohorts_grow(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Report a b above 1. Since b includes migration, a little above 1 is only a note."""
    b = rates.first.b[batch.main_sex]
    # The first b also makes up for an undercount of children. That has its own finding, so it is taken out here.
    largest = np.maximum((b[:, :1] * rates.children_counted)[:, 0], b[:, 1:].max(axis=1))
    limit = _LARGEST_USUAL_RATIO ** (batch.plan.step_years / 5)
    if batch.plan.step_years == 1:
        limit += _SINGLE_YEAR_ALLOWANCE
    yield np.flatnonzero((b.max(axis=1) > 1) & (largest <= limit)), finding("cohorts-gain")
    yield np.flatnonzero(largest > limit), finding("cohorts-gain-much", limit=limit)


def fertility_level(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    tfr = rates.working["asfr"][batch.main_sex].sum(axis=1) * batch.plan.step_years
    sizeable = rates.persons[batch.main_sex].sum(axis=1) >= FEW_PERSONS
    yield np.flatnonzero((tfr < _LEAST_TFR) & sizeable), finding("fertility-very-low", limit=_LEAST_TFR)
    yield np.flatnonzero((tfr > _MOST_TFR) & sizeable), finding("fertility-very-high", limit=_MOST_TFR)


def mortality_level(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    if (years := rates.first.life_expectancy.get(batch.main_sex)) is not None:
        odd = np.broadcast_to((years < _LEAST_E0) | (years > _MOST_E0), len(batch.all_rows))
        yield np.flatnonzero(odd), finding("life-expectancy-odd")


def input_sources(plan: Plan, usual_fertility: str = "the children counted") -> dict[str, str]:
    """Which input gave which rate, as the details of a finding `rate-sources`."""
    usual = {
        "mortality": "the built-in standard",
        "fertility": usual_fertility,
        "migration": "none" if plan.from_year is None else "the two counts",
    }
    details = {}
    for role, otherwise in usual.items():
        given = [slot.series for slot in plan.of(role)]
        details[role] = _kind_of_source(given[0]) if given else otherwise
        details[f"{role}_when"] = f" ({_periods(given)})" if given else ""
    return details


def _kind_of_source(series: SeriesKind) -> str:
    by_age = " by age" if series.classes and series.measure in ("births", "deaths") else ""
    return series.measure + by_age + (" of a larger area" if series.inherited else "")


def _periods(given: list[SeriesKind]) -> str:
    periods = list(dict.fromkeys(series.period for series in given))
    return ", ".join(periods) if len(periods) <= _PERIODS_LISTED else f"{periods[0]} ... {periods[-1]}"


def short_gap(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where cohort ratios of one or two years are stretched to a step, which multiplies their errors."""
    plan = batch.plan
    if plan.from_year is not None:
        gap = plan.base_year - plan.from_year
        if gap <= _SHORT_GAP and gap < plan.step_years:
            yield batch.all_rows, finding("short-gap", gap=gap, step=plan.step_years)


def dates_ignored(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Note where the method rounds the time between two counts to whole years."""
    for earlier in batch.plan.of("earlier")[:1]:
        gap, whole = batch.plan.base_date - earlier.series.date, batch.plan.base_year - earlier.series.year
        if gap != whole:
            yield batch.all_rows, finding("dates-ignored", gap=gap, whole=whole)


def flow_of_unstated_period(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where net migrants without a stated period are too many for one year.

    A census asks where people lived five years before, but its tables often give only the census year.
    """
    unstated = [slot for slot in batch.plan.of("migration") if slot.series.year_end is None]
    if not unstated:
        return
    year = unstated[0].series.year
    flows = {slot.sex: batch.inputs[slot].sum(axis=1) for slot in unstated if slot.series.year == year}
    share = divide(_of_both_sexes(flows), _of_both_sexes({sex: n.sum(axis=1) for sex, n in rates.persons.items()}))
    for row in np.flatnonzero(np.abs(share) > _USUAL_FLOW):
        details = {"year": year, "since": year - _RECENT_MIGRATION_YEARS, "percent": round(100 * float(share[row]), 1)}
        yield row, finding("flow-of-unstated-period", **details)


def _of_both_sexes(by_sex: BySex) -> Array:
    return by_sex["total"] if "total" in by_sex else 2 * np.mean(list(by_sex.values()), axis=0)


def deaths_incomplete(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where the deaths of an area in Indonesia give a life expectancy far above the nation's.

    Registers miss many deaths, and a table for half a year does not always say that it is one.
    """
    plan, years = batch.plan, rates.first.life_expectancy.get(batch.main_sex)
    from_deaths = any(slot.series.measure == "deaths" for slot in plan.of("mortality"))
    if from_deaths and years is not None and plan.of("base")[0].series.extent != "elsewhere":
        limit = round(standard.national(batch.main_sex, plan.base_year) + _MOST_YEARS_ABOVE_NATION)
        yield np.flatnonzero(years > limit), finding("deaths-incomplete", limit=limit)


def beyond_validation(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Note where the projection goes further ahead than its intervals have been tested."""
    if batch.steps * batch.plan.step_years > VALIDATED_YEARS:
        year = batch.plan.base_year + VALIDATED_YEARS
        yield batch.all_rows, finding("interval-horizon", year=year, years=VALIDATED_YEARS)


CHECKS = (small_counts, zero_survival)  # for every method
# For every method but `classic`.
VITAL_RATE_CHECKS = (
    cohorts_grow,
    fertility_level,
    mortality_level,
    deaths_incomplete,
    flow_of_unstated_period,
    beyond_validation,
)
