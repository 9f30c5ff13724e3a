"""`leslie compare`, printed as a table, CSV or JSON."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.numbers import counted, number
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.terminal.data_formats import DATA_PRINTERS
from leslie_tasks.present.terminal.lambda_split import NoSplit, Split, split
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.present.terminal.ranking import common_year, is_history, ranking
from leslie_tasks.store.access import reading
from leslie_tasks.store.selected import select_models

ROWS_SHOWN = 40
_TELLING = ("dataset", "method", "scenario", "base_year", "step_years")


@dataclass(frozen=True)
class ComparisonOptions:
    """The options of `leslie compare` that do not select models."""

    year: int | None = None
    sort: str | None = None
    reverse: bool = False
    limit: int | None = None
    form: str = "table"
    only_split: bool = False


def print_comparison(db: Path, selection: Selection, options: ComparisonOptions) -> None:
    with reading(db) as con:
        models = select_models(con, selection)
        if options.only_split:
            if len(models) != 2:
                raise UsageError(f"--split needs two models, and {len(models):,} match. Try --model ID --model ID.")
            found = _split_of(con, models, selection)
            return _print_split(found) if options.form == "table" else _print_data(found.classes, options.form)
        sort = options.sort or ("base-year" if is_history(models) else "growth")
        rows = ranking(con, models, common_year(models, options.year), sort, options.reverse)
        if options.form != "table":
            return _print_data(rows.iloc[: options.limit], options.form)
        _print_ranking(rows, options.limit or ROWS_SHOWN, sort)
        if len(models) == 2:
            try:
                _print_split(_split_of(con, models, selection))
            except NoSplit as reason:
                print_line(str(reason))
    return None


def _split_of(con: Connection, models: pd.DataFrame, selection: Selection) -> Split:
    """From the model named first; otherwise from the earlier base year, the region named first, or the older model."""
    named, regions = list(selection.model_ids), [text.casefold() for text in selection.regions[:1]]

    def place(model: pd.Series) -> tuple[Any, ...]:
        is_first = any(text in model["region"].casefold() or text == model["region_code"] for text in regions)
        return named.index(model["model_id"]) if named else 0, model["base_year"], not is_first, model["model_id"]

    return split(con, *sorted((model for _, model in models.iterrows()), key=place))


def _print_data(rows: pd.DataFrame, form: str) -> None:
    plain = rows.astype(object).where(rows.notna(), None)
    DATA_PRINTERS[form](list(plain.columns), (list(row.values()) for row in plain.to_dict("records")))


def _print_ranking(rows: pd.DataFrame, limit: int, sort: str) -> None:
    year, shown = rows["year"].iloc[0], rows.head(limit)
    varying = [name for name in _TELLING if rows[name].nunique() > 1]
    namesakes = rows.groupby("region")["region_id"].transform("nunique") > 1
    females = rows["sex"] == "female"
    base = "base" if "base_year" in varying else rows["base_year"].iloc[0]
    figures = {
        "lambda1": ("lambda1", ".4f"),
        "a year": ("annual_growth", "+.2%"),
        "R0": ("r0", ".3f"),
        "momentum": ("momentum", ".3f"),
        f"persons {base} ": ("base_total", ",.0f"),
        f"persons {year}": ("total", ",.0f"),
        "change": ("change", "+.1%"),
        f"65+ {year}": ("share_65_plus", ".1%"),
    }
    cells = [
        [
            number(row["rank"], "d"),
            row["model_id"],
            row["region"]
            + (f" ({row['region_code']})" if namesakes[index] and pd.notna(row["region_code"]) else "")
            + (" (females)" if females[index] and not females.all() else "")
            + (" !" if pd.notna(row["warnings"]) else ""),
            *(row[name] for name in varying),
            *(number(row[column], form) for column, form in figures.values()),
        ]
        for index, row in shown.iterrows()
    ]
    shared = [f"{name.replace('_', ' ')} {rows[name].iloc[0]}" for name in _TELLING if name not in varying]
    title = "; ".join([f"{counted(len(rows), 'model')} by {sort}", *shared])
    header = ["rank", "model", "region", *(name.split("_")[0] for name in varying), *map(str.strip, figures)]
    print_table(header, cells, title + ("; females only" if females.all() else ""))
    remarks = {
        f"... and {len(rows) - limit:,} more: use --limit, --reverse or --format csv.": len(rows) > limit,
        "! has warnings: read them with leslie show --model ID.": shown["warnings"].notna().any(),
        "Steps differ, so compare growth a year, not lambda1.": "step_years" in varying,
        f"Figures for {year} are blank where a model does not cover that year.": shown["total"].isna().any(),
        f"Where {year} lies between two steps, its figures are interpolated.": shown["is_interpolated"].any(),
    }
    for text in (text for text, applies in remarks.items() if applies):
        print_line(text)


def _print_split(found: Split) -> None:
    first, second, classes = found.first, found.second, found.classes
    names = [name for name in ("region", *_TELLING) if first[name] != second[name]]
    start, end = (", ".join([f"model {m['model_id']}", *(str(m[name]) for name in names)]) for m in (first, second))
    labels = [age_label(row.age_start, row.age_end) for row in classes.itertuples()]
    columns = [f"{part}_{rate}" for rate in "ab" for part in ("first", "second", "from")]
    rows = [
        [age, *(number(row[column], "+.6f" if column.startswith("from") else ".4f") for column in columns)]
        for age, row in zip(labels, classes.to_dict("records"), strict=True)
    ]
    fertility, survival = classes["from_a"].sum(), classes["from_b"].sum()
    rows.append(["all", "", "", number(fertility, "+.6f"), "", "", number(survival, "+.6f")])
    header = ["age", "first a", "second a", "from fertility", "first b", "second b", "from survival"]
    print_table(header, rows, f"Why lambda1 differs, from the first ({start}) to the second ({end})")
    text = (
        f"lambda1 goes from {first['lambda1']:.6f} to {second['lambda1']:.6f}: {fertility:+.6f} from fertility and "
        f"{survival:+.6f} from survival, migration included."
    )
    parts = {"fertility": classes["from_a"].abs(), "survival": classes["from_b"].abs()}
    rate = max(parts, key=lambda name: parts[name].max())
    if parts[rate].max() > 0:
        text += f" The largest part is {rate} at {labels[parts[rate].argmax()]}."
    print_line(text + " Older classes have no effect on it.")
