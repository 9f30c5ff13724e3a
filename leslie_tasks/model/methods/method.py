"""The parts that every projection method has, and how to find a method by its name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module

from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.batch import Batch
from leslie_tasks.model.plan import Plan, SeriesKind
from leslie_tasks.model.rates import RateCheck, Rates

LIFE_TABLE_B = "b_{i} = k_{i} × Y_{i+1} / Y_{i}"
_BY_THE_SCENARIO = Wording(en="The scenario scales it", id="Skenario mengubah besarnya")


@dataclass(frozen=True)
class MethodDescription:
    """The description of a method that reports and `leslie explain` show."""

    summary: Wording
    b_explained: Wording | None = None
    b_formula: str = LIFE_TABLE_B
    # True if b is the plain cohort ratio up to the counts' open class, and each sex's a is scaled to its own children.
    b_is_cohort_ratio: bool = False
    why_b_departs: Wording = field(default_factory=_BY_THE_SCENARIO.copy)  # why b may differ from the cohort ratio
    keeps_given_fertility: bool = False  # given fertility is not scaled to the children counted
    fertility_drifts: bool = False  # fertility changes over time even in the baseline scenario


@dataclass(frozen=True)
class Method:
    """A projection method. Each module of this package that defines one calls it METHOD."""

    plan: Callable[[Sequence[SeriesKind], int, Settings], Plan]  # chooses the inputs, or raises Refusal
    estimate: Callable[[Batch], Rates]
    checks: tuple[RateCheck, ...]  # besides those that every method gets
    description: MethodDescription


def method_named(name: str) -> Method:
    """The METHOD of the module that is named after an entry of schemas.vocabulary.METHODS."""
    method: Method = import_module(f"{__package__}.{name.replace('-', '_')}").METHOD
    return method
