"""A region's age structure against a reference's: its parent's, Indonesia's, or the mean of both."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.demography.groundwork import Groundwork
from leslie_tasks.model.maths import shrinkage, standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import STRUCTURE_AGE, WIDTH


def _compared(ground: Groundwork, sex: str) -> Array:
    return pool(ground.persons[sex], np.arange(0, STRUCTURE_AGE + 1, WIDTH) // ground.plan.step_years)


def contrast(ground: Groundwork, sex: str) -> Array | None:
    """The log of the region's age shares over the reference's; None without a reference."""
    own, count = shrinkage.log_shares(_compared(ground, sex)), ground.plan.of("base")[0].series
    if count.extent == "Indonesia":
        return 0 * own
    references = []
    if parent := ground.batch.counts("parent"):
        references.append(shrinkage.log_shares(parent.get(sex, next(iter(parent.values())))))
    if count.extent == "part of Indonesia":
        references.append(np.log(standard.age_shares(count.year)))
    return own - sum(references) / len(references) if references else None


def distance(ground: Groundwork) -> Array | None:
    """The mean absolute contrast, over persons."""
    lead = ground.batch.lead
    found = contrast(ground, lead)
    return None if found is None else shrinkage.mean_rate(np.abs(found), _compared(ground, lead))


def implied_migration(ground: Groundwork, sex: str) -> Array:
    """Rates for each b of the full five-year grid; 0 without a reference."""
    rates = np.zeros(ground.persons[sex].shape)
    if (found := contrast(ground, sex)) is not None:
        implied = shrinkage.implied_migration(_compared(ground, sex), found)
        rates[:, : implied.shape[1]] = implied
    return rates
