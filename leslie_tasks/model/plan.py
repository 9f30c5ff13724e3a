"""The series that a region has, and a method's plan for using them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.findings import Finding
from leslie_tasks.model.age_classes import Classes
from schemas.vocabulary import USUAL_MONTH

LONGEST_GAP = 15  # years between two counts that can still be compared
YOUNGEST_OPEN_AGE, OLDEST_OPEN_AGE = 50, 100
MONTHS = 12
PARENTS_COUNT = "parent's population"  # the measure of a parent's count, which keeps it apart from the region's own

# Where a region lies. This decides whether it can be compared with the national figures.
Extent = Literal["elsewhere", "part of Indonesia", "Indonesia"]


class SeriesKind(NamedTuple):
    """A series without its region and its values. Regions with the same kinds of series are planned once, together."""

    measure: str
    sex: str
    year: int
    year_end: int | None
    classes: Classes
    flag: str | None = None  # the code of the check that rejected it
    break_before: str | None = None  # the code of the check that found it not comparable with earlier counts
    inherited: bool = False  # from an area that contains the region
    # The rest apply only to population counts.
    month: int = USUAL_MONTH  # the month whose end is nearest the day of the count; 0 is the start of the year
    is_projection: bool = False
    old_ages_jump: bool = False  # its old ages cannot be compared with those of the count before
    extent: Extent = "elsewhere"  # of the region that is modelled

    @property
    def date(self) -> float:
        """The date of a count as a number of years. The middle of 2020 is 2020.0."""
        return self.year + (self.month - USUAL_MONTH) / MONTHS

    @property
    def span(self) -> int:
        """The number of years that its births, deaths or migrants cover."""
        return max((self.year_end or 0) - self.year, 1)

    @property
    def middle(self) -> float:
        """The middle of its period, on the scale of `date`. One year's events have their middle at mid-year."""
        return self.year if self.year_end is None else (self.year + self.year_end) / 2

    @property
    def period(self) -> str:
        return period_label(self.year, self.year_end)

    def nearest_of(self, years: Iterable[int]) -> int:
        """Of the years of the counts, the one nearest the start of this period. `classic` divides by that count."""
        return min(years, key=lambda year: (abs(year - self.year), year))


class Slot(NamedTuple):
    """One input of a plan: a series, and the role that it has in the model."""

    role: str  # base, earlier, older, later, total, parent, fertility, mortality, migration, a or b
    sex: str
    series: SeriesKind
    grid: Classes | None = None  # the classes to bring it to; None leaves it as published
    subtracted: SeriesKind | None = None  # a series to subtract, where one sex is found as the total less the other sex

    @property
    def classes(self) -> Classes:
        """The classes of its harmonised values."""
        return self.grid or self.series.classes

    @property
    def parts(self) -> list[SeriesKind]:
        """The series that its values are computed from."""
        return [self.series, self.subtracted] if self.subtracted else [self.series]


@dataclass(frozen=True)
class Plan:
    """Which series a model takes, and for what."""

    method: str
    base_year: int
    from_year: int | None  # of the earlier count, if one is used
    step_years: int
    slots: tuple[Slot, ...]
    survival: str | None = None  # where `classic` takes b from; None for the other methods
    notes: tuple[Finding, ...] = ()
    set_aside: tuple[SeriesKind, ...] = ()  # not used, but what the checks found in them bears on the model

    def of(self, *roles: str) -> list[Slot]:
        """The slots that have one of these roles."""
        return [slot for role in roles for slot in self.slots if slot.role == role]

    def with_slots(self, slots: Sequence[Slot]) -> Plan:
        return replace(self, slots=(*self.slots, *slots))

    @property
    def base_date(self) -> float:
        return self.of("base")[0].series.date

    @property
    def old_age_jumps(self) -> set[float]:
        """The dates of the counts in which the old ages jump."""
        return {kind.date for kind in (*(slot.series for slot in self.slots), *self.set_aside) if kind.old_ages_jump}

    @property
    def sexes(self) -> list[str]:
        """The sexes that are projected. The first is the one whose matrix is analysed."""
        return [slot.sex for slot in self.of("base")]
