"""What a method is made of, and finding one by its name."""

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
class Account:
    """What reports and `leslie explain` say of a method."""

    summary: Wording
    b_explained: Wording | None = None
    b_formula: str = LIFE_TABLE_B
    b_is_cohort_ratio: bool = False  # up to the counts' own open class; each sex is scaled to its own children
    why_b_departs: Wording = field(default_factory=_BY_THE_SCENARIO.copy)  # from the cohort ratio
    keeps_given_fertility: bool = False
    fertility_drifts: bool = False


@dataclass(frozen=True)
class Method:
    plan: Callable[[Sequence[SeriesKind], int, Settings], Plan]  # from a region's series and the base year; may refuse
    estimate: Callable[[Batch], Rates]
    checks: tuple[RateCheck, ...]  # besides those that every method gets
    account: Account


def method_named(name: str) -> Method:
    """The METHOD of the module that is named after an entry of schemas.vocabulary.METHODS."""
    method: Method = import_module(f"{__package__}.{name.replace('-', '_')}").METHOD
    return method
