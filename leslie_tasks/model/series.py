"""Series with their values, as the checks and the models read them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from leslie_tasks.model.age_classes import Classes, parse_layout
from leslie_tasks.model.maths.leslie import Array, divide


@dataclass(frozen=True)
class SeriesSet:
    """`series` has the stored columns, with `month` for the date; the source's `name`; `region` and `region_code`.

    `values` holds all their figures end to end, each series in order of age from its `offset`.
    """

    series: pd.DataFrame
    values: Array

    def by_layout(
        self, rows: np.ndarray, *, spread: bool = True
    ) -> Iterator[tuple[np.ndarray, Classes, Array, np.ndarray]]:
        """For each layout among `rows`: their places in `rows`, the classes, the values, and who had unknown ages.

        Persons of unknown age are `spread` in proportion or left out, and an absent single year is empty.
        """
        layouts, offsets = self.series["layout"], self.series["offset"].to_numpy()
        codes = layouts.cat.codes.to_numpy()[rows]
        for code in np.unique(codes):
            places, layout = np.flatnonzero(codes == code), parse_layout(layouts.cat.categories[code])
            first = offsets[rows[places]]
            first_aged = first + 1 if layout.has_unknown else first
            values = np.zeros((len(places), max(len(layout.classes), 1)))
            values[:, layout.columns] = self.values[first_aged[:, None] + np.arange(len(layout.columns))]
            unknown = np.zeros(len(places))
            if layout.has_unknown and spread:
                unknown, size = self.values[first], np.abs(values)
                values += unknown[:, None] * divide(size, size.sum(axis=1, keepdims=True), 1 / values.shape[1])
            yield places, layout.classes, values, unknown != 0


def hash_each(integers: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each. A sum of such hashes stands for a set, whatever its order."""
    return pd.util.hash_array(np.ascontiguousarray(integers).astype(np.uint64, copy=False))
