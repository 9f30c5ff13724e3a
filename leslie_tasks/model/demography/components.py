"""A method's estimate of mortality, fertility and migration, from which the rates of every step follow."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.maths.leslie import Array, divide


@dataclass(frozen=True)
class Trend:
    """The starting point for a method in which fertility and mortality keep changing after the base year."""

    last_change: Array | None  # in ln TFR per five years
    life_expectancy: BySex  # in the base year; empty where mortality is given


@dataclass(frozen=True)
class Components:
    """The components of change that a method estimated. Mortality is that of `data`."""

    data: BaseData
    factors: BySex  # they multiply the life table's b, and stand for migration
    fertility: dict[float, Array]  # ASFR by date
    findings: tuple[BatchFinding, ...] = ()
    trend: Trend | None = None  # without one, rates stay as they were last known
    birth_shares: Mapping[str, Array | float] = field(default_factory=dict)  # each sex's, if not those of `data`
    # Only for a method that keeps the counts' own open class: the persons from the last closed class up to 100+.
    pooled: BySex = field(default_factory=dict)
    children_counted: Array | float = 1.0  # the coverage of young children; it lowers a, and `factors` raise b to match

    @property
    def persons(self) -> BySex:
        """The base count, in the model's classes."""
        return self.data.published[self.data.plan.base_year] if self.pooled else self.data.persons

    def birth_share(self, sex: str) -> Array | float:
        return self.birth_shares.get(sex, self.data.birth_shares[sex])

    def in_model_classes(self, sex: str, b: Array) -> Array:
        """Bring `b` from the classes up to 100+ to the model's classes.

        Where the counts' open class is kept, it and the class before it both get the mean b of the persons in them.
        """
        if sex not in self.pooled:
            return b
        weights = self.pooled[sex]
        first = b.shape[1] - weights.shape[1]
        b = np.broadcast_to(b, (len(weights), b.shape[1]))
        mean = divide((b[:, first:] * weights).sum(axis=1), weights.sum(axis=1), b[:, first + 1])[:, None]
        return np.concatenate([b[:, :first], mean, mean], axis=1)
