"""Whether figures look like a whole population: by their ages, or else by their sexes and sizes."""

from __future__ import annotations

import numpy as np

from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, OLDEST
from leslie_tasks.ingest.layout.figures import BOTH, FEMALE, MALE, Figures, groups_of
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.layout.units import SCALES, national_size
from leslie_tasks.regions.gazetteer import builtin

_CHILDREN, _YOUNG, _ADULTS, _ELDERLY = slice(0, 15), slice(0, 25), slice(15, 60), slice(60, 75)
_YOUNGEST, _SCHOOLCHILDREN = slice(0, 10), slice(5, 15)
_OPEN_CLASS_YEARS = 15  # over which an open class is spread
_FEWEST_PERSONS = 50  # fewer have no shape
_LEAST_OLDEST_AGE = 45  # a schedule that ends earlier is cut short, or not of humans
_FIRST_ADULT_AGES = range(10, 22)  # where tables of workers, voters and the married begin
# Persons per year of age, as a multiple of the adults' median.
_FEWEST_CHILDREN = 0.05  # in any population
_FEWEST_YOUNGEST = 1 / 3  # in one that does not say that it is; registers that miss most infants have about 0.6
_MOST_ELDERLY_PER_CHILD = 2.5
_FEWEST_ADULTS_PER_YOUNG = 0.02
_SEX_RATIOS = (0.8, 1.3)  # men per woman, in a whole table
_NEAR_KNOWN_SIZE = 1.5  # a factor
_CENSUS_YEAR = 2020  # of the built-in sizes


def per_year_of_age(figures: Figures, rows: np.ndarray) -> np.ndarray:
    """The figures of `rows` added up, and spread evenly within each class; NaN at ages that no class covers."""
    rows = rows & (figures["start"] < NO_AGE) & (figures["value"] >= 0)
    start, end = figures["start"][rows], figures["end"][rows]
    group, first = groups_of(start, end)
    density = np.full(OLDEST + _OPEN_CLASS_YEARS + 1, np.nan)
    classes = zip(start[first].tolist(), end[first].tolist(), np.bincount(group, figures["value"][rows]), strict=True)
    for low, high, persons in sorted(classes, key=lambda item: item[0] - item[1]):  # a narrow class overwrites a broad
        high = low + _OPEN_CLASS_YEARS if high == NO_END else high
        density[low:high] = persons / (high - low)
    return density


def _mean(density: np.ndarray) -> float:
    known = density[~np.isnan(density)]
    return float(known.mean()) if len(known) else np.nan


def _can_be_judged(density: np.ndarray) -> bool:
    return bool(np.nansum(density) >= _FEWEST_PERSONS and not np.isnan(density[_LEAST_OLDEST_AGE]))


def age_fault(density: np.ndarray, is_stated: bool) -> str | None:
    """The key of the finding that says why these ages are no population's. `is_stated`: the table says they are."""
    if not _can_be_judged(density):
        return None
    if _first_age(density) in _FIRST_ADULT_AGES:
        return "shape-adults-only"
    children, youngest = _mean(density[_CHILDREN]), _mean(density[_YOUNGEST])
    adults = float(np.nanmedian(density[_ADULTS]))
    if children < _FEWEST_CHILDREN * adults or (not is_stated and youngest < _FEWEST_YOUNGEST * adults):
        return "shape-few-children"
    if is_stated:
        return None
    if np.nansum(density[_YOUNG.stop :]) < _FEWEST_ADULTS_PER_YOUNG * np.nansum(density[_YOUNG]):
        return "shape-few-adults"
    return "shape-elderly" if _mean(density[_ELDERLY]) > _MOST_ELDERLY_PER_CHILD * children else None


def describe_ages(density: np.ndarray) -> dict[str, float]:
    """What the findings about a shape quote."""
    return {"share": float(np.nansum(density[_CHILDREN]) / np.nansum(density)), "age": _first_age(density)}


def _first_age(density: np.ndarray) -> int:
    return int(np.argmax(~np.isnan(density)))


def is_pyramid(density: np.ndarray) -> bool:
    """Evidence for a population, not only the lack of any against: people of all ages, and fewer of the old."""
    complete = _can_be_judged(density) and density[0] > 0 and not age_fault(density, is_stated=False)
    return bool(complete and _mean(density[_SCHOOLCHILDREN]) > _mean(density[_ELDERLY]) > 0)


def sexes_balance(figures: Figures, rows: np.ndarray) -> bool:
    """Whole numbers of about as many men as women."""
    rows = rows & ~np.isnan(figures["value"])
    values = figures["value"][rows]
    sums = np.bincount(figures["sex"][rows], values, BOTH + 1)
    low, high = _SEX_RATIOS
    return bool((values == np.round(values)).all() and 0 < low * sums[FEMALE] <= sums[MALE] <= high * sums[FEMALE])


def has_known_sizes(figures: Figures, rows: np.ndarray, places: Places) -> bool:
    """Most figures are near the population of their province in their year, in one unit."""
    rows = rows & (figures["value"] > 0) & (figures["place"] >= 0) & (figures["year"] > 0)
    if rows.sum() < 2:
        return False
    persons = np.array([known.persons if (known := builtin(place.name)) else np.nan for place in places])
    years, year = np.unique(figures["year"][rows], return_inverse=True)
    growth = np.array([national_size(own) for own in years]) / national_size(_CENSUS_YEAR)
    expected = persons[figures["place"][rows]] * growth[year] / np.where(figures["sex"][rows] == BOTH, 1, 2)
    off = np.log(figures["value"][rows] / expected)
    if len(np.unique(figures["place"][rows])) == 1:  # one place may match in thousands by chance
        return bool((np.abs(off) < np.log(_NEAR_KNOWN_SIZE)).all())
    return any(np.mean(np.abs(off + np.log(scale)) < np.log(_NEAR_KNOWN_SIZE)) > 2 / 3 for scale in SCALES.values())


def are_shares_of_areas(figures: Figures, rows: np.ndarray) -> bool:
    """Figures with decimals that add up to 100 in each year, or to 200 with their total."""
    rows = rows & ~np.isnan(figures["value"])
    values = figures["value"][rows]
    if len(values) < 2 or (values == np.round(values)).all():
        return False
    sums = np.bincount(groups_of(figures["year"][rows], figures["sex"][rows], figures["column"][rows])[0], values)
    return bool((np.minimum(np.abs(sums - 100), np.abs(sums - 200)) < 1).all())
