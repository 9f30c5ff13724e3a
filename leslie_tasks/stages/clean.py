"""Clean: keep the figures that pass the checks within their table, and group them into series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from attrs import frozen

from leslie_tasks.core.ages import OPEN
from leslie_tasks.core.findings import Finding, Refusal, errors_among
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.cleaning import cleaner
from leslie_tasks.ingest.folders import as_skipped
from leslie_tasks.ingest.layout.figures import Loaded, key_of
from leslie_tasks.model.age_classes import layout_text
from leslie_tasks.model.series import hash_each
from leslie_tasks.regions.registry import Registry
from leslie_tasks.stages.load import LoadedSources, Original, findings_by_source
from leslie_tasks.stages.output import validated_reading
from schemas.tables import UNSTORED_TABLES
from schemas.vocabulary import POPULATION_MEASURES, USUAL_DAY, USUAL_MONTH

# The store keeps each series' digest and compares new figures with it, so these can never change.
_AGE_RADIX, _AGE_OFFSET = 1024, 2
_ROUNDED_BITS = np.uint64(8)

_OF_SERIES = ["place", "measure", "sex", "year", "year_end", "reference_date", "basis"]
_GUESS_OF_KNOWN_AREA = {"region-guessed": "region-guessed-known"}  # keys of findings


@dataclass(frozen=True)
class CleanedSource:
    """One source's figures, as they are stored once its places have their regions."""

    original: Original
    places: pd.DataFrame  # see ingest.contract
    series: pd.DataFrame  # rows of `series`, with `place` for the region; the index numbers them
    figures: pd.DataFrame  # rows of `figures`, whose series_id is that number
    read_order: pd.Index  # for each figure, its position as the reader gave them
    findings: tuple[Finding, ...]

    def with_regions(self, registry: Registry, strict: bool = False) -> CleanedSource:
        """The same source, with a region_id for its series and findings. The registry learns the new regions.

        The series of a place that has no region are dropped. Under `strict`, so are those of a place with a warning.
        """
        if self.series.empty:
            return self
        ids, about_places = registry.resolve(self.places)
        findings = tuple(
            item if item.place is None or ids[item.place] < 0 else item.about(region_id=int(ids[item.place]))
            for item in (*self.findings, *about_places)
        )
        if len(ids) == 1 and ids[0] > 0 and registry.is_indonesian(ids[0]):
            # To take the region from the file's name is a fair guess, if that is the name of a known area.
            findings = tuple(replace(item, key=_GUESS_OF_KNOWN_AREA.get(item.key, item.key)) for item in findings)
        usable = ids >= 0
        for item in findings:
            if strict and item.severity == "warning":
                usable[slice(None) if item.place is None else item.place] = False
        place = self.series["place"].to_numpy()
        series = self.series.assign(dataset=self.original.input.dataset, region_id=ids[place])
        return replace(self, series=series[usable[place]], findings=findings)

    def observations(self, registry: Registry) -> pd.DataFrame:
        """The figures of a source `with_regions`, as in the view `observations`. An unstated date is missing."""
        ids, areas = self.series["region_id"], registry.areas
        series = self.series[["region_id", "sex", "year", "year_end", "reference_date"]]
        series = series.assign(region=ids.map(areas.name), region_code=ids.map(areas.code))
        frame = self.figures.join(series, on="series_id", how="inner").drop(columns="series_id")
        return frame.astype(dict.fromkeys(["region_code", "measure", "sex", "sheet"], "str"))


@frozen(eq=False, repr=False)
class CleanedSources:
    """Each source that was cleaned, even if nothing is left of it; and why each other input was refused."""

    sources: tuple[CleanedSource, ...]
    refused: Mapping[Input, Finding]  # an error, or the note that it was skipped
    findings: tuple[Finding, ...]  # about no source in particular

    @cached_property
    def frames(self) -> dict[str, pd.DataFrame]:
        """For a user's own code: the validated `observations`, and the `findings` of loading and cleaning."""
        registry = Registry()
        sources = [source.with_regions(registry) for source in self.sources]
        of_sources = [(source.original.input, source.findings) for source in sources]
        return {
            "observations": observations_of(sources, registry),
            "findings": findings_by_source(self.findings, self.refused, of_sources),
        }


def observations_of(sources: Iterable[CleanedSource], registry: Registry) -> pd.DataFrame:
    """The validated figures of sources `with_regions`, in the order read, with the name of their `source`.

    A count whose date is not stated gets the usual one, as in the store.
    """
    frames = []
    for source in sources:
        if len(source.series):
            name, frame = source.original.input.name, source.observations(registry)
            frame = frame.iloc[source.read_order[frame.index].argsort()]
            usual = {year: pd.Timestamp(year, USUAL_MONTH, USUAL_DAY) for year in frame["year"].unique().tolist()}
            is_undated = frame["measure"].isin(POPULATION_MEASURES) & frame["reference_date"].isna()
            if is_undated.any():
                frame["reference_date"] = frame["reference_date"].mask(is_undated, frame["year"].map(usual))
            frames.append(validated_reading("observations", frame, name).assign(source=name))
    if not frames:
        return pd.DataFrame(columns=[*UNSTORED_TABLES["observations"].columns, "source"])
    return pd.concat(frames, ignore_index=True)


def clean(loaded: LoadedSources) -> CleanedSources:
    """Check each source by itself. A file of a folder that is about something else is skipped with a note."""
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
    read_order = cleaned.figures.index
    if len(cleaned.figures):
        series, figures = _into_series(cleaned.figures.reset_index(drop=True))
        read_order = figures.index
        figures = validated_reading("figures", figures, original.input.name)
    return CleanedSource(original, cleaned.places, series, figures, read_order, tuple(cleaned.findings))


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
