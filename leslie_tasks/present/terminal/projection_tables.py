"""A model's projection, as `leslie show` prints it."""

from __future__ import annotations

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import age_label, pooled_spans
from leslie_tasks.core.console import console, say
from leslie_tasks.core.horizon import key_years, shown_years
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.present.report.parts import spaced
from leslie_tasks.present.terminal.choosing import rows_of
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.planning import components_between
from schemas.planning_views import BONUS_RATIO

_FEWEST_YEARS, _MOST_YEARS = 2, 11
_AGES_WIDTH, _COLUMN_GAP = 8, 2  # characters
_UNCONTROLLED = "*"
# Each column of a view with its heading and its format.
_TOTALS = {
    "total": ("total", ",.0f"),
    "total_low": ("80% low", ",.0f"),
    "total_high": ("80% high", ",.0f"),
    "growth": ("growth", "+.2%"),
    "median_age": ("median age", ".1f"),
    "dependency_ratio": ("dependency", ".1f"),
    "tfr": ("TFR", ".2f"),
}
_COMPONENTS = {
    "births": ("births", ",.0f"),
    "deaths": ("deaths", ",.0f"),
    "net_migrants": ("net migrants", "+,.0f"),
    "cbr": ("CBR", ".1f"),
    "cdr": ("CDR", ".1f"),
    "imr": ("IMR", ".1f"),
}


def print_projection(con: Connection, model: Any) -> None:
    years = rows_of(con, "indicators", model, "year")
    years = years[years["year"].isin(shown_years(model._asdict()))]
    controls = rows_of(con, "controls", model, "model_id")
    is_marked = (years["year"] > model.base_year) & ~years["is_controlled"] & (len(controls) > 0)
    labels = {year: f"{year}{_UNCONTROLLED * marked}" for year, marked in zip(years["year"], is_marked, strict=True)}
    sex = years["sex"].iloc[0]
    _print_by_age(con, model, sex, labels)
    notes = [say("show-controlled", control=row) for row in controls.dropna(subset="first_year").itertuples()]
    notes += [say("show-uncontrolled", mark=_UNCONTROLLED)] if is_marked.any() else []
    notes += [_dependency(row) for row in rows_of(con, "demographic_bonus", model, "model_id").itertuples()]
    _print_by_year(years, list(labels.values()), _TOTALS, say("show-totals", whom=_whom(sex)), "\n".join(notes))


def print_components(con: Connection, model: Any) -> None:
    rows = pd.DataFrame(components_between(con, model.model_id, shown_years(model._asdict())))
    if len(rows):
        periods = [f"{row.year}-{row.year_end}" for row in rows.itertuples()]
        notes = {
            "show-assumed-deaths": len(rows_of(con, "findings", model, "code", "code = 'standard-used'")),
            "show-scaled-migrants": len(rows_of(con, "controls", model, "model_id", "first_year IS NOT NULL")),
        }
        note = "\n".join(say(key) for key, applies in notes.items() if applies)
        _print_by_year(rows, periods, _COMPONENTS, say("show-components", whom=_whom(rows["sex"][0])), note)


def _whom(sex: str) -> str:
    return say.word("females") if sex == "female" else say.word("both sexes")


def _print_by_age(con: Connection, model: Any, sex: str, year_labels: dict[int, str]) -> None:
    classes = rows_of(con, "projections", model, "year, age_start", f"sex = '{sex}'")
    exact = classes.pivot(index="age_start", columns="year", values="persons")
    exact = exact[[year for year in key_years(model._asdict()) if year in exact]]
    own = classes.drop_duplicates("age_start")
    spans = pooled_spans(list(zip(own["age_start"], own["age_end"], strict=True)), model.open_age)
    pooled = pool_oldest(exact.to_numpy().T, len(spans)).T
    labels = [*(age_label(*span) for span in spans), say.word("total")]
    table = pd.DataFrame([*pooled, pooled.sum(axis=0)], labels, exact.columns).map(say.number)
    column_width = int(table.map(len).max().max()) + _COLUMN_GAP
    fitting = min(max((console().width - _AGES_WIDTH) // column_width, _FEWEST_YEARS), _MOST_YEARS)
    years = spaced(table.columns.tolist(), fitting)
    header = [say.word("ages"), *(year_labels[year] for year in years)]
    print_table(header, table[years].itertuples(), say("show-by-age", whom=_whom(sex)))


def _print_by_year(
    rows: pd.DataFrame, labels: list[str], columns: dict[str, tuple[str, str]], title: str, note: str
) -> None:
    """Columns that are empty are left out."""
    shown = {
        say.word(heading): [say.number(value, form) for value in rows[column]]
        for column, (heading, form) in columns.items()
        if rows[column].notna().any()
    }
    print_table([say.word("year"), *shown], zip(labels, *shown.values(), strict=True), title, note)


def _dependency(bonus: Any) -> str:
    """From a row of `demographic_bonus`."""
    ends = {bonus.horizon_year: "falling", bonus.base_year: "rising"}
    lowest = say(f"show-dependency-{ends.get(bonus.lowest_year, 'lowest')}", bonus=bonus)
    if pd.notna(bonus.passes_50_year):
        return f"{lowest} {say('show-dependency-passes', ratio=BONUS_RATIO, year=int(bonus.passes_50_year))}"
    side = "under" if bonus.lowest_ratio <= BONUS_RATIO else "over"
    return f"{lowest} {say(f'show-dependency-{side}', ratio=BONUS_RATIO, year=bonus.horizon_year)}"
