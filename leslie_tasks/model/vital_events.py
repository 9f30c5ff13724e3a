"""The births and deaths of a projection. The view `components` takes the rest of its change as net migrants."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.batch import Batch, BySex
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.rates import Rates, VitalRates


@dataclass(frozen=True)
class Births:
    """A projection's births before it is scaled to a parent or an official series; by sex, shaped (regions, steps)."""

    born: BySex
    first_class: BySex  # persons in the first class at the end of each step


def births_of(batch: Batch, rates: Rates, paths: BySex) -> Births | None:
    """The births of each step; None if there is no step, or if the method cannot tell deaths from migration."""
    if not (vitals := _vitals(batch, rates)):
        return None
    mothers = paths[batch.main_sex]
    born = {
        sex: np.stack([_events(vital.births[sex], mothers[:, step]) for step, vital in enumerate(vitals)], axis=1)
        for sex in paths
    }
    return Births(born, {sex: path[:, 1:, 0].copy() for sex, path in paths.items()})


def events_by_period(batch: Batch, rates: Rates, unscaled: Births, persons: BySex) -> dict[str, Array]:
    """The columns births, deaths and imr, each shaped (regions, sexes, periods between the stored years).

    `persons` is the final projection, which may have been scaled. Births are then scaled as the first class was, and
    deaths are computed from the scaled classes.
    """
    ahead, width, vitals = batch.ahead, batch.plan.step_years, _vitals(batch, rates)
    starts = np.flatnonzero(ahead % width == 0)  # of the steps, among the stored years
    shape = len(batch.regions), len(persons), len(vitals)
    births, deaths, imr = np.empty(shape), np.empty(shape), np.empty(shape)
    for sex_index, (sex, path) in enumerate(persons.items()):
        births[:, sex_index] = unscaled.born[sex] * divide(path[:, starts[1:], 0], unscaled.first_class[sex], 1)
        for step, vital in enumerate(vitals):
            newborn_deaths = births[:, sex_index, step] * (1 - vital.newborn_survival[sex][:, 0])
            deaths[:, sex_index, step] = _events(1 - vital.survival[sex], path[:, starts[step]]) + newborn_deaths
            imr[:, sex_index, step] = 1000 * vital.infant_mortality[sex]
    step_of_period, share = ahead[:-1] // width, np.diff(ahead) / width
    return {
        "births": births[..., step_of_period] * share,
        "deaths": deaths[..., step_of_period] * share,
        "imr": imr[..., step_of_period],
    }


def _vitals(batch: Batch, rates: Rates) -> list[VitalRates]:
    return [step.vital for step in rates.steps[: batch.steps] if step.vital]


def _events(rates: Array, persons: Array) -> Array:
    """Rates times persons, summed over the classes."""
    return np.einsum("...i,...i->...", rates, persons)
