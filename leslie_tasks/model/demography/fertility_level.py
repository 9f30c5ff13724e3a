"""The fertility that `blended` starts from: the figures given, else the children counted, allowing for those missed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.blending import Blend
from leslie_tasks.model.demography.children import ChildrenFit
from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import standard, undercount
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import WIDTH

INCOMPLETE_BIRTHS = 1.25  # with this many children counted for each birth recorded, the births are not used


@dataclass(frozen=True)
class FertilityLevel:
    by_date: dict[float, Array]  # ASFR on the model's grid
    last_change: Array | None  # in ln TFR per five years, where two counts show it
    children_counted: Array  # the share of the youngest five years of age that counts reach
    migration: BySex  # the blend's, with the missed children's return in the first rate
    findings: tuple[BatchFinding, ...]


def fertility_level(ground: Groundwork, blend: Blend) -> FertilityLevel:
    five, lead = blend.ground, ground.batch.lead
    persons, reading = five.persons[lead], blend.readings.get(lead)
    tables = {sex: standard.class_years(sex, years, WIDTH) for sex, years in blend.life_expectancy.items()}
    closed = ChildrenFit(five, {}, tables=tables)
    shortfall = closed.shortfall(persons)
    seen = (reading.children_returned, 1 - reading.belief[:, 0]) if reading else ()
    missed = undercount.missed(shortfall, persons[:, 0], *seen)
    migration = {sex: rates.copy() for sex, rates in blend.migration.items()}
    for sex, rates in migration.items():  # a measured rate already holds their return, as far as it is believed
        rates[:, 0] += missed * (1 - blend.readings[sex].belief[:, 0] if reading else 1)

    fit = ChildrenFit(five, {lead: np.exp(migration[lead])}, tables=tables)
    schedule, counted = fit.fitted(persons)
    level = counted * np.exp(missed)[:, None]
    findings: list[BatchFinding] = [
        (np.flatnonzero(missed > undercount.NOTABLE), finding("child-undercount-corrected"))
    ]
    last_change = None
    if ground.given_fertility:
        by_date, about_given = _given(ground, fit, level)
        findings += about_given
    else:
        by_date = {fit.date: standard.fertility(schedule.sum(axis=1) * WIDTH, ground.grid.edges) * level}
        if (earlier := five.plan.from_year) is not None:
            before = five.counts[earlier][lead]
            change = np.log(counted / fit.level(schedule, before, fit.one_step_back(before)))[:, 0]
            last_change = change * WIDTH / max(five.plan.base_year - earlier, WIDTH)
    return FertilityLevel(by_date, last_change, np.exp(-missed)[:, None], migration, tuple(findings))


def _given(ground: Groundwork, fit: ChildrenFit, level: Array) -> tuple[dict[float, Array], list[BatchFinding]]:
    """A rate is taken at its word. Births are often registered late, or cover part of a year without saying so."""
    are_births = ground.plan.of("fertility")[0].series.measure == "births"
    incomplete = are_births & (level > INCOMPLETE_BIRTHS)
    by_date = {date: asfr * np.where(incomplete, level, 1) for date, asfr in ground.given_fertility.items()}
    findings: list[BatchFinding] = [
        (np.flatnonzero(incomplete), finding("births-incomplete")),
        *fit.mismatches(np.where(incomplete, 1, level)),
    ]
    return by_date, findings
