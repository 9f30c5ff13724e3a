"""The figures of a file sorted into series, in the form on which the checks work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, describe
from leslie_tasks.ingest.layout.figures import Figures, Loaded, SourceTable, key_of, take
from schemas.vocabulary import MEASURES, SEXES

SERIES = ("place", "measure", "year", "year_end", "until", "since", "part", "sex")
MOST_FINDINGS = 2_000  # of one kind, about refused series; any further ones are only counted
_AGE_MARKS = 2_000  # more than any age or mark of `age_labels`
Details = Callable[[int], dict[str, Any]]


class SortedFigures:
    """Arrays with one row per figure, sorted by series, then by first age, then from the broadest class down.

    `figures["value"]` has an entry per row, and `figures.keys["sex"]` has an entry per series. A check calls `refuse`
    to set a series aside with an error, or `report` to keep it with a finding.
    """

    def __init__(self, loaded: Loaded) -> None:
        self.loaded = loaded
        self.findings: list[Finding] = []
        self.refusals: list[tuple[int, Finding]] = []  # by series
        self.refused_without_finding: Counter[str] = Counter()
        figures = loaded.figures
        key = key_of(*(figures[name] for name in SERIES), figures["start"], NO_END - figures["end"])
        self.arrays: Figures = take(figures, np.argsort(key, kind="stable"))
        starts = np.zeros(len(key), bool)
        starts[:1] = True
        for name in SERIES:
            starts[1:] |= self.arrays[name][1:] != self.arrays[name][:-1]
        self.keys = {name: self.arrays[name][starts] for name in SERIES}
        self.arrays["series"] = np.cumsum(starts, dtype=np.int32) - 1
        self.count = int(starts.sum())
        self.refused = np.zeros(self.count, bool)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def keep(self, which: np.ndarray) -> None:
        self.arrays = take(self.arrays, which)

    def add(self, rows: np.ndarray, others: np.ndarray) -> None:
        """Add the values of the rows `others` to `rows`. The array `also` records the cells that were added."""
        if "also" not in self.arrays:
            self.arrays["also"] = np.full(len(self["value"]), "", object)
        self["value"][rows] += self["value"][others]
        self["also"][rows] += np.array([f"+{self.cell(row)}" for row in others], object) + self["also"][others]

    def drop_refused(self) -> None:
        self.keep(~self.refused[self["series"]])

    def sum(self, weights: np.ndarray) -> np.ndarray:
        """For each series, the sum over its rows. Index the result with `self["series"]` to have it by row."""
        return np.bincount(self["series"], weights, self.count)

    def any(self, which: np.ndarray) -> np.ndarray:
        """For each series, whether any of its rows is in `which`."""
        found = np.zeros(self.count, bool)
        found[self["series"][which]] = True
        return found

    def follows(self) -> np.ndarray:
        """Whether each row is in the same series as the row before."""
        return np.diff(self["series"], prepend=np.int32(-1)) == 0

    def is_last(self) -> np.ndarray:
        """Whether each row ends its series."""
        return np.diff(self["series"], append=np.int32(-1)) != 0

    def has_rows(self) -> np.ndarray:
        """Whether each series still has a row."""
        return self.any(np.ones(len(self["series"]), bool))

    def age_key(self, rows: np.ndarray | slice, ages: np.ndarray) -> np.ndarray:
        """For each of `rows`, an integer that sorts by series, then by `ages`."""
        return self["series"][rows].astype(np.int64) * _AGE_MARKS + ages[rows]

    def has_age(self) -> np.ndarray:
        return self["start"] < NO_AGE

    def table(self, row: int) -> SourceTable:
        return self.loaded.tables[self["table"][row]]

    def cell(self, row: int) -> str:
        return self.table(row).grid.cell(self["row"][row], self["column"][row])

    def text(self, row: int) -> str:
        return self.table(row).grid.columns[self["column"][row]].text(self["row"][row])[: limits.CELL_CHARS]

    def about(self, row: int) -> dict[str, Any]:
        """The details that every finding gives about a row: its cell, region, measure, sex, year and age."""
        year, end = int(self["year"][row]), int(self["year_end"][row])
        return {
            "where": self.table(row).where,
            "cell": self.cell(row),
            "region": self.loaded.places.label(self["place"][row]),
            "measure": MEASURES[self["measure"][row]],
            "sex": SEXES[self["sex"][row]],
            "year": period_label(year, end or None),
            "age": describe(int(self["start"][row]), int(self["end"][row])),
        }

    def _first_of_each_series(self, rows: np.ndarray) -> np.ndarray:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        rows = rows[~self.refused[self["series"][rows]]]
        return rows[np.unique(self["series"][rows], return_index=True)[1]]

    def refuse(self, key: str, rows: np.ndarray, details: Details = lambda row: {}) -> None:
        """Set aside the series of `rows`, each for the first fault found in it."""
        rows = self._first_of_each_series(rows)
        for row in rows[:MOST_FINDINGS].tolist():
            reason = finding(key, **self.about(row) | details(row)).about(place=int(self["place"][row]))
            self.refusals.append((int(self["series"][row]), reason))
        if len(rows) > MOST_FINDINGS:
            self.refused_without_finding[finding(key).code] += len(rows) - MOST_FINDINGS
        self.refused[self["series"][rows]] = True

    def report(self, key: str, rows: np.ndarray, details: Details = lambda row: {}) -> None:
        """One finding for all the series of `rows`, with the first as its example."""
        rows = self._first_of_each_series(rows)
        if len(rows):
            self.findings.append(finding(key, count=len(rows), **self.about(rows[0]) | details(rows[0])))
