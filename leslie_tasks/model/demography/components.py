"""A method's estimate of mortality, fertility and migration, from which the rates of every step follow."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths.leslie import Array, divide


@dataclass(frozen=True)
class Trend:
    """What fertility and mortality move on from."""

    last_change: Array | None  # in ln TFR per five years
    life_expectancy: BySex  # in the base year; empty where mortality is given


@dataclass(frozen=True)
class Components:
    """The groundwork's life table, a factor on its survival, and a fertility schedule."""

    ground: Groundwork
    factors: BySex  # on the life table's b; they stand for migration
    fertility: dict[float, Array]  # ASFR by date
    findings: tuple[BatchFinding, ...] = ()
    trend: Trend | None = None  # without one, rates stay as they were last known
    birth_shares: Mapping[str, Array | float] = field(default_factory=dict)  # where they are not the groundwork's
    pooled: BySex = field(default_factory=dict)  # to keep the counts' open class: who is in it and in the class before
    children_counted: Array | float = 1.0  # a factor on a, which the factors on the youngest b make up for

    @property
    def persons(self) -> BySex:
        """The base count, in the model's classes."""
        return self.ground.published[self.ground.plan.base_year] if self.pooled else self.ground.persons

    def birth_share(self, sex: str) -> Array | float:
        return self.birth_shares.get(sex, self.ground.birth_shares[sex])

    def in_own_classes(self, sex: str, b: Array) -> Array:
        """b on the groundwork's grid, with the classes of `pooled` as one."""
        if sex not in self.pooled:
            return b
        weights = self.pooled[sex]
        first = b.shape[1] - weights.shape[1]
        b = np.broadcast_to(b, (len(weights), b.shape[1]))
        mean = divide((b[:, first:] * weights).sum(axis=1), weights.sum(axis=1), b[:, first + 1])[:, None]
        return np.concatenate([b[:, :first], mean, mean], axis=1)
