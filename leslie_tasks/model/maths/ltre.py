"""A life-table response experiment: the difference between two lambda1, split into each class's a and b.

For matrices A and B with right and left eigenvectors w and v, v_A (B - A) w_B = (lambda_B - lambda_A) v_A w_B holds
exactly, as it does with A and B exchanged. The mean of the two splits is used. It agrees to second order with the usual
one, by the sensitivities of the mean matrix (Caswell 2001, chapter 10), and unlike that leaves no remainder.
"""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.maths.analysis import Analysis
from leslie_tasks.model.maths.leslie import Array, divide, of_next_class


def contributions(first: Analysis, second: Analysis) -> tuple[Array, Array]:
    """The parts of second.lambda1 - first.lambda1 that come from each a and each b; NaN where there is no split."""
    to_a, to_b = np.mean([_sensitivities(first, second), _sensitivities(second, first)], axis=0)
    return (second.a - first.a) * to_a, (second.b - first.b) * to_b


def _sensitivities(left: Analysis, right: Analysis) -> tuple[Array, Array]:
    """v_i w_j / (v.w) at the places of a and of b, with v from one matrix and w from the other."""
    v, w = left.reproductive_value, right.stable_share
    weighted = divide(w, (v * w).sum(axis=-1, keepdims=True), np.nan)
    return v[..., :1] * weighted, of_next_class(v) * weighted
