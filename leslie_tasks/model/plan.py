"""What the methods share: the figures on hand, the plan for using them, and the rates that come out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.leslie import Array

Seen = tuple[np.ndarray | np.integer | int, Finding]  # the rows of a batch that a finding is about


class Held(NamedTuple):
    """A series that a region has, without its values. Regions that hold the same are planned once, together."""

    measure: str
    sex: str
    year: int
    year_end: int | None
    classes: Classes
    flag: str | None = None  # the check that condemned it
    break_before: str | None = None  # why it cannot be compared with earlier counts
    inherited: bool = False  # from an area that contains the region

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
        return str(self.year) if self.year_end is None else f"{self.year}-{self.year_end}"


class Slot(NamedTuple):
    """One input of a plan."""

    role: str  # base, earlier, fertility, mortality, migration, a or b
    sex: str
    held: Held
    grid: Classes | None = None  # the classes to bring it to; None leaves it as published
    less: Held | None = None  # one sex is the total less the other


@dataclass(frozen=True)
class Plan:
    method: str
    base_year: int
    from_year: int | None
    step_years: int
    slots: tuple[Slot, ...]
    survival: str | None = None  # `classic` only
    notes: tuple[Finding, ...] = ()
    set_aside: tuple[Held, ...] = ()

    def of(self, role: str) -> list[Slot]:
        return [slot for slot in self.slots if slot.role == role]

    @property
    def sexes(self) -> list[str]:
        """The first is the sex whose matrix is analysed."""
        return [slot.sex for slot in self.of("base")]


Inputs = dict[Slot, Array]  # harmonised values, regions on the first axis


def counts_of(inputs: Inputs, role: str) -> dict[str, Array]:
    return {slot.sex: values for slot, values in inputs.items() if slot.role == role}


@dataclass
class Step:
    """The rates of one step, by sex."""

    a: dict[str, Array]
    b: dict[str, Array]
    tfr: Array | None = None
    life_expectancy: dict[str, Array] = field(default_factory=dict)


@dataclass
class Rates:
    classes: Classes
    persons: dict[str, Array]  # the base count in those classes
    steps: list[Step]  # at least one
    closed: Step | None = None  # the first step without migration, where that can be told
    working: dict[str, dict[str, Array]] = field(default_factory=dict)  # further columns of `rates`, by sex
    departure: Array | None = None  # of the cohorts from the life table: it sets the width of the intervals
    seen: list[Seen] = field(default_factory=list)
