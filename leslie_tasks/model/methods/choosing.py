"""From the series that a region has to a plan for each method asked for, and what `auto` chooses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.settings import ALL, AUTO, Settings
from leslie_tasks.model.demography.counts import breaks_between, earlier_year, sexes_counted
from leslie_tasks.model.demography.vital_inputs import vital_slots
from leslie_tasks.model.methods import classic
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.model.plan import LONGEST_GAP, Plan, SeriesKind
from schemas.vocabulary import CLASSIC, METHODS

_FUTURE_YEARS = 5  # a rate dated later than this after the base year is somebody's projection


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
        return classic.plan(available, base or max(classic.female_counts(available), default=0), settings)
    sound = [item for item in available if not item.flag]
    base = _base_year(available, sound, base)
    reasons = []
    if method == AUTO:
        method, reason = _choice(sound, base, settings)
        reasons.append(reason)
    plan = method_named(method).plan(sound, base, settings)
    aside = tuple(item for item in available if item.flag and item.year >= (plan.from_year or base) - LONGEST_GAP)
    named = dict.fromkeys((item.measure, item.period, item.flag) for item in aside)
    notes = [finding("set-aside", measure=measure, period=period, flag=flag) for measure, period, flag in named]
    used = {slot.series.measure for slot in plan.slots}
    if unused := sorted({item.measure for item in sound if not item.inherited} - used):
        notes.append(finding("unused-input", measures=unused))
    return replace(plan, notes=(*reasons, *plan.notes, *notes), set_aside=aside)


def _base_year(available: Sequence[SeriesKind], sound: Sequence[SeriesKind], asked: int | None) -> int:
    years = [item.year for item in sound if sexes_counted(sound, item.year) and asked in (None, item.year)]
    if years:
        return max(years)
    counts = [item for item in available if item.measure == "population" and asked in (None, item.year)]
    last = max(counts, key=lambda item: (item.year, bool(item.flag)))
    if last.flag:
        raise Refusal(finding("base-condemned", year=last.year, flag=last.flag))
    raise Refusal(finding("no-females" if last.classes else "count-without-ages", year=last.year))


def _choice(sound: Sequence[SeriesKind], base: int, settings: Settings) -> tuple[str, Finding]:
    """The method that `auto` stands for, and why."""
    earlier = earlier_year(sound, base, settings)
    given_ahead = {
        slot.role
        for slot in vital_slots(sound, base, settings, path=True)
        if (slot.series.year_end or 0) > base or slot.series.year > base + _FUTURE_YEARS
    }
    if {"fertility", "mortality"} <= given_ahead:
        return "cohort-component", finding("auto-future-rates")
    if earlier is not None and (settings.from_year or not breaks_between(sound, earlier, base)):
        return "blended", finding("auto-two-counts", earlier=earlier, base=base)
    if earlier is not None:
        return "cohort-component", finding("auto-break", earlier=earlier, base=base)
    if {"a", "b"} <= {item.measure for item in sound}:
        return CLASSIC, finding("auto-given-rates")
    return "cohort-component", finding("auto-one-count", base=base)
