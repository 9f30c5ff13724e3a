"""From the series that a region holds to a plan for each method asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.vital_inputs import vital_slots
from leslie_tasks.model.methods import classic
from leslie_tasks.model.plan import Held, Plan, Slot
from schemas.vocabulary import METHODS

LONGEST_GAP = 15
WIDEST_CLASS = 15
YOUNGEST_OPEN_AGE = 50
OLDEST_OPEN_AGE = 100
YOUNGEST_CLOSED_END = 65  # a table that stops before this has lost its old people


def plans_for(held: Sequence[Held], settings: Settings) -> Iterator[tuple[str, Plan | Finding]]:
    """For each method asked for and each base year: that method's name, and a plan or the reason for none."""
    counts = [item for item in held if item.measure == "population"]
    years = sorted({item.year for item in counts})
    if not years:
        return
    if isinstance(settings.base_year, int) and settings.base_year not in years:
        yield "", finding("no-base-year", year=settings.base_year, years=years)
        return
    bases: Sequence[int | None] = years if settings.base_year == "all" else [settings.base_year]
    for asked in dict.fromkeys(settings.method):
        made: list[tuple[str, Plan | Finding]] = []
        for method in METHODS if asked == "all" else [asked]:
            for base in bases:
                try:
                    made.append((method, _plan(method, held, base, settings)))
                except Refusal as refusal:
                    made.append((method, refusal.finding))
        # `all`, for methods and for years, means whatever the data allows: only getting nothing is an error.
        yield from [pair for pair in made if isinstance(pair[1], Plan)] or made[-1:]


def _plan(method: str, held: Sequence[Held], base: int | None, settings: Settings) -> Plan:
    if method == "classic":
        return classic.plan(held, base, settings)
    sound = [item for item in held if not item.flag]
    base = _base_year(held, sound, base)
    plan = _auto(sound, base, settings) if method == "auto" else _modern(method, sound, base, settings)
    aside = tuple(item for item in held if item.flag and item.year >= (plan.from_year or base) - LONGEST_GAP)
    named = dict.fromkeys((item.measure, item.period, item.flag) for item in aside)
    notes = [finding("set-aside", measure=measure, period=period, flag=flag) for measure, period, flag in named]
    used = {slot.held.measure for slot in plan.slots}
    if unused := sorted({item.measure for item in sound if not item.inherited} - used):
        notes.append(finding("unused-input", measures=unused))
    return replace(plan, notes=(*plan.notes, *notes), set_aside=aside)


def _base_year(held: Sequence[Held], sound: Sequence[Held], asked: int | None) -> int:
    years = [item.year for item in sound if _sexes(sound, item.year) and asked in (None, item.year)]
    if years:
        return max(years)
    counts = [item for item in held if item.measure == "population" and asked in (None, item.year)]
    last = max(counts, key=lambda item: (item.year, bool(item.flag)))
    if last.flag:
        raise Refusal(finding("base-condemned", year=last.year, flag=last.flag))
    raise Refusal(finding("no-females" if last.classes else "count-without-ages", year=last.year))


def _sexes(held: Sequence[Held], year: int) -> dict[str, tuple[Held, Held | None]]:
    """The sexes that a year's count gives, each as a series and what to take from it."""
    by_sex = {item.sex: item for item in held if (item.measure, item.year) == ("population", year) and item.classes}
    sexes: dict[str, tuple[Held, Held | None]] = {}
    for sex, other in (("female", "male"), ("male", "female")):
        if sex in by_sex:
            sexes[sex] = by_sex[sex], None
        elif other in by_sex and "total" in by_sex:
            sexes[sex] = by_sex["total"], by_sex[other]
    if "female" in sexes:
        return sexes
    return {"total": (by_sex["total"], None)} if "total" in by_sex else {}


def _open_age(held: Sequence[Held], year: int, settings: Settings) -> int:
    """Where a year's count must be pooled. Raises if its classes cannot carry a projection."""
    ages = []
    for item in (part for pair in _sexes(held, year).values() for part in pair if part):
        classes = item.classes
        if (classes.starts[-1] < YOUNGEST_OPEN_AGE and classes.end is None) or classes.widths.max() > WIDEST_CLASS:
            raise Refusal(finding("classes-too-broad", year=year, classes=classes.labels, widest=WIDEST_CLASS))
        if classes.starts[0] or (classes.end is not None and classes.end < YOUNGEST_CLOSED_END):
            raise Refusal(finding("ages-incomplete", year=year, first=classes.labels[0], last=classes.labels[-1]))
        ages.append(classes.starts[-1] if classes.end is None else classes.end - 1)
    return min(*ages, settings.open_age or OLDEST_OPEN_AGE) // settings.class_width * settings.class_width


def _breaks(held: Sequence[Held], earlier: int, base: int) -> list[Held]:
    return [item for item in held if item.break_before and earlier < item.year <= base]


def _earlier_year(held: Sequence[Held], base: int, settings: Settings) -> int | None:
    """The count nearest a step before the base, on the same side of any break if there is one."""
    lead = next(iter(_sexes(held, base)))
    years = {item.year for item in held if 0 < base - item.year <= LONGEST_GAP and lead in _sexes(held, item.year)}
    if settings.from_year is not None:
        if settings.from_year not in years:
            raise Refusal(finding("no-from-year", year=settings.from_year, base=base, longest=LONGEST_GAP))
        return settings.from_year
    step = settings.class_width
    for year in sorted(years, key=lambda y: (bool(_breaks(held, y, base)), abs(base - step - y), y)):
        try:
            _open_age(held, year, settings)
        except Refusal:
            continue
        return year
    return None


def _auto(held: Sequence[Held], base: int, settings: Settings) -> Plan:
    earlier = _earlier_year(held, base, settings)
    vital = vital_slots(held, base, settings, path=True)
    ahead = {slot.role for slot in vital if (slot.held.year_end or 0) > base or slot.held.year > base + 5}
    if {"fertility", "mortality"} <= ahead:
        method, why = "cohort-component", finding("auto-future-rates")
    elif earlier is not None and (settings.from_year or not _breaks(held, earlier, base)):
        method, why = "blended", finding("auto-two-counts", earlier=earlier, base=base)
    elif earlier is not None:
        method, why = "cohort-component", finding("auto-break", earlier=earlier, base=base)
    elif {"a", "b"} <= {item.measure for item in held}:
        plan = classic.plan(held, base, settings)
        return replace(plan, notes=(finding("auto-given-rates"), *plan.notes))
    else:
        method, why = "cohort-component", finding("auto-one-count", base=base)
    plan = _modern(method, held, base, settings)
    return replace(plan, notes=(why, *plan.notes))


def _modern(method: str, held: Sequence[Held], base: int, settings: Settings) -> Plan:
    open_ages, earlier, notes = {base: _open_age(held, base, settings)}, None, []
    if method != "cohort-component" or settings.residual_migration:
        earlier = _earlier_year(held, base, settings)
        if earlier is None:
            raise Refusal(finding("needs-two-counts", method=method, base=base, longest=LONGEST_GAP))
        open_ages[earlier] = _open_age(held, earlier, settings)
        for code in dict.fromkeys(item.break_before for item in _breaks(held, earlier, base)):
            notes.append(finding("across-break", flag=code, earlier=earlier, base=base))
        if open_ages[earlier] != open_ages[base]:
            notes.append(finding("open-classes-differ", years=list(open_ages), ages=list(open_ages.values())))
        if method == "cohort-change":
            open_ages = dict.fromkeys(open_ages, min(open_ages.values()))
    sexes = _sexes(held, base)
    slots = [
        Slot("base" if year == base else "earlier", sex, item, Classes.grid(settings.class_width, open_age), less)
        for year, open_age in open_ages.items()
        for sex, (item, less) in _sexes(held, year).items()
        if sex in sexes
    ]
    for year, last in {s.held.year: s.held.classes.labels[-1] for s in slots if s.held.classes.end}.items():
        notes.append(finding("last-class-opened", year=year, last=last, age=open_ages[year]))
    if base > date.today().year:
        notes.append(finding("base-in-future", base=base))
    if "total" in sexes:
        notes.append(finding("no-sex"))
    vital = vital_slots(held, base, settings, path=method == "cohort-component")
    if method != "cohort-component":  # these take only the shape of fertility, and migration from the counts
        vital = [s for s in vital if s.role == "mortality" or (s.role == "fertility" and s.held.classes)]
    elif earlier is not None:
        vital = [slot for slot in vital if slot.role != "migration"]
    return Plan(method, base, earlier, settings.class_width, (*slots, *vital), notes=tuple(notes))
