"""Compare a region's age structure with a reference: its parent's, Indonesia's, or the mean of both.

Where counts say little about migration, the age structure still does: an area that young adults leave has few of them.
"""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.demography.base_data import BaseData
from leslie_tasks.model.maths import shrinkage, standard
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.maths.shrinkage import STRUCTURE_AGE, WIDTH


def _in_compared_classes(data: BaseData, sex: str) -> Array:
    """The base count in five-year classes up to 60+."""
    return pool(data.persons[sex], np.arange(0, STRUCTURE_AGE + 1, WIDTH) // data.plan.step_years)


def contrast(data: BaseData, sex: str) -> Array | None:
    """For each class, ln(the region's share / the reference's share). None if there is no reference."""
    own, count = shrinkage.log_shares(_in_compared_classes(data, sex)), data.plan.of("base")[0].series
    if count.extent == "Indonesia":
        return 0 * own
    references = []
    if parent := data.batch.counts("parent"):
        references.append(shrinkage.log_shares(parent.get(sex, next(iter(parent.values())))))
    if count.extent == "part of Indonesia":
        references.append(np.log(standard.age_shares(count.year)))
    return own - sum(references) / len(references) if references else None


def distance(data: BaseData) -> Array | None:
    """How far the age structure is from the reference: the mean absolute contrast, weighted by persons."""
    main_sex = data.batch.main_sex
    log_ratios = contrast(data, main_sex)
    return None if log_ratios is None else shrinkage.mean_rate(np.abs(log_ratios), _in_compared_classes(data, main_sex))


def implied_migration(data: BaseData, sex: str) -> Array:
    """The migration rate that the age structure implies for each five-year class; 0 if there is no reference."""
    rates = np.zeros(data.persons[sex].shape)
    if (log_ratios := contrast(data, sex)) is not None:
        implied = shrinkage.implied_migration(_in_compared_classes(data, sex), log_ratios)
        rates[:, : implied.shape[1]] = implied
    return rates
