"""The changes that the arguments of `leslie diff` ask for."""

from __future__ import annotations

from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.store.changes import Changes, changes_between, dataset_names, runs_to_compare
from schemas.tables import SCHEMA as S


def read_changes(
    con: Connection, first: int | None, second: int | None, regions: Sequence[str], datasets: Sequence[str], limit: int
) -> Changes:
    """Compare the store after run `first` with the store after run `second`. Either run may be left to its default."""
    first, second = runs_to_compare(con, first, second)
    stored = dataset_names(con)
    if unknown := set(datasets) - set(stored):
        raise LeslieError(Message("diff-no-dataset", name=min(unknown), stored=stored or Message("diff-no-datasets")))
    return changes_between(con, first, second, limit, datasets, _region_ids(con, regions))


def _region_ids(con: Connection, regions: Sequence[str]) -> list[int]:
    if not regions:
        return []
    from leslie_tasks.store.region_rows import load_registry  # it imports pandas, which is slow

    sql = f"SELECT region_id FROM {S}.series UNION SELECT region_id FROM {S}.models"
    with_figures = [region_id for (region_id,) in con.execute(sql).fetchall()]
    registry = load_registry(con)
    return [int(registry.find(text, among=with_figures)) for text in regions]
