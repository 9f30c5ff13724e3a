"""Clean: keep the figures that pass the checks within their table, and group them into series."""

from __future__ import annotations

import numpy as np
import pandas as pd

from leslie_tasks.core.ages import OPEN
from leslie_tasks.ingest.cleaning import cleaner
from leslie_tasks.model.age_classes import layout_text
from leslie_tasks.model.series import mixed
from leslie_tasks.stages.load import Intake
from schemas.validation import validated


def clean(intake: Intake) -> Intake:
    for source in intake.sources:
        assert source.loaded is not None
        cleaned, source.loaded = cleaner.clean(source.loaded), None
        source.places, source.findings = cleaned.places, cleaned.findings
        if len(cleaned.figures):
            source.series, source.figures = into_series(cleaned.figures)
    return intake


def into_series(figures: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row per series, and the validated figures in the order of those rows, whose `series_id` is the row number."""
    start, end = (figures[name].to_numpy(dtype=np.int16, na_value=OPEN) for name in ("age_start", "age_end"))
    key = figures["place"].to_numpy().astype(np.int64)
    for part, size in ((figures["measure"].cat.codes, 32), (figures["sex"].cat.codes, 4), (figures["year"], 4096)):
        key = key * size + part.to_numpy()
    if (np.diff(ordered := key * 1024 + (start + 1)) < 0).any():
        order = np.argsort(ordered, kind="stable")
        figures, key, start, end = figures.take(order), key[order], start[order], end[order]
    first = np.flatnonzero(np.append(True, key[1:] != key[:-1]))
    sizes, values = np.diff(first, append=len(key)), figures["value"].to_numpy()

    ages = mixed((start.astype(np.int32) + 2) * 1024 + end)
    _, examples, layout = np.unique(np.add.reduceat(ages, first), return_index=True, return_inverse=True)
    texts = [
        layout_text(start[at : at + n], end[at : at + n])
        for at, n in zip(first[examples], sizes[examples], strict=True)
    ]
    series = figures[["place", "measure", "sex", "year", "year_end", "basis"]].take(first).reset_index(drop=True)
    # 10,778.8 thousand and 10,778,800 must hash alike, so the last bits of each value are rounded away.
    ages ^= (values + 0.0).view(np.uint64) + np.uint64(128) >> np.uint64(8)
    digest = np.add.reduceat(mixed(ages), first) + series["year_end"].to_numpy(dtype=np.uint64, na_value=0)
    series = series.assign(
        layout=pd.Categorical.from_codes(layout, texts),
        series_total=np.add.reduceat(values, first),
        digest=digest.view(np.int64),
    )
    rows = figures[["age_start", "age_end", "value", "sheet", "cell"]].reset_index(drop=True)
    return series, validated("figures", rows.assign(series_id=np.repeat(np.arange(len(first), dtype=np.int32), sizes)))
