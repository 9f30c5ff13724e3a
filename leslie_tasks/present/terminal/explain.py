"""`leslie explain`: from one rate, through its formula and the harmonised figures, to file, sheet and cell."""

from __future__ import annotations

import re
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.numbers import number
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.terminal.formulas import EVERY_AGE, FIGURE, Working, overlapping
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.present.terminal.show import each_model, rows_of

_MOST_CELLS = 60
_RATE = re.compile(r"([ab])?[_ ]?(?:(\d+)|(\d+)[-–+]\d*)?")


def explain(db: Path, selection: Selection, rate: str, age: int | None, sex: str | None) -> None:
    """`rate` is a4, b_3, `a 15-19`, or a bare letter with `age`. What is left out is given an example."""
    if not (named := _RATE.fullmatch(rate.lower())):
        raise UsageError(f"{rate!r} names no rate. Give a or b with the class's number or ages: a4, b_1, or a 15-19.")
    letter, class_number, first_age = named.groups()
    age = int(first_age) if first_age else age
    for con, model in each_model(db, selection):
        rates = rows_of(con, "rates", model, "sex, age_start")
        own = rates[rates["sex"] == (sex or model.sex)].reset_index(drop=True)
        if own.empty:
            raise LeslieError(
                f"Model {model.model_id} has no rates for {sex!r}, only {' and '.join(rates['sex'].unique())}."
            )
        for name in letter or "ab":
            index = own["a"].argmax() if name == "a" else 0
            if class_number or age is not None:
                index = _class_named(own, int(class_number) if class_number else None, age or 0, model.model_id)
            harmonised = rows_of(con, "harmonised", model, "measure, year, sex, age_start")
            _print(con, Working(model, rates, harmonised, sex or model.sex, int(index)), name)
    if not class_number and age is None:
        print_line("Those were examples. Name a rate for any other: leslie explain b3, or leslie explain a 20-24.")


def _class_named(rates: pd.DataFrame, class_number: int | None, age: int, model_id: int) -> int:
    """The index of the class with that number, or else of the one that holds `age`."""
    is_named = overlapping(rates, age, age + 1) if class_number is None else rates.index == class_number - 1
    if not is_named.any():
        raise LeslieError(f"Model {model_id} has classes 1 to {len(rates)}: {', '.join(rates['ages'])}.")
    return int(rates.index[is_named][0])


def _print(con: Connection, working: Working, name: str) -> None:
    print_line(
        f"{name}_{working.index + 1} = {working.rate[name]:.6g}  ({working.sex}, ages {working.rate['ages']})",
        style="bold",
    )
    for line in working.lines(name):
        print_line(f"  {line}")
    print_line("")
    used = working.harmonised[working.used]
    if used.empty:
        return
    print_table(
        ["measure", "sex", "year", "ages", "value", "how"],
        [
            (r.measure, r.sex, period_label(r.year, r.year_end), r.ages, number(r.value, FIGURE), r.how)
            for r in used.itertuples()
        ],
        "As the model used them",
    )
    published = rows_of(con, "model_inputs", working.model, "measure, year, sex, area, age_start")
    behind = pd.Series(False, published.index)
    for row in used.itertuples():
        start, end = 0 if pd.isna(row.age_start) else row.age_start, EVERY_AGE if pd.isna(row.age_end) else row.age_end
        alike = (published["measure"] == row.measure) & (published["year"] == row.year)
        of_sex = alike & (published["sex"] == row.sex)
        behind |= (of_sex if of_sex.any() else alike) & overlapping(published, start, end)
    cells = published[behind].drop_duplicates(["source_id", "sheet", "cell"])
    print_table(
        ["area", "measure", "sex", "year", "ages", "value", "source", "sheet", "cell"],
        [
            (
                r.area,
                r.measure,
                r.sex,
                period_label(r.year, r.year_end),
                r.ages,
                number(r.value, FIGURE),
                r.source_id,
                None if pd.isna(r.sheet) else r.sheet,
                r.cell,
            )
            for r in cells[:_MOST_CELLS].itertuples()
        ],
        "As published"
        + (f" (the first {_MOST_CELLS}; the view `model_inputs` has all)" if len(cells) > _MOST_CELLS else ""),
    )
    for source_id, file in cells[["source_id", "name"]].drop_duplicates().itertuples(index=False):
        print_line(f"source {source_id} is {file}")
    print_line("")
