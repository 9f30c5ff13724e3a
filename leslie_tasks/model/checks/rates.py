"""Checks of a model's rates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.checks import classic_rates
from leslie_tasks.model.chunk import Batch
from leslie_tasks.model.maths.intervals import VALIDATED_YEARS
from leslie_tasks.model.plan import Seen, Slot

FEW_EVENTS = 30  # below this a rate's 95% interval is wider than a third of the rate, either way
FEW_PERSONS = 500
_USUAL_GAIN = 1.3  # per five years; beyond it, migration is seldom the whole story
_USUAL_TFR = 1.0, 8.0


def small_counts(batch: Batch) -> Iterator[Seen]:
    events = {s.held.measure: v.sum(axis=1) for s, v in batch.inputs.items() if s.held.measure in ("births", "deaths")}
    few_events = np.any([count < FEW_EVENTS for count in events.values()] or [batch.everyone < 0], axis=0)
    for row in np.flatnonzero(few_events):
        counts = [float(count[row]) for count in events.values()]
        yield row, finding("small-counts", measures=list(events), counts=counts, least=FEW_EVENTS)
    if batch.plan.method != "classic" or batch.plan.survival != "given":
        few = batch.rates.persons[batch.lead].sum(axis=1) < FEW_PERSONS
        yield np.flatnonzero(few & ~few_events), finding("small-population", sex=batch.lead, least=FEW_PERSONS)


def zero_survival(batch: Batch) -> Iterator[Seen]:
    broken = batch.first.b[batch.lead][:, :-1] == 0
    for first in np.unique(broken.argmax(axis=1)[broken.any(axis=1)]):
        rows = np.flatnonzero(broken[:, first] & (broken.argmax(axis=1) == first))
        yield rows, finding("zero-survival", ages=batch.rates.classes.labels[first])


def cohorts_grow(batch: Batch) -> Iterator[Seen]:
    """Here b includes migration, so a little above 1 is usual."""
    largest = batch.first.b[batch.lead].max(axis=1)
    limit = _USUAL_GAIN ** (batch.plan.step_years / 5) + 0.1 * (batch.plan.step_years == 1)
    yield np.flatnonzero((largest > 1) & (largest <= limit)), finding("cohorts-gain")
    yield np.flatnonzero(largest > limit), finding("cohorts-gain-much", limit=limit)


def fertility_level(batch: Batch) -> Iterator[Seen]:
    tfr = batch.rates.working["asfr"][batch.lead].sum(axis=1) * batch.plan.step_years
    sizeable = batch.rates.persons[batch.lead].sum(axis=1) >= FEW_PERSONS
    yield np.flatnonzero((tfr < _USUAL_TFR[0]) & sizeable), finding("fertility-very-low", limit=_USUAL_TFR[0])
    yield np.flatnonzero((tfr > _USUAL_TFR[1]) & sizeable), finding("fertility-very-high", limit=_USUAL_TFR[1])


def mortality_level(batch: Batch) -> Iterator[Seen]:
    if (years := batch.first.life_expectancy.get(batch.lead)) is not None:
        odd = np.broadcast_to((years < 25) | (years > 95), len(batch.everyone))
        yield np.flatnonzero(odd), finding("life-expectancy-odd")


def _source(slots: list[Slot], otherwise: str) -> tuple[str, list[str]]:
    if not slots:
        return otherwise, []
    held = slots[0].held
    kind = held.measure + (" by age" if held.classes and held.measure in ("births", "deaths") else "")
    return kind + (" of a larger area" if held.inherited else ""), list(dict.fromkeys(s.held.period for s in slots))


def rate_sources(batch: Batch) -> Iterator[Seen]:
    """Which input gave which rate."""
    plan, details = batch.plan, {}
    level = "the children counted"
    moved = "none" if plan.from_year is None else "the two counts"
    for role, otherwise in (("mortality", "the built-in standard"), ("fertility", level), ("migration", moved)):
        details[role], periods = _source(plan.of(role), otherwise)
        shown = periods if len(periods) < 3 else [f"{periods[0]} ... {periods[-1]}"]
        details[f"{role}_when"] = f" ({', '.join(shown)})" if periods else ""
    key = "rate-sources" if plan.method == "cohort-component" or not plan.of("fertility") else "rate-sources-shaped"
    if plan.method == "cohort-change":
        key = "rate-sources-ratios"
        details["fertility"] = details["fertility"] if plan.of("fertility") else "the built-in standard"
    yield batch.everyone, finding(key, **details)
    if plan.method == "cohort-component" and not plan.of("mortality"):
        yield batch.everyone, finding("standard-mortality")


def short_gap(batch: Batch) -> Iterator[Seen]:
    plan = batch.plan
    if plan.from_year is not None and plan.method != "blended" and (gap := plan.base_year - plan.from_year) <= 2:
        yield (
            batch.everyone[: None if gap < plan.step_years else 0],
            finding("short-gap", gap=gap, step=plan.step_years),
        )


def beyond_validation(batch: Batch) -> Iterator[Seen]:
    if batch.steps * batch.plan.step_years > VALIDATED_YEARS:
        yield (
            batch.everyone,
            finding("interval-horizon", year=batch.plan.base_year + VALIDATED_YEARS, years=VALIDATED_YEARS),
        )


CHECKS = (small_counts, zero_survival)
MODERN_CHECKS = (rate_sources, cohorts_grow, fertility_level, mortality_level, short_gap, beyond_validation)


def check_rates(batch: Batch) -> Iterator[Seen]:
    for check in (*(classic_rates.CHECKS if batch.plan.method == "classic" else MODERN_CHECKS), *CHECKS):
        yield from check(batch)
