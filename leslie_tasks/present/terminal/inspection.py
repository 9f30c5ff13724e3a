"""What `leslie inspect` shows: the tables found, and the series read from them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from leslie_tasks.ingest.layout.age_labels import NO_END, describe
from leslie_tasks.ingest.layout.figures import SourceTable
from schemas.vocabulary import COUNT_MEASURES

SERIES_HEADER = ("region", "measure", "sex", "year", "classes", "ages", "sum or value")
_MOST_REGIONS = 3  # more are summed
_MOST_COLUMNS = 14


def layout_lines(table: SourceTable) -> Iterator[str]:
    sheet = f"sheet {table.grid.sheet}, " if table.grid.sheet else ""
    yield f"Table at {sheet}{table.span}" + (f", from the series {table.basis}" if table.basis else "")
    runs = [(text, [letter for letter, _ in run]) for text, run in groupby(table.layout, key=lambda item: item[1])]
    for text, letters in runs[:_MOST_COLUMNS]:
        yield f"  {letters[0] if len(letters) == 1 else f'{letters[0]}-{letters[-1]}'}: {text}"
    if len(runs) > _MOST_COLUMNS:
        yield f"  and {len(runs) - _MOST_COLUMNS} more columns, up to {runs[-1][1][-1]}: {runs[-1][0]}"


def series_rows(frame: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    """A row per series. Of many regions, counts are summed and rates are given as a range."""
    apart = frame["region_id"].nunique() <= _MOST_REGIONS
    keys = [*(["region_id"] if apart else []), "measure", "sex", "year", "year_end"]
    for _, rows in frame.groupby(keys, dropna=False, observed=True):
        first, regions = rows.iloc[0], rows["region_id"].nunique()
        classes = rows[["age_start", "age_end"]].drop_duplicates().dropna(subset="age_start").fillna(NO_END)
        labels = [describe(*pair) for pair in sorted(classes.itertuples(index=False))]
        low, high = rows["value"].min(), rows["value"].max()
        rate = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        yield (
            first["region"] if regions == 1 else f"{regions:,} regions",
            first["measure"],
            first["sex"],
            str(first["year"]) + ("" if pd.isna(first["year_end"]) else f"-{first['year_end']}"),
            str(len(labels) or ""),
            " .. ".join(dict.fromkeys(labels[:1] + labels[-1:])),
            f"{rows['value'].sum():,.0f}" if first["measure"] in COUNT_MEASURES else rate,
        )


def region_line(frame: pd.DataFrame, most: int = 8) -> str:
    names = frame.drop_duplicates("region_id")["region"]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return f"{len(frame):,} figures for {', '.join(names[:most])}{more}. Counts are in persons."
