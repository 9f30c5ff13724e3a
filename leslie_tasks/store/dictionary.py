"""The data dictionary:  python -m leslie_tasks.store.dictionary > docs/data-dictionary.md"""

from __future__ import annotations

from pathlib import Path

import duckdb

from leslie_tasks.store.format import upgrade
from schemas.all_views import VIEWS
from schemas.fields import FIELDS
from schemas.tables import SCHEMA, TABLES
from schemas.view import MODEL_COLUMNS


def _table(rows: list[tuple[str, str, str]]) -> str:
    lines = [f"| `{name}` | {kind} | {text.replace('|', '/')} |" for name, kind, text in rows]
    return "\n".join(["| column | type | meaning |", "|---|---|---|", *lines])


def data_dictionary() -> str:
    shared = ["model_id", *(column.split(".")[1] for column in MODEL_COLUMNS.split(", "))]
    parts = [
        "# Data dictionary",
        "Generated from `schemas/` by `python -m leslie_tasks.store.dictionary`. The store has it as comments.",
        "## Columns that say which model",
        _table([(name, FIELDS[name].sql_type, FIELDS[name].description) for name in shared]),
    ]
    with duckdb.connect() as con:
        upgrade(con, Path())
        for view in VIEWS:
            rows = con.sql(f"FROM {view.name}")
            of_model = set(shared) <= set(rows.columns)
            columns = zip(rows.columns, map(str, rows.types), strict=True)
            parts += [
                f"## {view.name}",
                view.description + (" It has the columns that say which model, and:" if of_model else ""),
                _table(
                    [(name, kind, view.describe(name)) for name, kind in columns if not (of_model and name in shared)]
                ),
            ]
    stored = [
        f"| `{table.name}` | {table.row} | {table.key.replace(' ', ', ')} | " + "; ".join(table.all_rules) + " |"
        for table in TABLES.values()
    ]
    parts += [
        "## Stored tables",
        f"They are in the schema `{SCHEMA}` and may change between releases; query the views. Pandera checks each "
        "column's type and range, and these keys and rules.",
        "\n".join(["| table | one row is | unique by | rules |", "|---|---|---|---|", *stored]),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(data_dictionary(), end="")
