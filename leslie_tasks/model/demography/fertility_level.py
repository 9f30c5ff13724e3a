"""The fertility that `blended` starts from.

It is the given figures if there are any. Otherwise it is estimated from the children counted, with an allowance for
those whom the count missed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import BatchFinding, BySex
from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.demography.blending import CombinedEvidence
from leslie_tasks.model.demography.children import ChildrenFit
from leslie_tasks.model.maths import standard, undercount
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import WIDTH

INCOMPLETE_BIRTHS = 1.25  # with this many children counted for each birth recorded, the births are not used


@dataclass(frozen=True)
class FertilityLevel:
    """The fertility of a batch's regions, and the undercount of children that was allowed for."""

    by_date: dict[float, Array]  # ASFR on the model's grid
    last_change: Array | None  # in ln TFR per five years, where two counts show it
    children_counted: Array  # the share of children under 5 who are counted
    migration: BySex  # migration rates; the first also adds the missed children, who are counted at 5-9
    findings: tuple[BatchFinding, ...]


def fertility_level(data: BaseData, evidence: CombinedEvidence) -> FertilityLevel:
    five_year_data, main_sex = evidence.data, data.batch.main_sex
    persons, pair_estimate = five_year_data.persons[main_sex], evidence.pair_estimates.get(main_sex)
    tables = {sex: standard.class_years(sex, years, WIDTH) for sex, years in evidence.life_expectancy.items()}
    without_migration = ChildrenFit(five_year_data, {}, tables=tables)
    shortfall = without_migration.shortfall(persons)
    between_counts = (pair_estimate.children_returned, 1 - pair_estimate.credibility[:, 0]) if pair_estimate else ()
    missed = undercount.missed(shortfall, persons[:, 0], *between_counts)
    migration = {sex: rates.copy() for sex, rates in evidence.migration.items()}
    # A measured rate already includes the missed children, so they are added only as far as it is not used.
    for sex, rates in migration.items():
        rates[:, 0] += missed * (1 - evidence.pair_estimates[sex].credibility[:, 0] if pair_estimate else 1)

    fit = ChildrenFit(five_year_data, {main_sex: np.exp(migration[main_sex])}, tables=tables)
    schedule, level_as_counted = fit.fitted(persons)
    level = level_as_counted * np.exp(missed)[:, None]
    findings: list[BatchFinding] = [
        (np.flatnonzero(missed > undercount.NOTABLE), finding("child-undercount-corrected"))
    ]
    last_change = None
    if data.given_fertility:
        by_date, given_findings = _from_given_figures(data, fit, level)
        findings += given_findings
    else:
        by_date = {fit.date: standard.fertility(schedule.sum(axis=1) * WIDTH, data.grid.edges) * level}
        if (earlier := five_year_data.plan.from_year) is not None:
            before = five_year_data.counts[earlier][main_sex]
            change = np.log(level_as_counted / fit.level(schedule, before, fit.one_step_back(before)))[:, 0]
            last_change = change * WIDTH / max(five_year_data.plan.base_year - earlier, WIDTH)
    return FertilityLevel(by_date, last_change, np.exp(-missed)[:, None], migration, tuple(findings))


def _from_given_figures(
    data: BaseData, fit: ChildrenFit, level: Array
) -> tuple[dict[float, Array], list[BatchFinding]]:
    """The ASFR by date from the given figures, and findings where they do not match the children counted.

    A given rate is used as it is. Births that are far too few are raised to the `level` that the children imply,
    because births are often registered late, and some tables cover only part of a year without saying so.
    """
    are_births = data.plan.of("fertility")[0].series.measure == "births"
    incomplete = are_births & (level > INCOMPLETE_BIRTHS)
    by_date = {date: asfr * np.where(incomplete, level, 1) for date, asfr in data.given_fertility.items()}
    findings: list[BatchFinding] = [
        (np.flatnonzero(incomplete), finding("births-incomplete")),
        *fit.mismatches(np.where(incomplete, 1, level)),
    ]
    return by_date, findings
