"""The views in `main`: the public face of the store. Their SQL must also run in DuckDB 1.x."""

from __future__ import annotations

from schemas.tables import SCHEMA as S
from schemas.tables import TABLES
from schemas.view import COUNT_DATE, MODEL_COLUMNS, View, of_models
from schemas.vocabulary import POPULATION_MEASURES

_CONTEXT = {"model_id", "dataset", "region_id", "method", "scenario", "base_year", "is_current", "is_latest"}
_REFERENCE_DATE = f"CASE WHEN s.measure IN {POPULATION_MEASURES} THEN {COUNT_DATE} END"


def _own(table: str, *without: str, alias: str = "t") -> str:
    return ", ".join(f'{alias}."{c}"' for c in TABLES[table].columns if c not in _CONTEXT and c not in without)


def _plain(name: str, description: str, **notes: str) -> View:
    return View(name, description, of_models(_own(name), f"{S}.{name}"), notes)


def _by_year(columns: str, rows: str) -> str:
    """Rows that have a year, each marked as controlled or not."""
    marked = f"{columns}, coalesce(t.year BETWEEN c.first_year AND c.last_year, false) AS is_controlled"
    return of_models(marked, rows, f"LEFT JOIN {S}.controls c ON c.model_id = t.model_id")


def _interval(persons: str) -> str:
    """The ends of the 80% interval; the same arithmetic as leslie_tasks.model.maths.intervals.bounds."""
    below = f"sqrt(pow({persons} * (1 - exp(-t.spread)), 2) + t.noise * {persons})"
    above = f"sqrt(pow({persons} * (exp(t.spread) - 1), 2) + t.noise * ({persons} + 1))"
    return f"{persons} - CASE WHEN {below} > {persons} THEN {persons} ELSE {below} END AS {persons[2:]}_low, " + (
        f"{persons} + {above} AS {persons[2:]}_high"
    )


def _by_sex(table: str, columns: str, total: str) -> str:
    """A row per sex from a table that keeps the sexes side by side."""
    selects = (
        f"SELECT model_id, '{sex}' AS sex, {columns}, {persons} AS persons, spread, noise FROM {S}.{table} "
        f"WHERE {persons} IS NOT NULL"
        for sex, persons in (("female", "female"), ("male", "male"), ("total", total))
    )
    return f"({' UNION ALL '.join(selects)})"


def _figures(more: str, where: str) -> str:
    return f"""
        SELECT s.source_id, o.dataset, s.region_id, r.region, s.measure, s.sex, s.year, s.year_end,
               f.age_start, f.age_end, f.value, f.sheet, f.cell, r.region_code, s.flag, s.series_id {more},
               {_REFERENCE_DATE} AS reference_date
        FROM {S}.figures f
        JOIN {S}.series s ON s.series_id = f.series_id
        JOIN {S}.sources o ON o.source_id = s.source_id
        JOIN {S}.regions r ON r.region_id = s.region_id {where}"""


# The first step is in `rates`. The later ones are in `later_rates`, which keeps the sexes side by side.
_STEP_RATES = f"""(
    SELECT model_id, 1::SMALLINT AS step, f.sex, age_start, age_end, a, b
    FROM {S}.rates f JOIN {S}.models USING (model_id) WHERE steps > 0
    UNION ALL
    SELECT model_id, step, f.sex, age_start, age_end,
           CASE WHEN f.sex = own.sex THEN later.a ELSE male_a END,
           CASE WHEN f.sex = own.sex THEN later.b ELSE male_b END
    FROM {S}.later_rates later JOIN {S}.rates f USING (model_id, age_start) JOIN {S}.models own USING (model_id))"""

_MODEL_SEX = "Whose matrix is analysed: female, or total where the data has no sex."

STAGE_VIEWS = (
    View("runs", "One row is a run.", f"SELECT * FROM {S}.runs"),
    View("sources", "One row is a file or API response, kept byte for byte.", f"SELECT * FROM {S}.sources"),
    View("regions", "One row is an area.", f"SELECT * FROM {S}.regions"),
    View(
        "observations",
        "One row is a current cleaned figure, in its published age class.",
        _figures("", "WHERE s.is_current"),
    ),
    View(
        "observation_history",
        "One row is a figure as any source gave it, also if superseded or retracted.",
        _figures(", o.run_id, s.is_current, o.retracted_run_id", ""),
        {"is_current": "No later source has superseded it, and its source stands."},
    ),
    _plain("harmonised", "One row is a figure as a model used it."),
    View(
        "models",
        "One row is a model: one region's rates, eigen-analysis and projection for one method, scenario and base year.",
        f"""SELECT m.model_id, {MODEL_COLUMNS}, r.region_code, {_own("models", "fingerprint", alias="m")}
            FROM {S}.models m JOIN {S}.regions r ON r.region_id = m.region_id""",
        {"sex": _MODEL_SEX},
    ),
    _plain("rates", "One row is a class of one sex, with its rates in the first step."),
    View(
        "step_rates",
        "One row is a class of one sex in one step, with the rates that lead from the step before to this one. They "
        "multiply out to the projection, unless it was scaled to a parent or an official series. A model stored "
        "before version 0.3 has only its first step, unless its rates are constant.",
        of_models("t.step, t.sex, t.age_start, t.age_end, t.a, t.b", _STEP_RATES),
        {"step": "The step that these rates lead to, from 1."},
    ),
    _plain("matrix", "One row is a non-zero entry of the Leslie matrix L.", value="The entry."),
    View(
        "projections",
        "One row is a class of one sex at a step. `total` rows repeat the sexes' sum: always filter by sex.",
        _by_year(
            f"t.sex, t.step, t.year, t.age_start, t.age_end, t.persons, {_interval('t.persons')}",
            _by_sex("projections", "step, year, age_start, age_end", "coalesce(unsexed, female + male)"),
        ),
    ),
    View(
        "totals",
        "One row is one sex's total at a step, with its own interval: the classes' intervals do not add up.",
        _by_year(
            f"t.sex, t.step, t.year, t.persons, {_interval('t.persons')}",
            _by_sex("indicators", "step, year", "CASE WHEN indicators.sex = 'total' THEN total END"),
        ),
    ),
    View(
        "indicators",
        "One row is a model in a year, with the figures that planners ask for.",
        _by_year(f"{_own('indicators', 'spread', 'noise')}, {_interval('t.total')}", f"{S}.indicators"),
        {"sex": "Whom the row counts: total, or female where the model has no males."},
    ),
    _plain("eigenvalues", "One row is one of all n eigenvalues of L."),
    _plain("polynomial", "One row is a non-zero term of the characteristic polynomial of L."),
    View(
        "stable",
        "One row is a class in the long run. Values are NULL where lambda1 is 0.",
        of_models(_own("stable", "class_harvest", "class_yield"), f"{S}.stable"),
    ),
    _plain(
        "transients", "One row is a model: how far its base count strays from steady growth, at the first step's L."
    ),
    View(
        "harvests",
        "One row is a class, with the harvest of it alone that would hold the population steady.",
        of_models(
            "t.age_start, t.age_end, t.class_harvest, t.class_yield",
            f"{S}.stable",
            f"SEMI JOIN {S}.transients x ON x.model_id = t.model_id",
        ),
    ),
    View(
        "findings",
        "One row is what a check saw, about a source, a region or a model.",
        f"""SELECT t.run_id, t.model_id, t.source_id, t.code, t.severity, t.message,
                   coalesce(m.dataset, o.dataset) AS dataset, r.region, m.method, m.scenario, m.base_year,
                   m.is_current, m.is_latest, r.region_id, t.series_id, t.wording, t.details
            FROM {S}.findings t
            LEFT JOIN {S}.models m ON m.model_id = t.model_id
            LEFT JOIN {S}.sources o ON o.source_id = t.source_id
            LEFT JOIN {S}.regions r ON r.region_id = coalesce(t.region_id, m.region_id)""",
    ),
    View(
        "lineage",
        "One row is a source that a model used, in one role.",
        of_models(
            "t.source_id, t.role, t.name, t.sha256",
            f"""(SELECT DISTINCT i.model_id, s.source_id, i.role, o.name, o.sha256 FROM {S}.inputs i
                 JOIN {S}.series s ON s.series_id = i.series_id JOIN {S}.sources o ON o.source_id = s.source_id)""",
        ),
    ),
    View(
        "model_inputs",
        "One row is a published figure that a model used, with its file, sheet and cell.",
        of_models(
            "t.role, t.source_id, t.name, t.area, t.measure, t.sex, t.year, t.year_end, t.age_start, t.age_end, "
            "t.value, t.sheet, t.cell",
            f"""(SELECT i.model_id, i.role, s.source_id, o.name, a.region AS area, s.measure, s.sex, s.year,
                        s.year_end, f.age_start, f.age_end, f.value, f.sheet, f.cell
                 FROM {S}.inputs i JOIN {S}.series s ON s.series_id = i.series_id
                 JOIN {S}.figures f ON f.series_id = i.series_id JOIN {S}.sources o ON o.source_id = s.source_id
                 JOIN {S}.regions a ON a.region_id = s.region_id)""",
        ),
        {"area": "The area that the figure describes: the model's region, a part of it, or its parent."},
    ),
    View(
        "backtests",
        "One row is the error of one method or baseline for one region, sex and target year.",
        f"SELECT r.region, t.* FROM {S}.backtests t JOIN {S}.regions r ON r.region_id = t.region_id",
    ),
)
