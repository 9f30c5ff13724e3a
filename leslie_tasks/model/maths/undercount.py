"""Counts miss young children, who turn up later. All amounts are logarithms."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.leslie import HALF_PERSON, Array

USUAL_FALL = 0.05  # in fertility over five years
POSSIBLE_FALL, IMPOSSIBLE_FALL = 0.15, 0.35  # between these, an undercount becomes the likelier cause
RECURRING = 0.5  # the share of a small undercount, seen between two counts, that is expected again
NOTABLE = 0.2
_LARGEST = 1.0  # with fewer children than this explains, the class says too little to be scaled up


def missed(shortfall: Array, children: Array, returned: Array | float = 0, doubted: Array | float = 1) -> Array:
    """ln(children alive / children counted).

    `shortfall` is how much higher a fertility those aged 5-9 imply than those aged 0-4, and `returned` how much the
    youngest cohort gained between earlier counts. As far as they are `doubted`, the shortfall decides.
    """
    beyond_chance = shortfall - np.sqrt(2 / (children + HALF_PERSON))
    certain = np.clip((beyond_chance - POSSIBLE_FALL) / (IMPOSSIBLE_FALL - POSSIBLE_FALL), 0, 1)
    unexplained = np.clip(shortfall - USUAL_FALL, 0, _LARGEST)
    seen = np.minimum(unexplained, returned) * (RECURRING + (1 - RECURRING) * certain)
    return np.maximum(seen, doubted * certain * unexplained)
