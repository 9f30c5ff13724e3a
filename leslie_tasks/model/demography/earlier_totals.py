"""What earlier counts without usable ages say of the level of migration."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from leslie_tasks.model.batch import BySex
from leslie_tasks.model.demography.count_pairs import weight_of
from leslie_tasks.model.demography.exposure import blend
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import shrinkage
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array, divide
from leslie_tasks.model.maths.shrinkage import WIDTH

# Beyond these rates per five years, a change of boundary or unit is likelier than migration.
MOST_LEAVING, MOST_ARRIVING = -0.12, 0.4


class Level(NamedTuple):
    """What one earlier total says."""

    year: int
    rate: Array  # of migration per five years, beyond that which was assumed
    weight: float
    span: float  # the weight of its span, from 0 to 1

    @property
    def is_plausible(self) -> np.ndarray:
        return (self.rate * self.span > MOST_LEAVING) & (self.rate * self.span < MOST_ARRIVING)

    @property
    def believed(self) -> Array:
        return shrinkage.LEVEL_BELIEF * self.span * self.rate


def levels_from_totals(ground: Groundwork, assumed: BySex) -> Iterator[Level]:
    """The earliest count by age is taken back in time, with the `assumed` rates of migration, and set against each."""
    totals: dict[tuple[int, float], dict[str, Array]] = defaultdict(dict)
    for slot in ground.plan.of("total"):
        totals[slot.series.year, slot.series.date][slot.sex] = ground.batch.inputs[slot].sum(axis=1)
    for (year, date), by_sex in totals.items():
        sexes = ground.plan.sexes if "total" in (*by_sex, *ground.plan.sexes) else list(by_sex)
        start = min(set.intersection(*(set(ground.by_date[sex]) for sex in sexes)))
        gap = start - date
        expected = sum(_total_before(ground, sex, start, gap, assumed[sex]) for sex in sexes)
        rate = np.log((expected + HALF_PERSON) / (sum(by_sex.values()) + HALF_PERSON)) * WIDTH / gap
        yield Level(
            year,
            rate,
            weight_of(date, start, ground.plan.base_date),
            shrinkage.span_weight(gap),
        )


def _total_before(ground: Groundwork, sex: str, date: float, years: float, migration: Array) -> Array:
    table = ground.class_years(ground.mx[sex])
    persons, b = (
        lt.split_open_class(ground.by_date[sex][date], table, WIDTH),
        lt.survival_ratios(table) * np.exp(migration),
    )
    totals = {0.0: persons.sum(axis=1)}
    while max(totals) < years:
        persons = divide(persons[:, 1:], b[:, : persons.shape[1] - 1])
        totals[max(totals) + WIDTH] = persons.sum(axis=1)
    return blend(totals, years)
