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
PARENTS_COUNT = "parent's population"  # its measure in a plan, so that it is never taken for the region's own

Extent = Literal["elsewhere", "part of Indonesia", "Indonesia"]


class SeriesKind(NamedTuple):
    """A series without its region and its values. Regions with the same kinds of series are planned once, together."""

    measure: str
    sex: str
    year: int
    year_end: int | None
    classes: Classes
    flag: str | None = None  # the check that condemned it
    break_before: str | None = None  # why it cannot be compared with earlier counts
    inherited: bool = False  # from an area that contains the region
    # Of a count:
    month: int = USUAL_MONTH  # whose end is nearest its day; 0 is the start of the year
    is_projection: bool = False
    old_ages_jump: bool = False  # since the count before, by more than ageing can do
    extent: Extent = "elsewhere"  # of the region that is modelled

    @property
    def date(self) -> float:
        """Of a count, in years; the middle of 2020 is 2020.0."""
        return self.year + (self.month - USUAL_MONTH) / MONTHS

    @property
    def span(self) -> int:
        """Years that its events cover."""
        return max((self.year_end or 0) - self.year, 1)

    @property
    def middle(self) -> float:
        """Counts are taken at mid-year, which is also the middle of that year's events."""
        return self.year if self.year_end is None else (self.year + self.year_end) / 2

    @property
    def period(self) -> str:
        return period_label(self.year, self.year_end)

    def nearest_of(self, years: Iterable[int]) -> int:
        """The count that `classic` divides these births or deaths by: the one at the start of their period."""
        return min(years, key=lambda year: (abs(year - self.year), year))


class Slot(NamedTuple):
    """One input of a plan."""

    role: str  # base, earlier, older, later, total, parent, fertility, mortality, migration, a or b
    sex: str
    series: SeriesKind
    grid: Classes | None = None  # the classes to bring it to; None leaves it as published
    less: SeriesKind | None = None  # one sex is the total less the other

    @property
    def classes(self) -> Classes:
        """Of its harmonised values."""
        return self.grid or self.series.classes

    @property
    def parts(self) -> list[SeriesKind]:
        return [self.series, self.less] if self.less else [self.series]


@dataclass(frozen=True)
class Plan:
    """Which series a model takes, and for what."""

    method: str
    base_year: int
    from_year: int | None
    step_years: int
    slots: tuple[Slot, ...]
    survival: str | None = None  # `classic` only
    notes: tuple[Finding, ...] = ()
    set_aside: tuple[SeriesKind, ...] = ()

    def of(self, *roles: str) -> list[Slot]:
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
        """The first is the sex whose matrix is analysed."""
        return [slot.sex for slot in self.of("base")]
