"""Clean: keep the figures that pass the checks within their table, and group them into series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from leslie_tasks.core.ages import OPEN
from leslie_tasks.core.findings import Finding, Refusal, errors_among
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.cleaning import cleaner
from leslie_tasks.ingest.folders import as_skipped
from leslie_tasks.ingest.layout.figures import Loaded, key_of
from leslie_tasks.ingest.observations import checked_reading
from leslie_tasks.model.age_classes import layout_text
from leslie_tasks.model.series import hash_each
from leslie_tasks.stages.load import LoadedSources, Original
from schemas.vocabulary import USUAL_DAY, USUAL_MONTH

# The store keeps each series' digest and compares new figures with it, so these can never change.
_AGE_RADIX, _AGE_OFFSET = 1024, 2
_ROUNDED_BITS = np.uint64(8)

_OF_SERIES = ["place", "measure", "sex", "year", "year_end", "reference_date", "basis"]


@dataclass(frozen=True)
class CleanedSource:
    """One source's figures, as they are stored once its places have their regions."""

    original: Original
    places: pd.DataFrame  # see ingest.contract
    series: pd.DataFrame  # rows of `series`, with `place` for the region; the index numbers them
    figures: pd.DataFrame  # rows of `figures`, whose series_id is that number
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class CleanedSources:
    """Each source that was cleaned, even if nothing is left of it; and why each other input was refused."""

    sources: tuple[CleanedSource, ...]
    refused: Mapping[Input, Finding]  # an error, or the note that it was skipped
    findings: tuple[Finding, ...]  # about no source in particular


def clean(loaded: LoadedSources) -> CleanedSources:
    sources, refused = [], dict(loaded.refused)
    for original, cells in loaded.sources:
        try:
            sources.append(_cleaned(original, cells))
        except Refusal as refusal:
            refused[original.input] = refusal.finding
    errors = {item: [reason] for item, reason in refused.items()}
    errors |= {source.original.input: errors_among(source.findings) for source in sources if source.series.empty}
    notes = {item: note for item, reasons in errors.items() if (note := as_skipped(item, reasons))}
    if loaded.is_everything and len(notes) == len(loaded.sources) + len(loaded.refused):
        notes = {}  # with nothing else to read, the user must hear why
    kept = tuple(source for source in sources if source.original.input not in notes)
    return CleanedSources(kept, refused | notes, loaded.findings)


def _cleaned(original: Original, cells: Loaded) -> CleanedSource:
    cleaned = cleaner.clean(cells)
    series = figures = pd.DataFrame()
    if len(cleaned.figures):
        series, figures = _into_series(cleaned.figures)
        figures = checked_reading("figures", figures, original.input.name)
    return CleanedSource(original, cleaned.places, series, figures, tuple(cleaned.findings))


def _into_series(figures: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per series, and the figures in the order of those rows."""
    figures, first = _in_order(figures)
    start, end = _ages(figures)
    sizes, values = np.diff(first, append=len(figures)), figures["value"].to_numpy()
    class_hashes = hash_each((start.astype(np.int32) + _AGE_OFFSET) * _AGE_RADIX + end)
    _, examples, layout = np.unique(np.add.reduceat(class_hashes, first), return_index=True, return_inverse=True)
    spans = [slice(first[example], first[example] + sizes[example]) for example in examples]
    series = figures[_OF_SERIES].take(first).reset_index(drop=True)
    class_hashes ^= _rounded_bits(values)
    digest = np.add.reduceat(hash_each(class_hashes), first) + series["year_end"].to_numpy(np.uint64, na_value=0)
    digest += _day_of_year(series["reference_date"])  # the same figures on another day are a revision
    series = series.assign(
        layout=pd.Categorical.from_codes(layout, [layout_text(start[span], end[span]) for span in spans]),
        series_total=np.add.reduceat(values, first),
        digest=digest.view(np.int64),
    )
    series_ids = np.repeat(np.arange(len(first), dtype=np.int32), sizes)
    return series, figures[["measure", "age_start", "age_end", "value", "sheet", "cell"]].assign(series_id=series_ids)


def _day_of_year(dates: pd.Series) -> np.ndarray:
    """0 for the usual date, whether stated or not."""
    is_usual = dates.isna() | ((dates.dt.month == USUAL_MONTH) & (dates.dt.day == USUAL_DAY))
    return dates.dt.day_of_year.mask(is_usual, 0).to_numpy(np.uint64)


def _ages(figures: pd.DataFrame) -> list[np.ndarray]:
    return [figures[name].to_numpy(dtype=np.int16, na_value=OPEN) for name in ("age_start", "age_end")]


def _in_order(figures: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """The figures by series and age, and the first row of each series."""
    parts = figures["place"], figures["measure"].cat.codes, figures["sex"].cat.codes, figures["year"]
    series = key_of(*(part.to_numpy() for part in parts))
    position = key_of(series, _ages(figures)[0] - OPEN)
    if (position[1:] < position[:-1]).any():
        order = np.argsort(position, kind="stable")
        figures, series = figures.take(order), series[order]
    return figures, np.flatnonzero(np.append(True, series[1:] != series[:-1]))


def _rounded_bits(values: np.ndarray) -> np.ndarray:
    """The bits of each value but its last few: 10,778.8 thousand and 10,778,800 must hash alike."""
    bits = (values + 0.0).view(np.uint64)  # adding 0 makes a copy, in which -0 is 0
    bits += np.uint64(1) << (_ROUNDED_BITS - np.uint64(1))  # a half, so that the shift rounds to the nearest
    bits >>= _ROUNDED_BITS
    return bits
