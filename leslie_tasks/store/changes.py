"""What changed in the store between the end of one run and the end of a later one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.store.access import reading
from schemas.tables import SCHEMA as S

Row = dict[str, Any]
ROWS_IN_SUMMARY = 20

_SERIES = "dataset, region_id, measure, sex, year"
_REQUEST = "dataset, region_id, scenario, asked"  # `asked` is the --method that was given, which may be auto


@dataclass
class Changes:
    """The lists hold the largest changes first, up to a limit; the counts cover them all."""

    from_run: int
    to_run: int
    counts: dict[str, dict[str, int]] = field(default_factory=dict)  # of each list's rows, by `change`
    sources: list[Row] = field(default_factory=list)  # loaded or retracted
    series: list[Row] = field(default_factory=list)  # added, revised or withdrawn
    figures: list[Row] = field(default_factory=list)  # of the revised series
    models: list[Row] = field(default_factory=list)  # new, changed or withdrawn
    pruned: bool = False  # models that would be compared may have been dropped since

    def __bool__(self) -> bool:
        return any(self.counts.values())


def dataset_names(con: Connection) -> list[str]:
    return [name for (name,) in con.execute(f"SELECT DISTINCT dataset FROM {S}.sources ORDER BY 1").fetchall()]


def changes_of_run(db: Path | str, run_id: int, monitor: Monitor | None = None) -> Changes:
    with reading(db, monitor) as con:
        return changes_between(con, run_id - 1, run_id)


def runs_to_compare(con: Connection, first: int | None, second: int | None) -> tuple[int, int]:
    """Check the two runs, or choose them.

    By default the second is the last run that changed something, and the first is the last before it that modelled.
    """
    last = con.execute(f"SELECT max(run_id) FROM {S}.runs").fetchall()[0][0]
    if last is None:
        raise LeslieError(Message("diff-no-runs"))
    if first is None:
        second = con.execute(
            f"""SELECT coalesce(max(run_id), {last}) FROM (
                    SELECT coalesce(retracted_run_id, run_id) AS run_id FROM {S}.sources UNION ALL
                    SELECT p.run_id FROM {S}.model_requests p JOIN {S}.models USING (model_id)
                    QUALIFY model_id IS DISTINCT FROM
                            lag(model_id) OVER (PARTITION BY {_REQUEST}, base_year ORDER BY p.run_id))"""
        ).fetchall()[0][0]
        first = con.execute(f"SELECT max(run_id) FROM {S}.model_requests WHERE run_id < {second}").fetchall()[0][0] or 0
    second = last if second is None else second
    for run_id in (first, second):
        if not 0 <= run_id <= last:
            raise LeslieError(Message("diff-no-such-run", run=run_id, last=last))
    if first > second:
        raise UsageError(Message("diff-order", earlier=second, later=first))
    return first, second


def changes_between(
    con: Connection,
    first: int,
    second: int,
    limit: int = ROWS_IN_SUMMARY,
    datasets: Sequence[str] = (),
    region_ids: Sequence[int] = (),
) -> Changes:
    """Run 0 is the empty store. A `limit` of 0 lists everything."""
    changes = Changes(first, second)
    wanted = "true"
    for column, values in (("dataset", datasets), ("region_id", region_ids)):
        if values:
            con.execute(f"CREATE OR REPLACE TEMP TABLE wanted_{column} AS SELECT unnest(?)", [list(values)])
            wanted += f" AND {column} IN (FROM wanted_{column})"
    between = f"BETWEEN {first + 1} AND {second}"
    con.execute(
        f"""CREATE OR REPLACE TEMP TABLE touched_series AS
            SELECT source_id, {_SERIES} FROM {S}.series WHERE {wanted} AND source_id IN (
                SELECT source_id FROM {S}.sources WHERE run_id {between} OR retracted_run_id {between})"""
    )
    tables = {
        "sources": _sources(between),
        "series": _series(first, second),
        "figures": _FIGURES,
        "models": _models(first, second, wanted),
    }
    for name, sql in tables.items():
        con.execute(f"CREATE OR REPLACE TEMP TABLE changed_{name} AS {sql}")
        counts = con.execute(f"SELECT change, count(*) FROM changed_{name} GROUP BY 1 ORDER BY 1").fetchall()
        changes.counts[name] = dict(counts)
        if counts:
            cursor = con.execute(_LISTINGS[name].format(limit=f"LIMIT {limit}" if limit else ""))
            columns = [column[0] for column in cursor.description]
            setattr(changes, name, [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()])
    changes.pruned = bool(con.execute(f"FROM {S}.runs WHERE command = 'prune' AND run_id > {first + 1}").fetchall())
    return changes


def _sources(between: str) -> str:
    return f"""
        SELECT source_id, name, dataset, CASE WHEN run_id {between} AND retracted_run_id {between}
               THEN 'loaded and retracted' WHEN run_id {between} THEN 'loaded' ELSE 'retracted' END AS change
        FROM {S}.sources SEMI JOIN touched_series USING (source_id)"""


def _series(first: int, second: int) -> str:
    def current_after(run_id: int) -> str:
        """Select the series that were current after that run, by the rule of store.sources.settle_revisions."""
        return f"""FROM versions WHERE run_id <= {run_id} AND coalesce(retracted_run_id > {run_id}, true)
                   QUALIFY row_number() OVER (PARTITION BY {_SERIES} ORDER BY has_ages DESC, series_id DESC) = 1"""

    return f"""
        WITH versions AS MATERIALIZED (
            SELECT s.*, o.run_id, o.retracted_run_id FROM (
                SELECT series_id, source_id, {_SERIES}, digest, series_total, layout <> '' AS has_ages
                FROM {S}.series SEMI JOIN touched_series USING ({_SERIES})) s
            JOIN {S}.sources o USING (source_id))
        SELECT {_SERIES}, CASE WHEN a.digest IS NULL THEN 'added' WHEN b.digest IS NULL THEN 'withdrawn'
                               ELSE 'revised' END AS change,
               a.series_id AS series_before, b.series_id AS series_after,
               a.series_total AS total_before, b.series_total AS total_after
        FROM ({current_after(first)}) a FULL JOIN ({current_after(second)}) b USING ({_SERIES})
        WHERE a.digest IS DISTINCT FROM b.digest"""


def _figures_of(side: str) -> str:
    return f"""(SELECT {_SERIES}, coalesce(age_start, -1) AS age_from, coalesce(age_end, -1) AS age_to, value
                FROM {S}.figures f JOIN changed_series c ON f.series_id = c.{side} WHERE change = 'revised')"""


# The same figure may differ in its last bits when one source gives it in thousands.
_FIGURES = f"""
    SELECT {_SERIES}, nullif(age_from, -1) AS age_start, nullif(age_to, -1) AS age_end, 'changed' AS change,
           a.value AS value_before, b.value AS value_after
    FROM {_figures_of("series_before")} a FULL JOIN {_figures_of("series_after")} b USING ({_SERIES}, age_from, age_to)
    WHERE coalesce(abs(a.value - b.value) > 1e-13 * abs(a.value), true)"""


def _models(first: int, second: int, wanted: str) -> str:
    """Pair each old model with the new model for the same request, such as `auto` for one region.

    The two are paired even if a new count has changed the method or the base year.
    """

    def models_after(run_id: int) -> str:
        return f"""
            SELECT *, if(base_year < max(base_year) OVER (PARTITION BY {_REQUEST}), base_year, 0) AS earlier_base_year
            FROM (FROM asked WHERE run_id <= {run_id} AND coalesce(withdrawn > {run_id}, true)
                  QUALIFY run_id = max(run_id) OVER (PARTITION BY {_REQUEST}))"""

    between = f"BETWEEN {first + 1} AND {second}"
    return f"""
        WITH withdrawals AS MATERIALIZED (
            SELECT model_id, min(retracted_run_id) AS withdrawn FROM {S}.sources
            JOIN {S}.series USING (source_id) JOIN {S}.inputs USING (series_id)
            WHERE retracted_run_id IS NOT NULL GROUP BY 1),
        asked AS MATERIALIZED (
            SELECT DISTINCT p.run_id, model_id, {_REQUEST}, method, base_year, lambda1, withdrawn
            FROM {S}.model_requests p JOIN {S}.models USING (model_id) LEFT JOIN withdrawals USING (model_id)
            WHERE {wanted} AND region_id IN (SELECT region_id FROM {S}.models WHERE model_id IN (
                SELECT model_id FROM {S}.model_requests WHERE run_id {between}
                UNION SELECT model_id FROM withdrawals WHERE withdrawn {between}))),
        old AS MATERIALIZED ({models_after(first)}), new AS MATERIALIZED ({models_after(second)})
        SELECT DISTINCT dataset, region_id, scenario,
               CASE WHEN a.model_id IS NULL THEN 'new' WHEN b.model_id IS NULL THEN 'withdrawn'
                    ELSE 'changed' END AS change,
               a.model_id AS model_before, b.model_id AS model_after,
               a.method AS method_before, b.method AS method_after,
               a.base_year AS base_year_before, b.base_year AS base_year_after,
               a.lambda1 AS lambda1_before, b.lambda1 AS lambda1_after
        FROM old a FULL JOIN new b USING ({_REQUEST}, earlier_base_year)
        WHERE a.model_id IS DISTINCT FROM b.model_id
          AND (a.model_id IS NOT NULL OR b.model_id NOT IN (SELECT model_id FROM old))
          AND (b.model_id IS NOT NULL OR a.model_id NOT IN (SELECT model_id FROM new))
          AND (b.model_id IS NULL OR a.model_id IS NOT NULL OR b.run_id > {first})"""


def _relative(name: str) -> str:
    return (
        f"abs({name}_after - {name}_before) / greatest(abs({name}_before), abs({name}_after), 1e-300) DESC NULLS LAST"
    )


_LISTINGS = {
    "sources": "FROM changed_sources ORDER BY source_id {limit}",
    "series": f"""
        SELECT region, c.* EXCLUDE (series_before, series_after)
        FROM changed_series c JOIN {S}.regions USING (region_id)
        ORDER BY change = 'added', {_relative("total")}, region, {_SERIES} {{limit}}""",
    "figures": f"""
        SELECT region, c.* EXCLUDE (change) FROM changed_figures c JOIN {S}.regions USING (region_id)
        ORDER BY {_relative("value")}, region, {_SERIES}, age_start, age_end {{limit}}""",
    # Persons are compared in the last year that both models reach, and only where both count the same sexes.
    "models": f"""
        WITH shown AS MATERIALIZED (
            SELECT row_number() OVER (ORDER BY change = 'new', {_relative("lambda1")}, region, model_after,
                                      model_before) AS position, region, c.*
            FROM changed_models c JOIN {S}.regions USING (region_id) ORDER BY position {{limit}}),
        totals AS MATERIALIZED (
            SELECT model_id, year, sex, total FROM {S}.indicators
            WHERE model_id IN (SELECT model_before FROM shown UNION SELECT model_after FROM shown)),
        a AS (SELECT position, year, sex, total FROM shown JOIN totals ON model_id = model_before),
        b AS (SELECT position, year, sex, total FROM shown JOIN totals ON model_id = model_after),
        compared AS (
            SELECT position, year, sex, a.total AS persons_before, b.total AS persons_after
            FROM a FULL JOIN b USING (position, year, sex) QUALIFY row_number() OVER (PARTITION BY position
                ORDER BY b.total IS NOT NULL DESC, a.total IS NOT NULL DESC, year DESC) = 1)
        SELECT * EXCLUDE (position) FROM shown LEFT JOIN compared USING (position) ORDER BY position""",
}
