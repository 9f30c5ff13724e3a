"""The series of many regions, arranged so that each can be compared with the same region's other years."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import HALF_PERSON, Array
from leslie_tasks.model.plan import MONTHS
from leslie_tasks.model.series import SeriesSet

FIVE_YEAR_CLASSES = Classes.grid(5, 65)
_NEAR_YEARS = 10  # births or deaths are compared only with a count this near
_STANDARD_ERRORS = 4

# What follows from a fault:
#   reject         no method but `classic` may use the series;
#   break          the count cannot be compared with earlier counts;
#   old-age break  only its old ages cannot be compared with earlier counts;
#   report         the user is told, and the series is used as usual.
Effect = Literal["reject", "break", "old-age break", "report"]


class Fault(NamedTuple):
    """What a check found in one series, and what follows from it."""

    row: int  # of the series in the panel
    finding: Finding
    effect: Effect = "report"
    amount: float | None = None  # how much of the series' total the fault concerns; None for all of it


class Panel:
    """A SeriesSet as plain arrays, with one entry for each series. A "row" is a position in these arrays."""

    def __init__(self, figures: SeriesSet) -> None:
        self.figures, self._columns = figures, dict[str, np.ndarray]()
        self.region, self.year = self.column("region_id"), self.column("year").astype(int)
        self.date = self.year + self.column("month") / MONTHS
        self.total = self.column("series_total")
        self.sex = figures.series["sex"].cat.codes.to_numpy()
        self.is_usable = np.ones(len(self.year), dtype=bool)  # False once a check has rejected the series

    def column(self, name: str) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = self.figures.series[name].to_numpy()
        return self._columns[name]

    def rows(self, measure: str) -> np.ndarray:
        """The rows of this measure that no check has rejected so far."""
        return np.flatnonzero((self.figures.series["measure"] == measure).to_numpy() & self.is_usable)

    @cached_property
    def _group_number(self) -> np.ndarray:
        """A number that the series of one region, year and measure share."""
        return self.figures.series.groupby(["region_id", "year", "measure"], observed=True).ngroup().to_numpy()

    def has_own_rates(self, row: int) -> bool:
        """Whether a and b are given for this row's region. Such a table may be of any species."""
        return {"a", "b"} <= set(self.column("measure")[self.region == self.region[row]])

    def rows_of_all_sexes(self, row: int) -> np.ndarray:
        """The rows with the same region, measure and year as `row`, including itself."""
        return np.flatnonzero(self._group_number == self._group_number[row])

    def consecutive_counts(self, length: int) -> list[np.ndarray]:
        """All sequences of `length` consecutive usable counts of one region and sex.

        The result has `length` arrays of rows. With length 2, the first array has the earlier count of every pair, and
        the second has the later count.
        """
        rows = self.rows("population")
        rows = rows[np.lexsort((self.year[rows], self.sex[rows], self.region[rows]))]
        shifted = [rows[i : max(len(rows) - length + 1 + i, 0)] for i in range(length)]
        if len(rows) < length:
            return [rows[:0]] * length
        first, last = shifted[0], shifted[-1]
        same = (self.region[first] == self.region[last]) & (self.sex[first] == self.sex[last])
        return [part[same] for part in shifted]

    @cached_property
    def five_year_counts(self) -> Array:
        """Each count in the classes 0-4 to 65+; NaN if its own classes cannot be summed to those."""
        five_year_counts, rows = np.full((len(self.year), len(FIVE_YEAR_CLASSES)), np.nan), self.rows("population")
        for positions, classes, values, _ in self.figures.by_layout(rows, spread=False):
            if set(FIVE_YEAR_CLASSES.starts) <= set(classes.starts):
                five_year_counts[rows[positions]] = pool(
                    values, np.searchsorted(classes.starts, FIVE_YEAR_CLASSES.starts)
                )
        return five_year_counts

    def nearest_counts(self, rows: np.ndarray, sex: str) -> tuple[np.ndarray, np.ndarray]:
        """Those of `rows` whose region has a count of `sex` within ten years, and for each the nearest count's row."""
        counts = self.rows("population")
        counts = counts[self.column("sex")[counts] == sex]
        left, right = (
            pd.DataFrame({"region": self.region[r], "year": self.year[r], name: r}).sort_values("year")
            for name, r in (("row", rows), ("count", counts))
        )
        near = pd.merge_asof(left, right, on="year", by="region", direction="nearest", tolerance=_NEAR_YEARS).dropna()
        return near["row"].to_numpy(int), near["count"].to_numpy(int)

    def finding_about(self, row: int, key: str, /, **details: Any) -> Finding:
        """A finding that names the series' file, region, sex and year."""
        series = {name: str(self.figures.series[name].iloc[row]) for name in ("name", "region", "sex")}
        plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in details.items()}
        return finding(key, **series, year=int(self.year[row]), **plain)


def log_ratio(top: Array, bottom: Array) -> Array:
    """ln(top / bottom). Half a person is added to both, so that the result is finite for an empty class."""
    return np.log((top + HALF_PERSON) / (bottom + HALF_PERSON))


def chance_margin(*counts: Array) -> Array:
    """Four standard errors of a log ratio of these counts.

    The checks add this to their limits, because the counts of a small place can change greatly by chance alone.
    """
    return _STANDARD_ERRORS * np.sqrt(sum(1 / (count + HALF_PERSON) for count in counts))
