"""`leslie show`: a model's rates, matrix, eigen-analysis and projection as tables."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.ages import age_label, pooled_spans
from leslie_tasks.core.console import console, print_line
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.numbers import number
from leslie_tasks.core.selection import Selection
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.long_run import SHARE_TOLERANCE
from leslie_tasks.present.terminal.outcome import print_models
from leslie_tasks.present.terminal.printing import print_findings, print_table
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import query
from leslie_tasks.store.selected import select_models
from schemas.vocabulary import STABLE_COLUMNS

MOST_IN_FULL = 4
_MOST_MATRIX_CLASSES = 25
_FEWEST_YEARS, _MOST_YEARS = 2, 11
_AGES_WIDTH, _COLUMN_GAP, _ROW_NUMBER_WIDTH = 8, 2, 3  # characters


def each_model(db: Path, selection: Selection) -> Iterator[tuple[Connection, Any]]:
    """The selected models, each under its heading; if there are many, a list to choose from."""
    with reading(db) as con:
        models = select_models(con, selection)
        for model in models.itertuples() if len(models) <= MOST_IN_FULL else ():
            heading = (
                f"Model {model.model_id}: {model.region}, {model.method}, {model.scenario}, base year {model.base_year}"
            )
            print_line(f"{heading} (dataset {model.dataset})\n", style="bold underline")
            if model.is_stale:
                print_line(
                    "Its figures have since been revised, condemned or retracted. `leslie run` builds it anew.\n",
                    style="yellow",
                )
            yield con, model
    if len(models) > MOST_IN_FULL:
        print_models(db, models["model_id"].tolist())
        print_line(f"{len(models):,} models match. Choose with --model, --region, --dataset, --method or --scenario.")


def rows_of(con: Connection, view: str, model: Any, order: str, where: str = "true") -> pd.DataFrame:
    """A model's rows of a view, with each class's label as `ages`."""
    rows = query(con, f"FROM {view} WHERE model_id = {model.model_id} AND {where} ORDER BY {order}")
    if "age_start" in rows:
        spans = zip(rows["age_start"], rows["age_end"], strict=True)
        rows["ages"] = [age_label(start, end, ageless="all") for start, end in spans]
    return rows


def _figure(value: Any, form: str = ".4f") -> str:
    """An exact 0 stands out from a small number."""
    return "0" if pd.notna(value) and value == 0 else number(value, form)


def show(db: Path, selection: Selection, parts: Sequence[str]) -> None:
    if unknown := [part for part in parts if part not in PARTS]:
        raise UsageError(
            f"`show` has no part {unknown[0]!r}. Its parts are {', '.join(PARTS)}; --region picks a region."
        )
    for con, model in each_model(db, selection):
        found = rows_of(con, "findings", model, "code").itertuples()
        print_findings(Finding(f.wording, json.loads(f.details), raised_to=f.severity) for f in found)
        for printer in dict.fromkeys(PARTS[part] for part in parts or PARTS):
            printer(con, model)


def _summary(con: Connection, model: Any) -> None:
    lines = [
        ("lambda1", f"{model.lambda1:.6f} per {model.step_years} years"),
        ("long run", f"{model.trend}, {model.annual_growth:+.2%} a year"),
        ("strictly dominant", "yes" if model.is_dominant else "no"),
        ("lambda1 without migration", _figure(model.lambda1_closed, ".6f")),
        ("lambda1 in the last step", _figure(model.lambda1_final, ".6f") if model.rates_vary else ""),
        ("R0", _figure(model.r0)),
        ("fertility factor for lambda1 = 1", _figure(model.replacement_multiplier)),
        ("generation time in years", _figure(model.generation_years, ".1f")),
        ("damping ratio", _figure(model.damping_ratio)),
        ("momentum", _figure(model.momentum)),
        ("c of the limit", _figure(model.limit_constant, ",.1f")),
        (f"shares within {SHARE_TOLERANCE} from step", _figure(model.stable_from_step, ".0f")),
    ]
    period = f"{model.base_year}-{model.base_year + model.step_years}"
    title = f"Eigen-analysis ({model.sex}) of the rates of {period}" + (
        ", which later change" if model.rates_vary else ""
    )
    print_table(["quantity", "value"], [line for line in lines if line[1]], title)


def _rates(con: Connection, model: Any) -> None:
    rates = rows_of(con, "rates", model, "sex, age_start")
    sexes = dict(iter(rates.groupby("sex")))
    columns = {f"{rate} {sex}" if len(sexes) > 1 else rate: own[rate] for sex, own in sexes.items() for rate in "ab"}
    ages = sexes[model.sex]["ages"]
    rows = zip(range(1, len(ages) + 1), ages, *(values.map(_figure) for values in columns.values()), strict=True)
    print_table(["i", "ages", *columns], rows, "Rates (the last b is the share that stays in the last class)")


def _matrix(con: Connection, model: Any) -> None:
    entries = rows_of(con, "matrix", model, "row_index, col_index").set_index(["row_index", "col_index"])["value"]
    indices = range(1, len(rows_of(con, "stable", model, "age_start")) + 1)
    if len(indices) > _MOST_MATRIX_CLASSES:
        print_table(
            ["row", "column", "value"], [(*at, _figure(v)) for at, v in entries.items()], "Non-zero entries of L"
        )
        return
    print_line("Leslie matrix L (. is 0)", style="bold")
    cells = [[f"{entries[i, j]:.3f}" if (i, j) in entries else "." for j in indices] for i in indices]
    width = max(len(cell) for row in cells for cell in row) + 1
    per_block = max((console().width - _ROW_NUMBER_WIDTH) // width, 1)
    for first in range(0, len(indices), per_block):  # a narrow screen gets the columns in blocks
        block = slice(first, first + per_block)
        for name, row in [("", list(map(str, indices))), *zip(indices, cells, strict=True)]:
            if set(row[block]) != {"."} or per_block >= len(indices):
                print_line(f"{name:>{_ROW_NUMBER_WIDTH}}" + "".join(cell.rjust(width) for cell in row[block]))
        print_line("")


def _eigenvalues(con: Connection, model: Any) -> None:
    terms = rows_of(con, "polynomial", model, "power DESC")
    powers = terms["power"].map(lambda power: {0: "", 1: " x"}.get(power, f" x^{power}"))
    rest = [
        f"{'-' if c < 0 else '+'} {abs(c):.6g}{x}" for c, x in zip(terms["coefficient"][1:], powers[1:], strict=True)
    ]
    print_line("Characteristic polynomial", style="bold")
    print_line(" ".join([powers[0].strip(), *rest]) + "\n")
    roots = rows_of(con, "eigenvalues", model, "rank")
    rows = [
        (r.rank, _figure(r.real_part), _figure(r.imag_part), _figure(r.modulus))
        for r in roots.itertuples()
        if r.modulus
    ]
    if len(rows) < len(roots):
        rows.append((f"{len(rows) + 1}-{len(roots)}", "0", "0", "0"))
    print_table(["rank", "real", "imaginary", "modulus"], rows, "Eigenvalues")


def _stable(con: Connection, model: Any) -> None:
    columns = list(STABLE_COLUMNS)
    rows = rows_of(con, "stable", model, "age_start").set_index("ages")[columns].map(_figure)
    header = ["ages", "share", "repr. value", "sens. a", "sens. b", "elast. a", "elast. b"]
    print_table(header, rows.itertuples(), "Stable population")


def _projection(con: Connection, model: Any) -> None:
    years = rows_of(con, "indicators", model, "year")
    whom = "females" if years["sex"][0] == "female" else "both sexes"
    classes = rows_of(con, "projections", model, "year, age_start", f"sex = '{years['sex'][0]}' AND step IS NOT NULL")
    exact = classes.pivot(index="age_start", columns="year", values="persons")
    own = classes.drop_duplicates("age_start")
    spans = pooled_spans(list(zip(own["age_start"], own["age_end"], strict=True)), model.open_age)
    pooled = pool_oldest(exact.to_numpy().T, len(spans)).T
    labels = [age_label(*span) for span in spans]
    table = pd.DataFrame([*pooled, pooled.sum(axis=0)], [*labels, "total"], exact.columns).map(number)
    column_width = int(table.map(len).max().max()) + _COLUMN_GAP
    fitting = min(max((console().width - _AGES_WIDTH) // column_width, _FEWEST_YEARS), _MOST_YEARS)
    if len(table.columns) > fitting:
        table = table.iloc[:, [*range(fitting - 1), -1]]
    print_table(["ages", *map(str, table.columns)], table.itertuples(), f"Projection by age, {whom}")
    forms = {
        "total": ",.0f",
        "total_low": ",.0f",
        "total_high": ",.0f",
        "growth": "+.2%",
        "median_age": ".1f",
        "dependency_ratio": ".1f",
        "tfr": ".2f",
    }
    names = {
        "total_low": "80% low",
        "total_high": "80% high",
        "median_age": "median age",
        "dependency_ratio": "dependency",
        "tfr": "TFR",
    }
    shown = {
        names.get(c, c): years[c].map(lambda v, f=f: _figure(v, f)) for c, f in forms.items() if years[c].notna().any()
    }
    print_table(["year", *shown], zip(years["year"], *shown.values(), strict=True), f"Projection in total, {whom}")


PARTS: dict[str, Callable[[Connection, Any], None]] = {
    "summary": _summary,
    "rates": _rates,
    "matrix": _matrix,
    "eigenvalues": _eigenvalues,
    "stable": _stable,
    "projection": _projection,
    "projections": _projection,
}
