"""The births and deaths of a projection. Net migrants are the rest of its change, which the view `components` finds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.batch import Batch, BySex
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.rates import Rates, Vital


@dataclass(frozen=True)
class Births:
    """By sex, shaped (regions, steps), before any scaling."""

    born: BySex
    first_class: BySex  # at the end of each step


def births_of(batch: Batch, rates: Rates, paths: BySex) -> Births | None:
    """None where there is no step, or the method cannot tell deaths from migration."""
    if not (vitals := _vitals(batch, rates)):
        return None
    mothers = paths[batch.lead]
    born = {
        sex: np.stack([_summed(vital.births[sex], mothers[:, step]) for step, vital in enumerate(vitals)], axis=1)
        for sex in paths
    }
    return Births(born, {sex: path[:, 1:, 0].copy() for sex, path in paths.items()})


def events_by_period(batch: Batch, rates: Rates, own: Births, persons: BySex) -> dict[str, Array]:
    """births, deaths and imr, shaped (regions, sexes, periods between the stored years).

    `persons` may have been scaled since. Births then follow the first class, and deaths the classes at risk.
    """
    ahead, width, vitals = batch.ahead, batch.plan.step_years, _vitals(batch, rates)
    starts = np.flatnonzero(ahead % width == 0)  # of the steps, among the stored years
    shape = len(batch.regions), len(persons), len(vitals)
    births, deaths, imr = np.empty(shape), np.empty(shape), np.empty(shape)
    for place, (sex, path) in enumerate(persons.items()):
        births[:, place] = own.born[sex] * divide(path[:, starts[1:], 0], own.first_class[sex], 1)
        for step, vital in enumerate(vitals):
            of_newborn = births[:, place, step] * (1 - vital.newborn_survival[sex][:, 0])
            deaths[:, place, step] = _summed(1 - vital.survival[sex], path[:, starts[step]]) + of_newborn
            imr[:, place, step] = 1000 * vital.infant_mortality[sex]
    step_of_period, share = ahead[:-1] // width, np.diff(ahead) / width
    return {
        "births": births[..., step_of_period] * share,
        "deaths": deaths[..., step_of_period] * share,
        "imr": imr[..., step_of_period],
    }


def _vitals(batch: Batch, rates: Rates) -> list[Vital]:
    return [step.vital for step in rates.steps[: batch.steps] if step.vital]


def _summed(rates: Array, persons: Array) -> Array:
    return np.einsum("...i,...i->...", rates, persons)
