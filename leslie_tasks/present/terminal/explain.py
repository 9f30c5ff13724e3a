"""`leslie explain`: from one rate, through its formula and the harmonised figures, to file, sheet and cell."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.terminal.choosing import each_model, rows_of
from leslie_tasks.present.terminal.formulas import EVERY_AGE, FIGURE, Working, overlapping
from leslie_tasks.present.terminal.printing import print_table

_MOST_CELLS = 60
_FIGURE_HEADER = ("measure", "sex", "year", "ages", "value")
_RATE = re.compile(r"([ab])?[_ ]?(?:(\d+)|(\d+)[-–+]\d*)?")


def explain(db: Path, selection: Selection, rate: str, age: int | None, sex: str | None) -> None:
    """`rate` is a4, b_3, `a 15-19`, or a bare letter with `age`. What is left out is given an example."""
    if not (named := _RATE.fullmatch(rate.lower())):
        raise UsageError(say("explain-no-rate", rate=rate))
    letter, class_number, first_age = named.groups()
    age = int(first_age) if first_age else age
    for con, model in each_model(db, selection):
        rates = rows_of(con, "rates", model, "sex, age_start")
        own = rates[rates["sex"] == (sex or model.sex)].reset_index(drop=True)
        if own.empty:
            raise LeslieError(say("explain-no-sex", model=model.model_id, sex=sex, sexes=list(rates["sex"].unique())))
        harmonised = rows_of(con, "harmonised", model, "measure, year, sex, age_start")
        wordings = set(rows_of(con, "findings", model, "code")["wording"])
        for name in letter or "ab":
            index = own["a"].argmax() if name == "a" else 0
            if class_number or age is not None:
                index = _class_named(own, int(class_number) if class_number else None, age or 0, model.model_id)
            _print(con, Working(model, rates, harmonised, sex or model.sex, int(index), wordings), name)
        if not class_number and age is None:
            print_line(say("explain-examples") + "\n")


def _class_named(rates: pd.DataFrame, class_number: int | None, age: int, model_id: int) -> int:
    """The index of the class with that number, or else of the one that holds `age`."""
    is_named = overlapping(rates, age, age + 1) if class_number is None else rates.index == class_number - 1
    if not is_named.any():
        raise LeslieError(say("explain-no-class", model=model_id, count=len(rates), ages=list(rates["ages"])))
    return int(rates.index[is_named][0])


def _print(con: Connection, working: Working, name: str) -> None:
    about = {"value": working.rate[name], "sex": working.sex, "ages": working.rate["ages"]}
    print_line(say("explain-heading", name=f"{name}_{working.index + 1}", **about), style="bold")
    for line in working.lines(name):
        print_line(f"  {line}")
    print_line("")
    used = working.harmonised[working.used]
    if used.empty:
        return
    rows = [(*_figure(row), say.how(row.how)) for row in used.itertuples()]
    print_table(say.words(*_FIGURE_HEADER, "how"), rows, say("explain-as-used"))
    _print_cells(_published(con, working, used))


def _figure(row: Any) -> tuple[str, ...]:
    period = period_label(row.year, row.year_end)
    return say.word(row.measure), say.word(row.sex), period, row.ages, say.number(row.value, FIGURE)


def _published(con: Connection, working: Working, used: pd.DataFrame) -> pd.DataFrame:
    """The cells behind the harmonised figures. An official projection that the model was scaled to enters no rate."""
    order = "role = 'parent', measure, year, sex, area, age_start"
    published = rows_of(con, "model_inputs", working.model, order, "role <> 'control'")
    of_parent = published["role"] == "parent"
    near = overlapping(published, working.start, working.end + working.model.step_years)
    behind = of_parent & near & published["sex"].isin([working.sex, "total"]) & working.uses_parent
    for row in used.itertuples():
        start, end = 0 if pd.isna(row.age_start) else row.age_start, EVERY_AGE if pd.isna(row.age_end) else row.age_end
        alike = ~of_parent & (published["measure"] == row.measure) & (published["year"] == row.year)
        of_sex = alike & (published["sex"] == row.sex)
        behind |= (of_sex if of_sex.any() else alike) & overlapping(published, start, end)
    return published[behind].drop_duplicates(["source_id", "sheet", "cell"])


def _print_cells(cells: pd.DataFrame) -> None:
    rows = [
        (row.area, *_figure(row), row.source_id, None if pd.isna(row.sheet) else row.sheet, row.cell)
        for row in cells[:_MOST_CELLS].itertuples()
    ]
    title = say("explain-as-published") + (say("explain-first", most=_MOST_CELLS) if len(cells) > _MOST_CELLS else "")
    files = cells[["source_id", "name"]].drop_duplicates().itertuples(index=False)
    notes = [say("explain-parent", area=area) for area in cells.loc[cells["role"] == "parent", "area"].unique()]
    note = "\n".join([*notes, *(say("explain-source", source=source_id, file=file) for source_id, file in files)])
    print_table(say.words("area", *_FIGURE_HEADER, "source", "sheet", "cell"), rows, title, note)
