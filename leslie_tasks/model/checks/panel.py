"""Many regions' series, arranged for comparing each with its neighbours in time."""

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

PROFILE = Classes.grid(5, 65)
_NEAR_YEARS = 10
_STANDARD_ERRORS = 4


class Verdict(NamedTuple):
    row: int
    finding: Finding
    effect: Literal["condemn", "break", "old ages", "tell"] = "tell"
    in_doubt: float | None = None  # how much of the series' total the fault concerns; None for all of it


class Panel:
    def __init__(self, figures: SeriesSet) -> None:
        self.figures, self._columns = figures, dict[str, np.ndarray]()
        self.region, self.year = self.column("region_id"), self.column("year").astype(int)
        self.date = self.year + self.column("month") / MONTHS
        self.total = self.column("series_total")
        self.sex = figures.series["sex"].cat.codes.to_numpy()
        self.sound = np.ones(len(self.year), dtype=bool)  # not condemned by an earlier check

    def column(self, name: str) -> np.ndarray:
        if name not in self._columns:
            self._columns[name] = self.figures.series[name].to_numpy()
        return self._columns[name]

    def rows(self, measure: str) -> np.ndarray:
        return np.flatnonzero((self.figures.series["measure"] == measure).to_numpy() & self.sound)

    @cached_property
    def _occasion(self) -> np.ndarray:
        """A number for each region, year and measure."""
        return self.figures.series.groupby(["region_id", "year", "measure"], observed=True).ngroup().to_numpy()

    def has_own_rates(self, row: int) -> bool:
        """Whether its region has a and b. A textbook's table may be of any species."""
        return {"a", "b"} <= set(self.column("measure")[self.region == self.region[row]])

    def companions(self, row: int) -> np.ndarray:
        """The series of the same region, measure and year: one for each sex."""
        return np.flatnonzero(self._occasion == self._occasion[row])

    def runs(self, length: int) -> list[np.ndarray]:
        """Every `length` successive sound counts of one region and sex, as that many arrays of rows."""
        rows = self.rows("population")
        rows = rows[np.lexsort((self.year[rows], self.sex[rows], self.region[rows]))]
        shifted = [rows[i : max(len(rows) - length + 1 + i, 0)] for i in range(length)]
        if len(rows) < length:
            return [rows[:0]] * length
        first, last = shifted[0], shifted[-1]
        same = (self.region[first] == self.region[last]) & (self.sex[first] == self.sex[last])
        return [part[same] for part in shifted]

    @cached_property
    def profile(self) -> Array:
        """Each count in the classes of PROFILE, where summing gives them; else NaN."""
        profile, rows = np.full((len(self.year), len(PROFILE)), np.nan), self.rows("population")
        for places, classes, values, _ in self.figures.by_layout(rows, spread=False):
            if set(PROFILE.starts) <= set(classes.starts):
                profile[rows[places]] = pool(values, np.searchsorted(classes.starts, PROFILE.starts))
        return profile

    def nearest_counts(self, rows: np.ndarray, sex: str) -> tuple[np.ndarray, np.ndarray]:
        """Those of `rows` whose region has a count of `sex` within ten years, and the row of the nearest."""
        counts = self.rows("population")
        counts = counts[self.column("sex")[counts] == sex]
        left, right = (
            pd.DataFrame({"region": self.region[r], "year": self.year[r], name: r}).sort_values("year")
            for name, r in (("row", rows), ("count", counts))
        )
        near = pd.merge_asof(left, right, on="year", by="region", direction="nearest", tolerance=_NEAR_YEARS).dropna()
        return near["row"].to_numpy(int), near["count"].to_numpy(int)

    def saw(self, row: int, key: str, /, **details: Any) -> Finding:
        """A finding that names the series' file, region, sex and year."""
        series = {name: str(self.figures.series[name].iloc[row]) for name in ("name", "region", "sex")}
        plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in details.items()}
        return finding(key, **series, year=int(self.year[row]), **plain)


def log_ratio(top: Array, bottom: Array) -> Array:
    return np.log((top + HALF_PERSON) / (bottom + HALF_PERSON))


def chance(*counts: Array) -> Array:
    """Four standard errors of a log ratio of such counts: small places are allowed to jump."""
    return _STANDARD_ERRORS * np.sqrt(sum(1 / (count + HALF_PERSON) for count in counts))
