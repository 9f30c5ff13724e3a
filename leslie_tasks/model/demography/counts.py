"""Choose the counts that a model rests on, and the age at which their open class starts."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.plan import LONGEST_GAP, OLDEST_OPEN_AGE, YOUNGEST_OPEN_AGE, Plan, SeriesKind, Slot
from schemas.vocabulary import USUAL_MONTH

WIDEST_CLASS = 15
YOUNGEST_CLOSED_END = 65  # a table with no open class that ends before this age lacks its old people


def sexes_counted(available: Sequence[SeriesKind], year: int) -> dict[str, tuple[SeriesKind, SeriesKind | None]]:
    """The sexes that can be projected from a year's count.

    Each has a series, and a second series to subtract from it or None. The second is needed where a table gives only
    the total and the other sex. Males are never projected without females.
    """
    by_sex = {
        item.sex: item for item in available if (item.measure, item.year) == ("population", year) and item.classes
    }
    sexes: dict[str, tuple[SeriesKind, SeriesKind | None]] = {}
    for sex, other in (("female", "male"), ("male", "female")):
        if sex in by_sex:
            sexes[sex] = by_sex[sex], None
        elif other in by_sex and "total" in by_sex:
            sexes[sex] = by_sex["total"], by_sex[other]
    if "female" in sexes:
        return sexes
    return {"total": (by_sex["total"], None)} if "total" in by_sex else {}


def open_age_of(available: Sequence[SeriesKind], year: int, settings: Settings) -> int:
    """The age at which a year's count gets its open class. Raises Refusal if its classes are unfit to project."""
    ages = []
    for item in (part for pair in sexes_counted(available, year).values() for part in pair if part):
        classes = item.classes
        if (classes.starts[-1] < YOUNGEST_OPEN_AGE and classes.end is None) or classes.widths.max() > WIDEST_CLASS:
            raise Refusal(finding("classes-too-broad", year=year, classes=classes.labels, widest=WIDEST_CLASS))
        if classes.starts[0] or (classes.end is not None and classes.end < YOUNGEST_CLOSED_END):
            raise Refusal(finding("ages-incomplete", year=year, first=classes.labels[0], last=classes.labels[-1]))
        ages.append(classes.starts[-1] if classes.end is None else classes.end - 1)
    return min(*ages, settings.open_age or OLDEST_OPEN_AGE) // settings.class_width * settings.class_width


def breaks_between(available: Sequence[SeriesKind], earlier: int, base: int) -> list[str]:
    """The codes of the checks that say why the two counts cannot be compared."""
    codes = (item.break_before for item in available if item.break_before and earlier < item.year <= base)
    return list(dict.fromkeys(codes))


def earlier_year(available: Sequence[SeriesKind], base: int, settings: Settings, span: int) -> int | None:
    """The year of the count nearest `span` years before the base year, or None if there is no usable one.

    A count with no break between it and the base year is preferred. --from-year overrides the choice.
    """
    main_sex = next(iter(sexes_counted(available, base)))
    near = {item.year for item in available if 0 < base - item.year <= LONGEST_GAP}
    years = {year for year in near if main_sex in sexes_counted(available, year)}
    if settings.from_year is not None:
        if settings.from_year not in years:
            raise Refusal(finding("no-from-year", year=settings.from_year, base=base, longest=LONGEST_GAP))
        return settings.from_year

    def preference(year: int) -> tuple[bool, int, int]:
        return bool(breaks_between(available, year, base)), abs(base - span - year), year

    for year in sorted(years, key=preference):
        try:
            open_age_of(available, year, settings)
        except Refusal:
            continue
        return year
    return None


def needed_earlier_year(method: str, available: Sequence[SeriesKind], base: int, settings: Settings) -> int:
    """Like `earlier_year`, for a method that needs two counts. Raises Refusal if there is only one."""
    open_age_of(available, base, settings)  # a fault of the base count comes first
    if (earlier := earlier_year(available, base, settings, settings.class_width)) is None:
        raise Refusal(finding("needs-two-counts", method=method, base=base, longest=LONGEST_GAP))
    return earlier


def plan_on_counts(
    method: str,
    available: Sequence[SeriesKind],
    base: int,
    settings: Settings,
    earlier: int | None,
    *,
    one_open_age: bool = False,
) -> Plan:
    """A plan that has the base count, and the count of the year `earlier` if that is not None.

    With `one_open_age`, both counts get the younger of their two open classes.
    """
    open_ages, notes = {base: open_age_of(available, base, settings)}, []
    if earlier is not None:
        open_ages[earlier] = open_age_of(available, earlier, settings)
        for code in breaks_between(available, earlier, base):
            notes.append(finding("across-break", flag=code, earlier=earlier, base=base))
        if open_ages[earlier] != open_ages[base]:
            notes.append(finding("open-classes-differ", years=list(open_ages), ages=list(open_ages.values())))
        if one_open_age:
            open_ages = dict.fromkeys(open_ages, min(open_ages.values()))
    sexes = sexes_counted(available, base)
    slots = [
        Slot("base" if year == base else "earlier", sex, item, Classes.grid(settings.class_width, open_age), subtracted)
        for year, open_age in open_ages.items()
        for sex, (item, subtracted) in sexes_counted(available, year).items()
        if sex in sexes
    ]
    closed = {slot.series.year: slot.series.classes.labels[-1] for slot in slots if slot.series.classes.end}
    notes += [finding("last-class-opened", year=year, last=last, age=open_ages[year]) for year, last in closed.items()]
    if base > date.today().year:
        notes.append(finding("base-in-future", base=base))
    if (month := slots[0].series.month) != USUAL_MONTH:
        notes.append(finding("count-date", base=base, month=month))
    if "total" in sexes:
        notes.append(finding("no-sex"))
    return Plan(method, base, earlier, settings.class_width, tuple(slots), notes=tuple(notes))
