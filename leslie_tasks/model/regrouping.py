"""Bring counts from their published age classes to a model's classes, and describe how it was done."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.graduation import graduate, pool
from leslie_tasks.model.maths.leslie import Array

_NAMES = {"sprague": "Sprague's multipliers", "beers": "Beers' multipliers", "monotone": "a monotone cubic"}


def regroup(values: Array, source: Classes, target: Classes, method: str) -> tuple[Array, list[str], np.ndarray]:
    """Move `values` from the classes `source` to the classes `target`, keeping each row's total.

    `method` is the graduation that splits a class. The result is the new values, a list of descriptions for the column
    `harmonised.how`, and for each row the index of its description.
    """
    first_description = np.zeros(len(values), dtype=int)
    if source == target:
        return values, ["as published"], first_description
    if not target:
        return values.sum(axis=1, keepdims=True), ["summed over ages"], first_description
    spans = list(zip(target.starts, target.ends, strict=True))
    if set(given := list(zip(source.starts, source.ends, strict=True))) <= set(spans):
        padded = np.zeros((len(values), len(target)))
        padded[:, [spans.index(span) for span in given]] = values
        return padded, ["as published; 0 for ages not listed"], first_description
    pooled = f"; pooled at {target.labels[-1]}" if given[-1] != spans[-1] else ""
    if set(target.starts) <= set(source.starts):
        kept = target.starts == source.starts[: len(target)]
        description = ("as published" if kept else "summed from narrower classes") + pooled
        return pool(values, np.searchsorted(source.starts, target.starts)), [description], first_description
    closed = len(source.widths)
    singles, used_monotone = graduate(values[:, :closed], source.edges, method)
    singles = np.concatenate([singles, values[:, closed:]], axis=1)
    singles = np.pad(singles, ((0, 0), (source.starts[0], target.starts[-1] + 1)))  # nobody at the ages not listed
    descriptions = [f"split by {_NAMES[name]}{pooled}" for name in (method, "monotone")]
    return pool(singles, np.array([0, *target.starts[1:]])), descriptions, used_monotone.astype(int)
