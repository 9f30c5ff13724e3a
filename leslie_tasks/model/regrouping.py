"""Counts from their published classes to a model's, with the words for what was done."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.graduation import graduate, pool
from leslie_tasks.model.maths.leslie import Array

_NAMES = {"sprague": "Sprague's multipliers", "beers": "Beers' multipliers", "monotone": "a monotone cubic"}


def regroup(values: Array, source: Classes, target: Classes, method: str) -> tuple[Array, list[str], np.ndarray]:
    """The values in `target`, totals kept; the ways in which it was done; and which way each row got."""
    first_way = np.zeros(len(values), dtype=int)
    if source == target:
        return values, ["as published"], first_way
    if not target:
        return values.sum(axis=1, keepdims=True), ["summed over ages"], first_way
    spans = list(zip(target.starts, target.ends, strict=True))
    if set(given := list(zip(source.starts, source.ends, strict=True))) <= set(spans):
        padded = np.zeros((len(values), len(target)))
        padded[:, [spans.index(span) for span in given]] = values
        return padded, ["as published; 0 for ages not listed"], first_way
    pooled = f"; pooled at {target.labels[-1]}" if given[-1] != spans[-1] else ""
    if set(target.starts) <= set(source.starts):
        kept = target.starts == source.starts[: len(target)]
        how = ("as published" if kept else "summed from narrower classes") + pooled
        return pool(values, np.searchsorted(source.starts, target.starts)), [how], first_way
    closed = len(source.widths)
    singles, fell_back = graduate(values[:, :closed], source.edges, method)
    singles = np.concatenate([singles, values[:, closed:]], axis=1)
    singles = np.pad(singles, ((0, 0), (source.starts[0], target.starts[-1] + 1)))  # nobody at the ages not listed
    ways = [f"split by {_NAMES[name]}{pooled}" for name in (method, "monotone")]
    return pool(singles, np.array([0, *target.starts[1:]])), ways, fell_back.astype(int)
