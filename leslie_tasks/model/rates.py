"""The result of a method: the rates of every step, for all the regions of a batch."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchFinding, BySex
from leslie_tasks.model.maths.intervals import Uncertainty
from leslie_tasks.model.maths.leslie import Array


@dataclass(frozen=True)
class VitalRates:
    """The birth and death rates of one step, without migration. An array with one row applies to all regions."""

    births: BySex  # children of that sex born in the step, per woman in each class at its start
    survival: BySex  # the life table's b
    newborn_survival: BySex  # the share of those born in the step who are alive at its end; (regions, 1)
    infant_mortality: BySex  # the probability of dying before age 1; (regions,)


@dataclass(frozen=True)
class Step:
    """The a and b of one step by sex, each shaped (regions, classes), and the levels that they imply."""

    a: BySex
    b: BySex
    tfr: Array | None = None
    life_expectancy: BySex = field(default_factory=dict)
    vital: VitalRates | None = None  # where the method can tell deaths from migration


@dataclass(frozen=True)
class Rates:
    """A batch's base population and the rates of all its steps, as a method estimated them."""

    classes: Classes
    persons: BySex  # the base count in those classes
    steps: tuple[Step, ...]  # at least one
    closed: Step | None = None  # the first step's rates without migration, if the method can separate it
    working: Mapping[str, BySex] = field(default_factory=dict)  # intermediate results, for the view `rates`
    uncertainty: Uncertainty | None = None  # for a method that has intervals
    findings: tuple[BatchFinding, ...] = ()
    children_counted: Array | float = 1.0  # the coverage of young children; b adds those missed
    half_widths: Array | None = None  # of the 80% intervals; the stage `estimate` sets it from `uncertainty`

    @property
    def first(self) -> Step:
        return self.steps[0]

    def arrays(self) -> Iterator[Array]:
        """Every array that has a value for each class."""
        steps = [*self.steps, self.closed] if self.closed else self.steps
        for by_sex in (self.persons, *self.working.values(), *(rate for step in steps for rate in (step.a, step.b))):
            yield from by_sex.values()

    def map(self, change: Callable[[Array], Array]) -> Rates:
        """A copy in which `change` has been applied to each of `arrays`."""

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
