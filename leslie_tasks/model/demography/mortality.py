"""Death rates (mx) by single age, from deaths, mx, qx or a life expectancy."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.batch import Inputs
from leslie_tasks.model.demography.exposure import Counts, person_years_lived
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths import standard
from leslie_tasks.model.maths.graduation import pool, pool_oldest
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.plan import Slot

# A few deaths would give extreme rates. So this many are added at the standard's rates: to the total, and to a class.
_PRIOR_DEATHS, _PRIOR_CLASS_DEATHS = 10, 0.5
_LEAST_OF_STANDARD = 0.25  # no population's oldest die at less than this share of the standard's rate


def national_mortality(sex: str, year: float) -> Array:
    return standard.mortality(sex, np.array([standard.national(sex, year)]))


def mortality_by_date(inputs: Inputs, counts: Counts, sex: str, width: int, default_year: float) -> dict[float, Array]:
    """One sex's mx at each date that has figures on mortality.

    Without any figures, the result is the standard at `default_year`, with one row that applies to all regions.
    """
    dated: dict[float, dict[str, Slot]] = {}
    for slot in inputs:
        if slot.role == "mortality":
            dated.setdefault(slot.series.middle, {})[slot.sex] = slot
    if not dated:
        return {default_year: national_mortality(sex, default_year)}
    rates = {}
    for date, by_sex in dated.items():
        if sex in by_sex:
            rates[date] = _from_slot(by_sex[sex], inputs[by_sex[sex]], counts, width)
            continue
        # This sex has no figures. It is put as far from the national life expectancy as the other sex is.
        levels = [
            lt.person_years(_from_slot(slot, inputs[slot], counts, width)).sum(axis=1) - standard.national(other, date)
            for other, slot in by_sex.items()
        ]
        rates[date] = standard.mortality(sex, standard.national(sex, date) + np.mean(levels, axis=0))
    return rates


def lacks_oldest_deaths(slot: Slot, values: Array) -> np.ndarray:
    """True where the given mx of the open class is impossibly low, as when a small place had no death in it."""
    classes = slot.classes
    if slot.series.measure != "mx" or classes.end is not None or len(classes) < 2:
        return np.zeros(len(values), dtype=bool)
    shape, start = national_mortality(slot.sex, slot.series.middle), min(classes.starts[-1], lt.AGES[-1])
    years = lt.person_years(shape)[:, start:]
    return values[:, -1] < _LEAST_OF_STANDARD * (years * shape[:, start:]).sum() / years.sum()


def _from_slot(slot: Slot, values: Array, counts: Counts, width: int) -> Array:
    """mx by single age from one input. The standard gives the age pattern within each class."""
    series = slot.series
    if series.measure == "life_expectancy":
        return standard.mortality(slot.sex, values[:, 0])
    shape = national_mortality(slot.sex, series.middle)
    starts = np.array([age for age in series.classes.starts if age < lt.AGES[-1]] or [0])
    end = None if series.classes.end is None or series.classes.end > lt.AGES[-1] else series.classes.end
    if series.measure == "mx":
        mx, lacking = lt.fit_to_rates(shape, starts, end, values[:, : len(starts)]), lacks_oldest_deaths(slot, values)
        if lacking.any():
            mx[lacking] = lt.fit_to_rates(shape, starts[:-1], int(starts[-1]), values[lacking, : len(starts) - 1])
            mx[lacking, starts[-1] :] = np.maximum(
                mx[lacking, starts[-1] :], _LEAST_OF_STANDARD * shape[:, starts[-1] :]
            )
        return mx
    if series.measure == "qx":  # a last qx of 1 only closes the table
        last_is_open = end is None or (values[:, -1] >= 1).any()
        closed = len(starts) - 1 if last_is_open else len(starts)
        return lt.fit_to_probabilities(shape, starts[:closed], int(series.classes.edges[closed]), values[:, :closed])
    return _from_deaths(
        shape, starts, pool_oldest(values, len(starts)), person_years_lived(counts, series, slot.sex, width)
    )


def _from_deaths(shape: Array, starts: np.ndarray, deaths: Array, person_years: Array) -> Array:
    """mx by single age from deaths in the classes `starts`. The fewer the deaths, the more the standard weighs."""
    exposure, expected = pool(person_years, starts), pool(person_years * shape, starts)
    level = (deaths.sum(axis=1, keepdims=True) + _PRIOR_DEATHS) / (expected.sum(axis=1, keepdims=True) + _PRIOR_DEATHS)
    if len(starts) == 1:
        return np.minimum(shape * level, lt.HIGHEST_MX)
    years = lt.person_years(shape)
    usual = level * divide(expected, exposure, pool(years * shape, starts) / pool(years, starts))
    rates = usual * (deaths + _PRIOR_CLASS_DEATHS) / (usual * exposure + _PRIOR_CLASS_DEATHS)
    return lt.fit_to_rates(shape, starts, None, rates)
