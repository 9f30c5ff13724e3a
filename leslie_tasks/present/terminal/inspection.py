"""What `leslie inspect` shows: the tables found, and the series read from them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path
from string import ascii_uppercase

import pandas as pd

from leslie_tasks.core.ages import age_label, period_label
from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.exit_status import exit_status
from leslie_tasks.core.findings import errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.layout.figures import SourceTable
from leslie_tasks.ingest.layout.reader import check_hints
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.runs.preview import PreviewedFile, preview
from schemas.vocabulary import COUNT_MEASURES, USUAL_DAY, USUAL_MONTH

SERIES_HEADER = ("region", "measure", "sex", "year", "classes", "ages", "sum or value")
_MOST_REGIONS = 3  # more are summed
_MOST_COLUMNS = 14
_MOST_TABLES = 5
_CODE_OF = "code of the "


def inspect_files(paths: Sequence[Path], hints: Hints, strict: bool) -> int:
    """Returns the exit status."""
    seen = preview(paths, check_hints(hints))
    for file in seen.files:
        _print_file(file)
        print_findings(file.findings, every=True)
    print_findings(seen.findings, every=True)
    findings = [*seen.findings, *(item for file in seen.files for item in file.findings)]
    read_any = any(len(file.frame) for file in seen.files)
    return exit_status(refused=bool(errors_among(findings, strict)) or not read_any, achieved=read_any)


def _print_file(file: PreviewedFile) -> None:
    tables = file.loaded.tables
    print_line(str(file.path), style="bold")
    for table in tables[:_MOST_TABLES]:
        print_line("\n".join(layout_lines(table)))
    if len(tables) > _MOST_TABLES:
        print_line(say("inspect-more-tables", count=len(tables) - _MOST_TABLES))
    if len(file.frame):
        print_line(region_line(file.frame) + "\n")
        print_table(say.words(*SERIES_HEADER), series_rows(file.frame))


def layout_lines(table: SourceTable) -> Iterator[str]:
    grid = table.grid
    sheet = f"{say.word('page') if grid.is_page else say.word('sheet')} {grid.sheet}, " if grid.sheet else ""
    basis = say("inspect-basis", basis=table.basis) if table.basis else ""
    yield say("inspect-table", place=sheet + table.span) + basis
    runs = [
        (_holding(text), [_column_number(letter) if grid.is_page else letter for letter, _ in run])
        for text, run in groupby(table.layout, key=lambda item: item[1])
    ]
    for text, names in runs[:_MOST_COLUMNS]:
        yield f"  {names[0] if len(names) == 1 else f'{names[0]}-{names[-1]}'}: {text}"
    if len(runs) > _MOST_COLUMNS:
        text, names = runs[-1]
        yield "  " + say("inspect-more-columns", count=len(runs) - _MOST_COLUMNS, letter=names[-1], text=text)


def _column_number(letters: str) -> str:
    """A page's columns have no letters: AB is 28."""
    numbers = (ascii_uppercase.index(letter) + 1 for letter in reversed(letters))
    return str(sum(number * len(ascii_uppercase) ** power for power, number in enumerate(numbers)))


def _holding(text: str) -> str:
    """What a column holds, such as `population, female, 2020`."""
    if text.startswith(_CODE_OF):
        return say("inspect-code", level=say.word(text.removeprefix(_CODE_OF)))
    return ", ".join(say.words(*text.split(", ")))


def series_rows(frame: pd.DataFrame) -> Iterator[tuple[str, ...]]:
    """A row per series. Of many regions, those of one level are taken together: counts summed, rates as a range."""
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


def region_line(frame: pd.DataFrame, most: int = 8) -> str:
    names = frame.drop_duplicates("region_id")["region"].tolist()
    more = say("inspect-more-regions", count=len(names) - most) if len(names) > most else ""
    return say("inspect-figures", count=len(frame), names=names[:most], more=more)
