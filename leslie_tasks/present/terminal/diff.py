"""`leslie diff`: choosing what to compare, and printing it."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.present.terminal.change_tables import as_markdown, print_changes
from leslie_tasks.store.access import reading
from leslie_tasks.store.changes import changes_between, dataset_names, runs_to_compare
from schemas.tables import SCHEMA as S


def print_diff(
    db: Path,
    first: int | None,
    second: int | None,
    regions: Sequence[str],
    datasets: Sequence[str],
    limit: int,
    form: str,
) -> None:
    with reading(db) as con:
        first, second = runs_to_compare(con, first, second)
        stored = dataset_names(con)
        if unknown := set(datasets) - set(stored):
            raise LeslieError(say("diff-no-dataset", name=min(unknown), stored=stored or say.word("none")))
        changes = changes_between(con, first, second, limit, datasets, _region_ids(con, regions))
    lead = say("diff-runs", first=first, second=second) if first else say("diff-from-empty", second=second)
    lead += ":" if changes else say("diff-nothing")
    if form == "json":
        print(json.dumps(asdict(changes), indent=1))
    elif form == "markdown":
        print(as_markdown(lead, changes, []), end="")
    else:
        print_line(lead)
        print_changes(changes)


def _region_ids(con: Connection, regions: Sequence[str]) -> list[int]:
    if not regions:
        return []
    from leslie_tasks.store.region_rows import load_registry

    sql = f"SELECT region_id FROM {S}.series UNION SELECT region_id FROM {S}.models"
    registry, present = load_registry(con), [at for (at,) in con.execute(sql).fetchall()]
    return [int(registry.find(text, among=present)) for text in regions]
