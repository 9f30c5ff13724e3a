"""Make a plan for each method that is asked for, and choose the method that `auto` stands for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.settings import ALL, AUTO, Settings
from leslie_tasks.model.demography.counts import earlier_year, open_age_of, sexes_counted
from leslie_tasks.model.demography.vital_inputs import vital_slots
from leslie_tasks.model.methods import classic
from leslie_tasks.model.methods.left_out import left_out
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.model.plan import LONGEST_GAP, Plan, SeriesKind
from schemas.vocabulary import CLASSIC, METHODS

_FUTURE_YEARS = 5  # a rate dated later than this after the base year is somebody's projection
_RATES = {"a", "b"}


def plans_for(available: Sequence[SeriesKind], settings: Settings) -> Iterator[tuple[str, Plan | Finding]]:
    """For each method asked for and each base year: that method's name, and a plan or the reason for none."""
    years = sorted({item.year for item in available if item.measure == "population"})
    if not years:
        return
    if isinstance(settings.base_year, int) and settings.base_year not in years:
        yield "", finding("no-base-year", year=settings.base_year, years=years)
        return
    bases: Sequence[int | None] = years if settings.base_year == "all" else [settings.base_year]
    for asked in dict.fromkeys(settings.method):
        plans: list[tuple[str, Plan | Finding]] = []
        for method in METHODS if asked == ALL else [asked]:
            for base in bases:
                try:
                    plans.append((method, _plan(method, available, base, settings)))
                except Refusal as refusal:
                    plans.append((method, refusal.finding))
        # `all` methods or base years means all that the data allows. So a refusal is reported only if no plan is left.
        yield from [pair for pair in plans if isinstance(pair[1], Plan)] or plans[-1:]


def _plan(method: str, available: Sequence[SeriesKind], base: int | None, settings: Settings) -> Plan:
    """One method's plan for one base year, or for the latest usable one if `base` is None.

    No method but `classic` is given a series that a check has rejected.
    """
    if method == CLASSIC:
        return classic.plan(available, base or classic.latest_year(available), settings)
    if method == AUTO and _auto_takes_given_rates(available, base, settings):
        plan = _plan(CLASSIC, available, base, settings)
        return replace(plan, notes=(finding("auto-given-rates"), *plan.notes))
    usable = [item for item in available if not item.flag]
    year = _base_year(available, usable, base)
    plan = (
        _plan_of_auto(usable, year, settings) if method == AUTO else method_named(method).plan(usable, year, settings)
    )
    rejected = [item for item in available if item.flag and not item.inherited]
    set_aside = [item for item in rejected if item.year >= (plan.from_year or year) - LONGEST_GAP]
    notes = left_out(plan, available, set_aside, is_base_chosen=base is None)
    return replace(plan, notes=(*plan.notes, *notes), set_aside=(*plan.set_aside, *set_aside))


def _base_year(available: Sequence[SeriesKind], usable: Sequence[SeriesKind], asked: int | None) -> int:
    """The year of the latest usable count, or the year `asked`. Raises Refusal with the reason if there is none."""
    years = [item.year for item in usable if sexes_counted(usable, item.year) and asked in (None, item.year)]
    if years:
        return max(years)
    counts = [item for item in available if item.measure == "population" and asked in (None, item.year)]
    last = max(counts, key=lambda item: (item.year, bool(item.flag)))
    if last.flag:
        raise Refusal(finding("base-condemned", year=last.year, flag=last.flag))
    raise Refusal(finding("no-females" if last.classes else "count-without-ages", year=last.year))


def _auto_takes_given_rates(available: Sequence[SeriesKind], base: int | None, settings: Settings) -> bool:
    """Whether `auto` uses the a and b that a table gives.

    It does, unless the counts are better evidence. They are if there are two of them, or if there is one and a check
    has rejected the given rates.
    """
    if not classic.has_given_rates(available):
        return False
    usable = [item for item in available if not item.flag]
    try:
        year = _base_year(available, usable, base)
        open_age_of(usable, year, settings)
    except Refusal:  # not a human population, or not the whole of one
        return True
    return (
        earlier_year(usable, year, settings, settings.class_width) is None
        and {item.measure for item in usable} >= _RATES
    )


def _plan_of_auto(usable: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    """The plan of the method that `auto` stands for, with the reason as its first note."""
    vital = [slot for slot in vital_slots(usable, base, settings, path=True) if slot.role != "migration"]
    given_for_future = {
        slot.role for slot in vital if (slot.series.year_end or 0) > base or slot.series.year > base + _FUTURE_YEARS
    }
    given_by_age = {slot.role for slot in vital if slot.series.measure in ("asfr", "mx", "qx")}
    plan = method_named("blended").plan(usable, base, settings)
    if len(given_for_future) == 2 or (len(given_by_age) == 2 and plan.from_year is None):
        plan = method_named("cohort-component").plan(usable, base, settings)
        reason = finding("auto-future-rates" if len(given_for_future) == 2 else "auto-given-schedules")
    elif plan.from_year is None:
        reason = finding("auto-base-alone", base=base)
    else:
        reason = finding("auto-two-counts", earlier=plan.from_year, base=base)
    return replace(plan, notes=(reason, *plan.notes))
