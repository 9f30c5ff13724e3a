"""Estimate the level of migration from earlier counts that have no usable ages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leslie_tasks.model.batch import BySex
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.count_pairs import weight_of
from leslie_tasks.model.demography.exposure import value_at
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import shrinkage
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide
from leslie_tasks.model.maths.shrinkage import WIDTH

# Beyond these rates per five years, a change of boundary or unit is likelier than migration.
MOST_LEAVING, MOST_ARRIVING = -0.12, 0.4


class MigrationFromTotal(NamedTuple):
    """The level of migration that one earlier total implies."""

    year: int
    rate: Array  # the migration per five years that must be added to the assumed rates to meet this total
    weight: float  # among all the pairs of counts and totals
    span_weight: float  # from 0 to 1; under 1 if the total is less than five years before the count by age

    @property
    def is_plausible(self) -> np.ndarray:
        return (self.rate * self.span_weight > MOST_LEAVING) & (self.rate * self.span_weight < MOST_ARRIVING)

    @property
    def weighted_rate(self) -> Array:
        return shrinkage.LEVEL_CREDIBILITY * self.span_weight * self.rate


def migration_from_totals(data: BaseData, assumed: BySex) -> Iterator[MigrationFromTotal]:
    """Project the earliest count by age backward to each earlier total, and compare the two.

    The backward projection uses the `assumed` migration rates, so the difference is the migration that they lack.
    """
    totals: dict[tuple[int, float], dict[str, Array]] = defaultdict(dict)
    for slot in data.plan.of("total"):
        totals[slot.series.year, slot.series.date][slot.sex] = data.batch.inputs[slot].sum(axis=1)
    for (year, date), by_sex in totals.items():
        sexes = data.plan.sexes if "total" in (*by_sex, *data.plan.sexes) else list(by_sex)
        start = min(set.intersection(*(set(data.by_date[sex]) for sex in sexes)))
        gap = start - date
        expected = sum(_total_before(data, sex, start, gap, assumed[sex]) for sex in sexes)
        rate = np.log((expected + HALF_PERSON) / (sum(by_sex.values()) + HALF_PERSON)) * WIDTH / gap
        yield MigrationFromTotal(
            year,
            rate,
            weight_of(date, start, data.plan.base_date),
            shrinkage.span_weight(gap),
        )


def _total_before(data: BaseData, sex: str, date: float, years: float, migration: Array) -> Array:
    """The total `years` before the count of `date`, by reverse survival with these migration rates."""
    table = data.class_years(data.mx[sex])
    persons, b = (
        lt.split_open_class(data.by_date[sex][date], table, WIDTH),
        lt.survival_ratios(table) * np.exp(migration),
    )
    totals = {0.0: persons.sum(axis=1)}
    while max(totals) < years:
        persons = divide(persons[:, 1:], b[:, : persons.shape[1] - 1])
        totals[max(totals) + WIDTH] = persons.sum(axis=1)
    return value_at(totals, years)
