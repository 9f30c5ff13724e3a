"""Models that go through the stages together, as arrays with regions on the first axis, and their rates."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.settings import Scenario, Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.plan import Plan, Slot

BySex = Mapping[str, Array]
Inputs = Mapping[Slot, Array]  # harmonised values
BatchFinding = tuple[np.ndarray | np.integer | int, Finding]  # with the rows of the batch that it is about
SharedFinding = tuple[np.ndarray, Finding]  # with the ids of the models or regions that it is about


class Family(NamedTuple):
    """The models that must add up to one model of their parent."""

    parent: int
    asked: str
    scenario: str
    base_year: int


@dataclass(frozen=True)
class Control:
    """A parent's projection, which its children must add up to."""

    fingerprint: int
    starts: tuple[int, ...]
    persons: BySex  # (steps + 1, classes)


@dataclass(frozen=True)
class Batch:
    """Models that share a plan and a scenario."""

    plan: Plan
    asked: str  # the method as the user named it
    scenario: Scenario
    settings: Settings
    steps: int
    settings_json: str  # all that decides these models, besides their inputs and the code
    regions: np.ndarray
    fingerprints: np.ndarray
    ids: np.ndarray  # within the chunk; the store gives the lasting ones
    parents: np.ndarray | None = None  # of each region, 0 for none; given only where areas are scaled to them
    controls: Mapping[Family, Control] = field(default_factory=dict)  # of those parents
    inputs: Inputs = field(default_factory=dict)

    @property
    def lead(self) -> str:
        """The sex whose matrix is analysed."""
        return self.plan.sexes[0]

    @property
    def everyone(self) -> np.ndarray:
        return np.arange(len(self.regions))

    def counts(self, role: str) -> dict[str, Array]:
        """The base count or the earlier one, by sex."""
        return {slot.sex: values for slot, values in self.inputs.items() if slot.role == role}

    def women_by_year(self) -> dict[int, Array]:
        """The counts of a plan that has females alone."""
        return {slot.series.year: v for slot, v in self.inputs.items() if slot.series.measure == "population"}

    def families(self) -> Iterator[tuple[Family, np.ndarray]]:
        """With the rows that belong to each."""
        if self.parents is not None:
            for parent in np.unique(self.parents[self.parents != 0]).tolist():
                family = Family(parent, self.asked, self.scenario.name, self.plan.base_year)
                yield family, np.flatnonzero(self.parents == parent)

    def by_model(self, findings: Iterable[BatchFinding]) -> list[SharedFinding]:
        """Those of `findings` that are about any model, with the models' ids."""
        shared = [(np.atleast_1d(self.ids[rows]), item) for rows, item in findings]
        return [(ids, item) for ids, item in shared if len(ids)]


@dataclass(frozen=True)
class Step:
    """The rates of one step."""

    a: BySex
    b: BySex
    tfr: Array | None = None
    life_expectancy: BySex = field(default_factory=dict)


@dataclass(frozen=True)
class Rates:
    """What a method makes of a batch."""

    classes: Classes
    persons: BySex  # the base count in those classes
    steps: tuple[Step, ...]  # at least one
    closed: Step | None = None  # the first step without migration, where that can be told
    working: Mapping[str, BySex] = field(default_factory=dict)  # further columns of `rates`
    departure: Array | None = None  # of the cohorts from the life table: it sets the width of the intervals
    findings: tuple[BatchFinding, ...] = ()

    @property
    def first(self) -> Step:
        return self.steps[0]

    def arrays(self) -> Iterator[Array]:
        """All that have a value for each class."""
        steps = [*self.steps, self.closed] if self.closed else self.steps
        for by_sex in (self.persons, *self.working.values(), *(rate for step in steps for rate in (step.a, step.b))):
            yield from by_sex.values()

    def map(self, change: Callable[[Array], Array]) -> Rates:
        """With each of `arrays` changed."""

        def changed(by_sex: BySex) -> BySex:
            return {sex: change(values) for sex, values in by_sex.items()}

        def changed_step(step: Step) -> Step:
            return replace(step, a=changed(step.a), b=changed(step.b))

        return replace(
            self,
            persons=changed(self.persons),
            steps=tuple(map(changed_step, self.steps)),
            closed=changed_step(self.closed) if self.closed else None,
            working={name: changed(by_sex) for name, by_sex in self.working.items()},
        )


RateCheck = Callable[[Batch, Rates], Iterable[BatchFinding]]
