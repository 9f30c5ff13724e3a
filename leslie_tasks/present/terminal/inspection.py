"""What `leslie inspect` shows: the tables found, and the series read from them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from leslie_tasks.core.ages import age_label, period_label
from leslie_tasks.core.console import print_line
from leslie_tasks.core.exit_status import exit_status
from leslie_tasks.core.findings import Finding, Refusal, errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.numbers import number
from leslie_tasks.ingest.cleaning.cleaner import clean
from leslie_tasks.ingest.files import find_files, read_bytes
from leslie_tasks.ingest.layout.figures import SourceTable
from leslie_tasks.ingest.layout.reader import check_hints, load
from leslie_tasks.ingest.observations import observations
from leslie_tasks.present.terminal.printing import print_findings, print_table
from schemas.vocabulary import COUNT_MEASURES

SERIES_HEADER = ("region", "measure", "sex", "year", "classes", "ages", "sum or value")
_MOST_REGIONS = 3  # more are summed
_MOST_COLUMNS = 14
_MOST_TABLES = 5


def inspect_files(paths: Sequence[Path], hints: Hints, strict: bool) -> int:
    """Returns the exit status."""
    hints = check_hints(hints)
    files, findings = find_files(paths)
    print_findings(findings)
    read_any = False
    for path in files:
        was_read, own = _show(path, hints)
        print_findings(own)
        read_any, findings = read_any or was_read, findings + own
    return exit_status(refused=bool(errors_among(findings, strict)) or not read_any, achieved=read_any)


def _show(path: Path, hints: Hints) -> tuple[bool, list[Finding]]:
    try:
        loaded = load(read_bytes(path), path.name, hints)
    except Refusal as refusal:
        return False, [refusal.finding]
    frame, findings = observations(clean(loaded))
    print_line(str(path), style="bold")
    for table in loaded.tables[:_MOST_TABLES]:
        print_line("\n".join(layout_lines(table)))
    if len(loaded.tables) > _MOST_TABLES:
        print_line(f"and {len(loaded.tables) - _MOST_TABLES:,} more tables")
    if len(frame):
        print_line(region_line(frame) + "\n")
        print_table(SERIES_HEADER, series_rows(frame))
    return bool(len(frame)), findings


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
        classes = rows[["age_start", "age_end"]].drop_duplicates().dropna(subset="age_start")
        labels = [age_label(*pair) for pair in classes.sort_values(["age_start", "age_end"]).itertuples(index=False)]
        low, high = rows["value"].min(), rows["value"].max()
        rate = f"{low:g}" if low == high else f"{low:g} to {high:g}"
        yield (
            first["region"] if regions == 1 else f"{regions:,} regions",
            first["measure"],
            first["sex"],
            period_label(first["year"], first["year_end"]),
            str(len(labels) or ""),
            " .. ".join(dict.fromkeys(labels[:1] + labels[-1:])),
            number(rows["value"].sum()) if first["measure"] in COUNT_MEASURES else rate,
        )


def region_line(frame: pd.DataFrame, most: int = 8) -> str:
    names = frame.drop_duplicates("region_id")["region"]
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return f"{len(frame):,} figures for {', '.join(names[:most])}{more}. Counts are in persons."
