"""One file's observations as a DataFrame, without a store."""

from __future__ import annotations

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from leslie_tasks.core.findings import Finding, Refusal, errors_among, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.cleaning.cleaner import clean
from leslie_tasks.ingest.contract import Cleaned
from leslie_tasks.ingest.files import read_bytes
from leslie_tasks.ingest.layout.reader import load
from leslie_tasks.regions.registry import Registry
from schemas.validation import InvalidRows, validated
from schemas.vocabulary import POPULATION_MEASURES, USUAL_DAY, USUAL_MONTH

_COLUMNS = ["measure", "sex", "year", "year_end", "age_start", "age_end", "value", "sheet", "cell", "reference_date"]


class _Findings(list[Finding]):
    """pandas deep-copies `attrs` in every operation, and there may be thousands of findings."""

    def __deepcopy__(self, memo: object) -> _Findings:
        return _Findings(self)


def read_table(
    path: str | PathLike[str],
    *,
    region: str | None = None,
    year: int | None = None,
    sex: str | None = None,
    unit: str | None = None,
    measure: str | None = None,
    sheet: str | None = None,
    date: str | None = None,
    period: str | None = None,
    page: int | None = None,
) -> pd.DataFrame:
    """The figures of a file, in persons, with columns as in the view `observations`.

    The keywords say what the file does not, like the `--as-*` flags. `.attrs["findings"]` lists what was inferred and
    what was set aside. Raises `LeslieError` if nothing can be read, and warns if only a part can.
    """
    path = Path(path)
    hints = Hints(region, year, sex, unit, measure, sheet, date, period, page)
    loaded = load(read_bytes(path), path.name, hints, folders=[path.absolute().parent.name])
    frame, findings = observations(clean(loaded))
    errors = errors_among(findings)
    if frame.empty:
        raise Refusal(errors[0] if errors else max(findings, key=lambda item: item.severity != "note"))
    if errors:
        more = f" (and {len(errors) - 1:,} more errors, in .attrs['findings'])" if len(errors) > 1 else ""
        warnings.warn(f"Part of {path.name} was not read. {errors[0].message}{more}", stacklevel=2)
    checked_reading("observations", frame, path.name)
    frame.attrs["findings"] = _Findings(findings)
    return frame


def checked_reading(table: str, frame: pd.DataFrame, file: str) -> pd.DataFrame:
    """`frame`, validated. The reader has its own findings for a file's faults, so rows that fail are a fault in it."""
    try:
        return validated(table, frame)
    except InvalidRows as invalid:
        raise Refusal(finding("reader-fault", file=file, reason=str(invalid))) from invalid


def observations(cleaned: Cleaned) -> tuple[pd.DataFrame, list[Finding]]:
    """The figures under their regions' usual names, and all findings. `region_id` holds only within this frame."""
    registry = Registry()
    ids, findings = registry.resolve(cleaned.places)
    figures = cleaned.figures.assign(region_id=ids[cleaned.figures["place"].to_numpy()])
    figures = figures[figures["region_id"] >= 0].reset_index(drop=True)
    regions = registry.frame().set_index("region_id")[["region", "region_code"]]
    named = regions.reindex(figures["region_id"]).reset_index()
    frame = pd.concat([named, figures[_COLUMNS]], axis=1).astype({"measure": "str", "sex": "str", "sheet": "str"})
    undated = frame["measure"].isin(POPULATION_MEASURES) & frame["reference_date"].isna()
    usual = {year: pd.Timestamp(year, USUAL_MONTH, USUAL_DAY) for year in frame["year"].unique().tolist()}
    if undated.any():
        frame["reference_date"] = frame["reference_date"].mask(undated, frame["year"].map(usual))
    return frame, [replace(item, place=None) for item in [*cleaned.findings, *findings]]
