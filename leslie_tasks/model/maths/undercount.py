"""Estimate how many young children a count missed. They are usually counted once they are older.

All amounts are logarithms of ratios.
"""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.leslie import HALF_PERSON, Array

USUAL_FALL = 0.05  # in fertility over five years
POSSIBLE_FALL, IMPOSSIBLE_FALL = 0.15, 0.35  # between these, an undercount becomes the likelier cause
RECURRING = 0.5  # the share of a small undercount, seen between two counts, that is expected again
NOTABLE = 0.2  # a larger undercount is reported
_LARGEST = 1.0  # the largest undercount that is corrected


def missed(
    shortfall: Array, children: Array, returned: Array | float = 0, shortfall_weight: Array | float = 1
) -> Array:
    """ln(children alive / children counted), for the class 0-4.

    `shortfall` is how much higher a fertility those aged 5-9 imply than those aged 0-4. `returned` is how much the
    youngest cohort gained between earlier counts, which shows an earlier undercount. `shortfall_weight` is how far the
    shortfall alone may decide: 1 with no earlier counts, and less the more credible they are.
    """
    beyond_chance = shortfall - np.sqrt(2 / (children + HALF_PERSON))
    certainty = np.clip((beyond_chance - POSSIBLE_FALL) / (IMPOSSIBLE_FALL - POSSIBLE_FALL), 0, 1)
    unexplained = np.clip(shortfall - USUAL_FALL, 0, _LARGEST)
    from_earlier_counts = np.minimum(unexplained, returned) * (RECURRING + (1 - RECURRING) * certainty)
    return np.maximum(from_earlier_counts, shortfall_weight * certainty * unexplained)
