"""An area's official figures, and the areas that must add up to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.model.maths.leslie import Array
from schemas.vocabulary import POPULATION_MEASURES

BOTH_SEXES = ("female", "male")
ALL_AGES = (0,)  # the starts of a single class
_OTHER_SEX = {"female": "male", "male": "female"}

Starts = tuple[int, ...]


def common_starts(grids: Iterable[Starts]) -> Starts:
    """The finest classes that each of `grids` can be summed to."""
    return tuple(sorted(set.intersection(*map(set, grids))))


def pooled(persons: Array, starts: Starts, wider: Starts) -> Array:
    """Classes are on the last axis."""
    return np.add.reduceat(persons, np.searchsorted(starts, wider), axis=-1)


class Count(NamedTuple):
    starts: Starts
    persons: Array

    def plus(self, other: Count, sign: int = 1) -> Count:
        starts = common_starts([self.starts, other.starts])
        persons = pooled(self.persons, self.starts, starts) + sign * pooled(other.persons, other.starts, starts)
        return Count(starts, np.maximum(persons, 0))


class Margin(NamedTuple):
    """One way in which the official figures divide a population: these sexes together, in these classes."""

    sexes: tuple[str, ...]
    starts: Starts
    years: np.ndarray
    persons: Array  # (years, classes)


@dataclass(frozen=True)
class OfficialSeries:
    dataset: str
    region_id: int
    region: str
    counts: Mapping[int, Mapping[tuple[str, str], Count]]  # by year, then by measure and sex
    series_ids: Mapping[int, tuple[int, ...]]  # by year
    set_aside: tuple[int, ...]  # years whose figures a check has flagged
    digest: str  # changes when any of these figures does

    def margins(self, sexes: tuple[str, ...], starts: Starts) -> list[Margin]:
        """The margins for these sexes and classes, from the finest to the total. Empty if they have no total."""
        groups = [(sex,) for sex in sexes] + ([sexes] if sexes == BOTH_SEXES else [])
        found = [self._margin(group, classes) for classes in dict.fromkeys([starts, ALL_AGES]) for group in groups]
        return [margin for margin in found if margin] if found[-1] else []

    def _margin(self, sexes: tuple[str, ...], starts: Starts) -> Margin | None:
        measures = POPULATION_MEASURES if starts == ALL_AGES else ("population",)
        sex, counts = "total" if sexes == BOTH_SEXES else sexes[0], dict[int, Count]()
        for year in sorted(self.counts):
            given = (self._count(year, measure, sex) for measure in measures)
            if count := next(filter(None, given), None):
                counts[year] = count
        if not counts:
            return None
        starts = common_starts([starts, *(count.starts for count in counts.values())])
        persons = np.stack([pooled(count.persons, count.starts, starts) for count in counts.values()])
        return Margin(sexes, starts, np.array(list(counts)), persons)

    def _count(self, year: int, measure: str, sex: str) -> Count | None:
        """Both sexes are the sum of each, and one sex may be the total less the other."""
        given = {own: count for (kind, own), count in self.counts[year].items() if kind == measure}
        if sex == "total" and given.keys() >= set(BOTH_SEXES):
            return given["female"].plus(given["male"])
        if sex not in given and sex != "total" and given.keys() >= {"total", _OTHER_SEX[sex]}:
            return given["total"].plus(given[_OTHER_SEX[sex]], sign=-1)
        return given.get(sex)


@dataclass(frozen=True, eq=False)
class OfficialArea:
    """An area with an official series, and its parts at one level. An area may be its own only part."""

    official: OfficialSeries
    parts: Mapping[int, str]  # names by region_id
    scaled_parts: frozenset[int]  # the other parts have a nearer official series, and are scaled to that one
    is_proven_complete: bool = True  # a list of the area's parts shows that none is missing
    missing_parts: Finding | None = None  # says which parts are known to be missing

    @property
    def is_its_own_part(self) -> bool:
        return self.official.region_id in self.parts


# By region_id: the official areas that contain the region. It is scaled to the first of them.
AreasByPart = Mapping[int, tuple[OfficialArea, ...]]
