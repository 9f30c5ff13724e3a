"""`leslie compare`, printed as a table, CSV or JSON."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.terminal.data_formats import DATA_PRINTERS
from leslie_tasks.present.terminal.lambda_split import NoSplit, Split, split
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.present.terminal.ranking import SORTS, common_year, is_history, ranking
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
                raise UsageError(say("compare-two-models", count=len(models)))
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
    figures = _figures(rows, sort, say.word("base") if "base_year" in varying else rows["base_year"].iloc[0], year)
    cells = [
        [
            say.number(row["rank"], "d"),
            row["model_id"],
            row["region"]
            + (f" ({row['region_code']})" if namesakes[index] and pd.notna(row["region_code"]) else "")
            + (f" ({say.word('females')})" if females[index] and not females.all() else "")
            + (" !" if pd.notna(row["warnings"]) else ""),
            *(row[name] for name in varying),
            *(say.number(row[column], form) for column, (_, form) in figures.items()),
        ]
        for index, row in shown.iterrows()
    ]
    shared = [f"{say.word(name.replace('_', ' '))} {rows[name].iloc[0]}" for name in _TELLING if name not in varying]
    title = "; ".join([say("compare-title", count=len(rows), sort=say.word(sort)), *shared])
    header = say.words("rank", "model", "region", *(name.split("_")[0] for name in varying))
    header += [heading for heading, _ in figures.values()]
    print_table(header, cells, title + (f"; {say('females-only')}" if females.all() else ""))
    remarks = {
        say("compare-more", count=len(rows) - limit): len(rows) > limit,
        say("compare-warnings"): shown["warnings"].notna().any(),
        say("compare-with-migration"): "r0" in figures,
        say("compare-steps"): "step_years" in varying,
        say("compare-blank", year=year): shown["total"].isna().any(),
        say("compare-interpolated", year=year): shown["is_interpolated"].any(),
    }
    for text in (text for text, applies in remarks.items() if applies):
        print_line(text)


def _figures(rows: pd.DataFrame, sort: str, base: Any, year: int) -> dict[str, tuple[str, str]]:
    """Each column's heading and format. R0 and L's momentum stand in where some model has no NRR."""
    closed = {"nrr": ("NRR", ".3f"), "momentum_closed": ("momentum", ".3f")}
    of_matrix = {"r0": ("R0*", ".3f"), "momentum": ("momentum*", ".3f")}
    has_closed = rows["nrr"].notna().all() and SORTS[sort] not in of_matrix
    return {
        "lambda1": ("lambda1", ".4f"),
        "annual_growth": (say.word("a year"), "+.2%"),
        **(closed if has_closed or SORTS[sort] in closed else of_matrix),
        "base_total": (f"{say.word('persons')} {base}", ",.0f"),
        "total": (f"{say.word('persons')} {year}", ",.0f"),
        "change": (say.word("change"), "+.1%"),
        "share_65_plus": (f"65+ {year}", ".1%"),
    }


def _print_split(found: Split) -> None:
    first, second, classes = found.first, found.second, found.classes
    names = [name for name in ("region", *_TELLING) if first[name] != second[name]]
    start, end = (", ".join([f"model {m['model_id']}", *(str(m[name]) for name in names)]) for m in (first, second))
    labels = [age_label(row.age_start, row.age_end) for row in classes.itertuples()]
    columns = [f"{part}_{rate}" for rate in "ab" for part in ("first", "second", "from")]
    rows = [
        [age, *(say.number(row[column], "+.6f" if column.startswith("from") else ".4f") for column in columns)]
        for age, row in zip(labels, classes.to_dict("records"), strict=True)
    ]
    fertility, survival = classes["from_a"].sum(), classes["from_b"].sum()
    rows.append([say.word("all"), "", "", say.number(fertility, "+.6f"), "", "", say.number(survival, "+.6f")])
    header = say.words("age", "first a", "second a", "from fertility", "first b", "second b", "from survival")
    print_table(header, rows, say("split-title", first=start, second=end))
    sentences = [say("split-sum", first=first["lambda1"], second=second["lambda1"], a=fertility, b=survival)]
    parts = {"fertility": classes["from_a"].abs(), "survival": classes["from_b"].abs()}
    rate = max(parts, key=lambda name: parts[name].max())
    if parts[rate].max() > 0:
        sentences.append(say("split-largest", rate=say.word(rate), ages=labels[parts[rate].argmax()]))
    print_line(" ".join([*sentences, say("split-older")]))
