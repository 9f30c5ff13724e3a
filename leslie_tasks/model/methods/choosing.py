"""From the series that a region has to a plan for each method asked for, and what `auto` chooses."""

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
        made: list[tuple[str, Plan | Finding]] = []
        for method in METHODS if asked == ALL else [asked]:
            for base in bases:
                try:
                    made.append((method, _plan(method, available, base, settings)))
                except Refusal as refusal:
                    made.append((method, refusal.finding))
        # `all`, for methods and for years, means whatever the data allows: only getting nothing is an error.
        yield from [pair for pair in made if isinstance(pair[1], Plan)] or made[-1:]


def _plan(method: str, available: Sequence[SeriesKind], base: int | None, settings: Settings) -> Plan:
    """No method but `classic` sees a series that a check has condemned."""
    if method == CLASSIC:
        return classic.plan(available, base or classic.latest_year(available), settings)
    if method == AUTO and _takes_given_rates(available, base, settings):
        plan = _plan(CLASSIC, available, base, settings)
        return replace(plan, notes=(finding("auto-given-rates"), *plan.notes))
    sound = [item for item in available if not item.flag]
    year = _base_year(available, sound, base)
    plan = _chosen(sound, year, settings) if method == AUTO else method_named(method).plan(sound, year, settings)
    condemned = [item for item in available if item.flag and not item.inherited]
    aside = [item for item in condemned if item.year >= (plan.from_year or year) - LONGEST_GAP]
    notes = left_out(plan, available, aside, is_base_chosen=base is None)
    return replace(plan, notes=(*plan.notes, *notes), set_aside=(*plan.set_aside, *aside))


def _base_year(available: Sequence[SeriesKind], sound: Sequence[SeriesKind], asked: int | None) -> int:
    years = [item.year for item in sound if sexes_counted(sound, item.year) and asked in (None, item.year)]
    if years:
        return max(years)
    counts = [item for item in available if item.measure == "population" and asked in (None, item.year)]
    last = max(counts, key=lambda item: (item.year, bool(item.flag)))
    if last.flag:
        raise Refusal(finding("base-condemned", year=last.year, flag=last.flag))
    raise Refusal(finding("no-females" if last.classes else "count-without-ages", year=last.year))


def _takes_given_rates(available: Sequence[SeriesKind], base: int | None, settings: Settings) -> bool:
    """A table's a and b are used, unless its counts can tell better: two of them, or one beside impossible rates."""
    if not classic.has_given_rates(available):
        return False
    sound = [item for item in available if not item.flag]
    try:
        year = _base_year(available, sound, base)
        open_age_of(sound, year, settings)
    except Refusal:  # not a human population, or not the whole of one
        return True
    return (
        earlier_year(sound, year, settings, settings.class_width) is None and {item.measure for item in sound} >= _RATES
    )


def _chosen(sound: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    """The plan of the method that `auto` stands for, with the reason as its first note."""
    vital = [slot for slot in vital_slots(sound, base, settings, path=True) if slot.role != "migration"]
    ahead = {
        slot.role for slot in vital if (slot.series.year_end or 0) > base or slot.series.year > base + _FUTURE_YEARS
    }
    by_age = {slot.role for slot in vital if slot.series.measure in ("asfr", "mx", "qx")}
    plan = method_named("blended").plan(sound, base, settings)
    if len(ahead) == 2 or (len(by_age) == 2 and plan.from_year is None):
        plan = method_named("cohort-component").plan(sound, base, settings)
        reason = finding("auto-future-rates" if len(ahead) == 2 else "auto-given-schedules")
    elif plan.from_year is None:
        reason = finding("auto-base-alone", base=base)
    else:
        reason = finding("auto-two-counts", earlier=plan.from_year, base=base)
    return replace(plan, notes=(reason, *plan.notes))
