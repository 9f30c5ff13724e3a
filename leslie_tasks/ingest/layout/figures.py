"""Figures between the grid and the cleaned frame: arrays of equal length, by name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.layout.places import Place, Places
from leslie_tasks.ingest.spellings import UNITS
from schemas.vocabulary import COUNT_MEASURES, MEASURES, SEXES

Figures = dict[str, np.ndarray]

FIELDS = {
    "table": np.int16,
    "row": np.int32,
    "column": np.int16,
    "place": np.int32,
    "measure": np.int8,  # position in MEASURES
    "sex": np.int8,  # position in SEXES
    "year": np.int16,
    "year_end": np.int16,  # 0 if there is none
    "until": np.int16,  # this and the next as in `times.When`
    "since": np.int8,
    "part": np.int8,  # position in PARTS
    "start": np.int16,  # an age, or one of the marks in `age_labels`
    "end": np.int16,
    "value": np.float64,
    "state": np.int8,  # numerals.State
    "scaled": np.bool_,  # printed in thousands or millions
}
PARTS = ("whole", "urban", "rural")
UNIT_CODES = ("", *UNITS)  # until its values are converted, a figure's `unit` is a position in this; 0 if unstated
POPULATION = MEASURES.index("population")
FEMALE, MALE, BOTH = (SEXES.index(sex) for sex in ("female", "male", "total"))
FLOWS = ("births", "deaths", "net_migration")
AGELESS = ("tfr", "life_expectancy", "infant_mortality")
MAY_LACK_AGES = (*AGELESS, *FLOWS, "population_total")
FERTILITY = ("births", "asfr", "a")
LISTED = 8  # columns or classes in a finding
_LARGEST_KEY = 2**62  # safely within int64


def among(measure: np.ndarray, names: Sequence[str]) -> np.ndarray:
    return np.array([name in names for name in MEASURES])[measure]


def is_count(measure: np.ndarray) -> np.ndarray:
    return among(measure, COUNT_MEASURES)


def take(figures: Figures, which: np.ndarray) -> Figures:
    if which.dtype == bool and which.all():
        return figures
    return {name: values[which] for name, values in figures.items()}


def join(pieces: Sequence[Figures]) -> Figures:
    return pieces[0] if len(pieces) == 1 else {name: np.concatenate([p[name] for p in pieces]) for name in pieces[0]}


def key_of(*parts: np.ndarray) -> np.ndarray:
    """One integer per row that sorts as the non-negative `parts` do."""
    key, size = np.zeros(len(parts[0]), np.int64), 1
    for part in parts:
        low, high = (int(part.min()), int(part.max())) if len(part) else (0, 0)
        if low == high:
            continue
        if size * (high - low + 1) >= _LARGEST_KEY:
            distinct, key = np.unique(key, return_inverse=True)
            size = len(distinct)
        key *= high - low + 1
        key += part
        key -= low
        size *= high - low + 1
    return key


def groups_of(*parts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's group, numbered as first met, and the first row of each group."""
    group, distinct = pd.factorize(key_of(*parts))
    first = np.empty(len(distinct), np.int64)
    first[group[::-1]] = np.arange(len(group))[::-1]
    return group, first


@dataclass
class SourceTable:
    """One table of a file, and how it was read."""

    grid: Grid
    where: str  # the file, and the sheet if that tells tables apart
    span: str = ""
    layout: list[tuple[str, str]] = field(default_factory=list)  # (column, what it holds)
    basis: str | None = None
    column_bases: dict[int, str] = field(default_factory=dict)  # where a heading names its own series


@dataclass(frozen=True)
class Loaded:
    """Every figure of a file, unchecked, with its printed totals."""

    name: str
    figures: Figures
    places: Places
    tables: list[SourceTable]
    findings: list[Finding]


def places_frame(places: Sequence[Place]) -> pd.DataFrame:
    texts = {
        name: pd.array([getattr(place, name) for place in places], dtype="str")
        for name in ("name", "level", "code", "kemendagri_code")
    }
    return pd.DataFrame(texts | {"parent": np.array([place.parent for place in places], np.int32)})
