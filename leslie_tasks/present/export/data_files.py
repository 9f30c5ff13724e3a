"""The selected models' rows of each view, as CSV or Parquet."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import AGE_LABEL_SQL, age_label
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.report.age_tables import by_age_and_year, published_classes
from leslie_tasks.present.queries.models import ASSUMED_MORTALITY, Model
from leslie_tasks.present.render.formula_guard import guarded, guarded_sql
from leslie_tasks.present.subject import Subject
from leslie_tasks.store.frames import chosen, in_reading_order, registered
from schemas.tables import SCHEMA
from schemas.view import View

STAGES = (
    "comparison",
    "model_findings",
    "models",
    "observations",
    "harmonised",
    "rates",
    "matrix",
    "projections",
    "totals",
    "indicators",
    "components",
    "demographic_bonus",
    "controls",
    "growth_curves",
    "polynomial",
    "eigenvalues",
    "stable",
    "transients",
    "harvests",
    "lineage",
    "sources",
)
WITHOUT_A_MODEL = ("growth_curves", "observations", "sources")
_IS_ASSUMED = "life_expectancy_is_assumed"


@dataclass(frozen=True)
class Scope:
    """Subqueries that list the models and regions whose rows are exported."""

    models: str  # lists model_id
    regions: str  # lists (dataset, region_id)


@contextmanager
def scope_of(subject: Subject) -> Iterator[Scope]:
    con, totals_only = subject.con, pd.DataFrame(subject.totals_only, columns=["dataset", "region_id"])
    model_ids = [model for page in subject.pages for model in page]
    with chosen(con, model_ids) as models, registered(con, "totals_only", totals_only):
        source = "totals_only" if subject.totals_only else f"models WHERE model_id IN {models}"
        yield Scope(models, f"(SELECT (dataset, region_id::INTEGER) FROM {source})")


def rows_sql(con: Connection, view: str, scope: Scope, age_suffix: str | None = None, for_csv: bool = False) -> str:
    """Return the query for a view's exported rows.

    If `age_suffix` is given, two columns are added for people to read: an age label that ends in it, and _IS_ASSUMED.
    """
    relation, these = con.sql(f"FROM {view}"), scope.models
    columns, order = [], in_reading_order(relation.columns)
    for name, kind in zip(relation.columns, relation.types, strict=True):
        if name == "age_start" and age_suffix is not None:
            columns.append(f"({AGE_LABEL_SQL}) || '{age_suffix}' AS age")
        quoted = f'"{name}"'
        columns.append(f"{guarded_sql(quoted) if for_csv and kind == 'VARCHAR' else quoted} AS {quoted}")
    if view == "indicators" and age_suffix is not None:
        assumed = f"model_id IN (SELECT model_id FROM model_findings WHERE {ASSUMED_MORTALITY})"
        columns.append(f"{assumed} AS {_IS_ASSUMED}")
    if view == "observations":  # the regions' own figures, and those of other areas that the models used
        where = f"""(dataset, region_id) IN {scope.regions}
                    OR series_id IN (SELECT series_id FROM {SCHEMA}.inputs WHERE model_id IN {these})"""
    elif view == "sources":
        where = f"""source_id IN (SELECT source_id FROM lineage WHERE model_id IN {these}
                                  UNION SELECT source_id FROM ({rows_sql(con, "observations", scope)}))"""
    elif view == "growth_curves":
        where, order = f"(dataset, region_id) IN {scope.regions}", "dataset, region_id, curve, year"
    else:
        where = f"model_id IN {these}"
    return f"SELECT {', '.join(columns)} FROM {view} WHERE {where} ORDER BY {order}"


def column_meanings(con: Connection, view: View) -> dict[str, str]:
    meanings = {column: view.describe(column) for column in con.sql(f"FROM {view.name}").columns}
    if view.name == "indicators":
        meanings[_IS_ASSUMED] = "Life expectancy was not measured in this region: load BPS's Umur Harapan Hidup for it."
    return meanings


def write_csv(con: Connection, view: str, scope: Scope, path: Path, say: Language) -> None:
    """Ages are written `5-9 years`, since a spreadsheet takes `5-9` for a date."""
    con.sql(rows_sql(con, view, scope, " " + say("age-unit"), for_csv=True)).write_csv(str(path), header=True)


def write_parquet(con: Connection, view: str, scope: Scope, path: Path) -> None:
    con.sql(rows_sql(con, view, scope)).write_parquet(str(path), compression="zstd")


def write_by_age_csv(models: Iterable[Model], years: list[int], path: Path, say: Language) -> None:
    """Ages down and `years` across, in whole persons, with a total under each sex."""
    context = ("model_id", "dataset", "region", "region_code", "method", "scenario", "base_year")
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([*context, "sex", "age", *years])
        for model in models:
            context_cells = [guarded(model[name]) for name in context]
            own = [row["year"] for row in model.indicators]
            ages = [*(f"{age_label(*span)} {say('age-unit')}" for span in published_classes(model)), say("total")]
            for sex, persons in by_age_and_year(model, own).items():
                for age, values in zip(ages, [*persons, persons.sum(axis=0)], strict=True):
                    by_year = dict(zip(own, map(int, values), strict=True))
                    writer.writerow([*context_cells, sex, age, *(by_year.get(year) for year in years)])
