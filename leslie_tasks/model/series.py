"""Series with their values, as the checks and the models read them.

A series is the figures of one region, measure, sex and year, such as the women of Banyumas in 2019 by age.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from leslie_tasks.model.age_classes import Classes, parse_layout
from leslie_tasks.model.maths.leslie import Array, divide


@dataclass(frozen=True)
class SeriesSet:
    """Many series, with all their values in one array.

    `series` has one row for each series. It has the stored columns, the `month` of the count, the source's `name`, and
    `region` and `region_code`. A series' values stand in `values` in order of age, from its `offset` on.
    """

    series: pd.DataFrame
    values: Array

    def by_layout(
        self, rows: np.ndarray, *, spread: bool = True
    ) -> Iterator[tuple[np.ndarray, Classes, Array, np.ndarray]]:
        """Group the series `rows` by their age classes, so that each group's values form one array.

        Each group is a tuple: its positions in `rows`, its classes, its values (series, classes), and which of its
        series had persons of unknown age. With `spread`, those persons are shared among the classes in proportion;
        otherwise they are left out. A single age that a series does not list gets 0.
        """
        layouts, offsets = self.series["layout"], self.series["offset"].to_numpy()
        codes = layouts.cat.codes.to_numpy()[rows]
        for code in np.unique(codes):
            positions, layout = np.flatnonzero(codes == code), parse_layout(layouts.cat.categories[code])
            first = offsets[rows[positions]]
            first_with_age = first + 1 if layout.has_unknown else first
            values = np.zeros((len(positions), max(len(layout.classes), 1)))
            values[:, layout.columns] = self.values[first_with_age[:, None] + np.arange(len(layout.columns))]
            unknown = np.zeros(len(positions))
            if layout.has_unknown and spread:
                unknown, size = self.values[first], np.abs(values)
                values += unknown[:, None] * divide(size, size.sum(axis=1, keepdims=True), 1 / values.shape[1])
            yield positions, layout.classes, values, unknown != 0


def hash_each(integers: np.ndarray) -> np.ndarray:
    """A 64-bit hash of each integer. The sum of such hashes identifies a set, whatever its order."""
    return pd.util.hash_array(np.ascontiguousarray(integers).astype(np.uint64, copy=False))
