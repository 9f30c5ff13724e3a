"""`leslie show`: a model's rates, matrix, eigen-analysis and projection as tables."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.model.maths.long_run import SHARE_TOLERANCE
from leslie_tasks.model.maths.transients import OF_THE_POPULATION
from leslie_tasks.present.report.eigen_parts import polynomial
from leslie_tasks.present.terminal.choosing import each_model, rows_of
from leslie_tasks.present.terminal.curves import has_only_totals, print_curves
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.present.terminal.projection_tables import print_components, print_projection
from leslie_tasks.present.terminal.sections import formula_text, print_matrix
from schemas.vocabulary import STABLE_COLUMNS

_MOST_MATRIX_CLASSES = 25
_ZERO = "."
# Columns of `models`, in the order of the summary.
_SUMMARY = {
    "lambda1_closed": ".6f",
    "lambda1_final": ".6f",
    "nrr": ".4f",
    "r0": ".4f",
    "momentum_closed": ".4f",
    "momentum": ".4f",
    "replacement_multiplier": ".4f",
    "generation_years": ".1f",
    "damping_ratio": ".4f",
    "limit_constant": ",.1f",
    "stable_from_step": ".0f",
}
_WITHOUT_MIGRATION = {"r0": "nrr", "momentum": "momentum_closed"}


def _figure(value: Any, form: str = ".4f") -> str:
    """An exact 0 stands out from a small number."""
    return "0" if pd.notna(value) and value == 0 else say.number(value, form)


def show(db: Path, selection: Selection, parts: Sequence[str]) -> None:
    if unknown := [part for part in parts if part not in PARTS]:
        raise UsageError(say("show-no-part", part=unknown[0], parts=list(PARTS)))
    if selection == EVERYTHING and has_only_totals(db):
        print_curves(db, None, None)
        return
    for con, model in each_model(db, selection):
        found = rows_of(con, "findings", model, "code").itertuples()
        print_findings((Finding(f.wording, json.loads(f.details), raised_to=f.severity) for f in found), every=True)
        for printer in dict.fromkeys(PARTS[part] for part in parts or PARTS):
            printer(con, model)


def _summary(con: Connection, model: Any) -> None:
    figures = {name: _figure(getattr(model, name), form) for name, form in _SUMMARY.items()}
    left_out = {name for name, closed in _WITHOUT_MIGRATION.items() if figures[name] == figures[closed]}
    left_out |= set() if model.rates_vary else {"lambda1_final"}
    lines = [
        ("lambda1", say("show-per-step", model=model)),
        (say("show-long-run"), say("show-trend", trend=say.word(model.trend), growth=model.annual_growth)),
        (say("show-dominant"), say.word("yes") if model.is_dominant else say.word("no")),
        *(
            (say(f"show-{name}", tolerance=SHARE_TOLERANCE), figure)
            for name, figure in figures.items()
            if figure and name not in left_out
        ),
    ]
    period = f"{model.base_year}-{model.base_year + model.step_years}"
    title = say("show-summary", sex=model.sex, period=period) + (say("show-rates-vary") if model.rates_vary else "")
    print_table(say.words("quantity", "value"), lines, title)


def _rates(con: Connection, model: Any) -> None:
    rates = rows_of(con, "rates", model, "sex, age_start")
    sexes = dict(iter(rates.groupby("sex")))
    columns = {
        f"{rate} {say.word(sex)}" if len(sexes) > 1 else rate: own[rate] for sex, own in sexes.items() for rate in "ab"
    }
    ages = sexes[model.sex]["ages"]
    rows = zip(range(1, len(ages) + 1), ages, *(values.map(_figure) for values in columns.values()), strict=True)
    print_table(["i", say.word("ages"), *columns], rows, say("show-rates"))


def _matrix(con: Connection, model: Any) -> None:
    entries = rows_of(con, "matrix", model, "row_index, col_index").set_index(["row_index", "col_index"])["value"]
    indices = range(1, len(rows_of(con, "stable", model, "age_start")) + 1)
    if len(indices) > _MOST_MATRIX_CLASSES:
        rows = [(*at, _figure(value)) for at, value in entries.items()]
        print_table(say.words("row", "column", "value"), rows, say("show-entries"))
        return
    print_line(say("show-matrix", zero=_ZERO), style="bold")
    print_matrix([[say.number(entries.get((i, j)), ".3f") or _ZERO for j in indices] for i in indices], _ZERO)


def _eigenvalues(con: Connection, model: Any) -> None:
    terms = rows_of(con, "polynomial", model, "power DESC")
    print_line(say("section-polynomial"), style="bold")
    print_line(formula_text(polynomial(zip(terms["power"], terms["coefficient"], strict=True), say)) + "\n")
    roots = rows_of(con, "eigenvalues", model, "rank")
    rows = [
        (r.rank, _figure(r.real_part), _figure(r.imag_part), _figure(r.modulus))
        for r in roots.itertuples()
        if r.modulus
    ]
    if len(rows) < len(roots):
        rows.append((f"{len(rows) + 1}-{len(roots)}", "0", "0", "0"))
    print_table(say.words("rank", "real", "imaginary", "modulus"), rows, say("section-eigenvalues"))


def _stable(con: Connection, model: Any) -> None:
    columns = list(STABLE_COLUMNS)
    rows = rows_of(con, "stable", model, "age_start").set_index("ages")[columns].map(_figure)
    header = say.words("ages", "share", "repr. value", "sens. a", "sens. b", "elast. a", "elast. b")
    print_table(header, rows.itertuples(), say("show-stable"))


def _transients(con: Connection, model: Any) -> None:
    for indices in rows_of(con, "transients", model, "model_id").to_dict("records"):
        rows = [(say(f"analyse-{name}"), _figure(indices[name])) for name in OF_THE_POPULATION]
        rows.append((say("show-uniform-harvest"), _figure(indices["uniform_harvest"], ".2%")))
        if rows := [row for row in rows if row[1]]:
            print_table(say.words("quantity", "value"), rows, say("show-transients"))


PARTS: dict[str, Callable[[Connection, Any], None]] = {
    "summary": _summary,
    "rates": _rates,
    "matrix": _matrix,
    "eigenvalues": _eigenvalues,
    "stable": _stable,
    "transients": _transients,
    "projection": print_projection,
    "projections": print_projection,
    "components": print_components,
}
