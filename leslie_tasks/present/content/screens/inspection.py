"""What `leslie inspect` shows: the tables found, and the series read from them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from string import ascii_uppercase

import pandas as pd

from leslie_tasks.core.ages import age_label, period_label
from leslie_tasks.core.language import Language
from leslie_tasks.ingest.layout.figures import SourceTable
from leslie_tasks.present.content import parts as p
from leslie_tasks.runs.preview import PreviewedFile
from schemas.vocabulary import COUNT_MEASURES, USUAL_DAY, USUAL_MONTH

SERIES_HEADER = ("region", "measure", "sex", "year", "classes", "ages", "sum or value")
_MOST_REGIONS = 3  # more are summed
_MOST_NAMED = 8  # regions
_MOST_COLUMNS = 14
_MOST_TABLES = 5


def file_parts(file: PreviewedFile, say: Language) -> list[p.ScreenPart]:
    tables = file.loaded.tables
    lines = [line for table in tables[:_MOST_TABLES] for line in _layout_lines(table, say)]
    if len(tables) > _MOST_TABLES:
        lines.append(say("inspect-more-tables", count=len(tables) - _MOST_TABLES))
    parts: list[p.ScreenPart] = [p.Heading(str(file.path)), p.Code(lines)]
    if len(file.frame):
        parts.append(p.Code([_region_line(file.frame, say), ""]))
        parts.append(p.PageTable("series", "", say.words(*SERIES_HEADER), list(_series_rows(file.frame, say))))
    return parts


def _layout_lines(table: SourceTable, say: Language) -> Iterator[str]:
    """Say where the table is, and what each of its columns holds, such as `population, female, 2020`."""
    grid = table.grid
    sheet = f"{say.word('page') if grid.is_page else say.word('sheet')} {grid.sheet}, " if grid.sheet else ""
    basis = say("inspect-basis", basis=table.basis) if table.basis else ""
    yield say("inspect-table", place=sheet + table.span) + basis
    runs = [
        (
            ", ".join(say.words(*text.split(", "))),
            [_column_number(letter) if grid.is_page else letter for letter, _ in run],
        )
        for text, run in groupby(table.layout, key=lambda item: item[1])
    ]
    for text, names in runs[:_MOST_COLUMNS]:
        yield f"  {names[0] if len(names) == 1 else f'{names[0]}-{names[-1]}'}: {text}"
    if len(runs) > _MOST_COLUMNS:
        text, names = runs[-1]
        yield "  " + say("inspect-more-columns", count=len(runs) - _MOST_COLUMNS, letter=names[-1], text=text)


def _column_number(letters: str) -> str:
    """Turn a column's letters into its number, since a PDF page has no letters: AB is 28."""
    numbers = (ascii_uppercase.index(letter) + 1 for letter in reversed(letters))
    return str(sum(number * len(ascii_uppercase) ** power for power, number in enumerate(numbers)))


def _series_rows(frame: pd.DataFrame, say: Language) -> Iterator[tuple[str, ...]]:
    """Yield a row for each series. If there are many regions, those of one level share a row.

    Their counts are then summed, and their rates are given as a range.
    """
    apart = frame["region_id"].nunique() <= _MOST_REGIONS
    keys = [*(["region_id"] if apart else ["depth", "level"]), "measure", "sex", "year", "year_end"]
    for _, rows in frame.groupby(keys, dropna=False, observed=True):
        first, regions = rows.iloc[0], rows["region_id"].nunique()
        classes = rows[["age_start", "age_end"]].drop_duplicates().dropna(subset="age_start")
        labels = [age_label(*pair) for pair in classes.sort_values(["age_start", "age_end"]).itertuples(index=False)]
        low, high = rows["value"].min(), rows["value"].max()
        rate = say.number(low, "g") if low == high else say("inspect-range", low=low, high=high)
        level = "regions" if pd.isna(first["level"]) else first["level"]
        yield (
            first["region"] if regions == 1 else say(f"inspect-{level}", count=regions),
            *say.words(first["measure"], first["sex"]),
            _when(rows),
            str(len(labels) or ""),
            " .. ".join(dict.fromkeys(labels[:1] + labels[-1:])),
            say.number(rows["value"].sum()) if first["measure"] in COUNT_MEASURES else rate,
        )


def _when(rows: pd.DataFrame) -> str:
    """A series' year or period, or the day of a count that is not of mid-year."""
    days = rows["reference_date"].dropna().unique()
    if len(days) == 1 and (days[0].month, days[0].day) != (USUAL_MONTH, USUAL_DAY):
        return f"{days[0]:%Y-%m-%d}"
    return period_label(rows["year"].iloc[0], rows["year_end"].iloc[0])


def _region_line(frame: pd.DataFrame, say: Language) -> str:
    names = frame.drop_duplicates("region_id")["region"].tolist()
    more = say("inspect-more-regions", count=len(names) - _MOST_NAMED) if len(names) > _MOST_NAMED else ""
    return say("inspect-figures", count=len(frame), names=names[:_MOST_NAMED], more=more)
