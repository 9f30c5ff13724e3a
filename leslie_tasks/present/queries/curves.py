"""The growth curves of regions that have totals without ages."""

from __future__ import annotations

import json
from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import ROUND
from leslie_tasks.present.queries.models import CURVES, SOURCES, Row, rows_of
from schemas.tables import SCHEMA
from schemas.vocabulary import POPULATION_MEASURES

_YEARS_AHEAD = 25  # Without --until, the horizon is the first round year at least this far ahead.
_REGIONS = """SELECT r.*, p.region AS parent FROM regions r LEFT JOIN regions p ON p.region_id = r.parent_id
              WHERE r.region_id IN {these}"""
_USED = """(SELECT DISTINCT dataset, region_id, source_id FROM observations
            WHERE measure = 'population_total' AND region_id IN {these}) used"""
_SOURCES = f"SELECT used.region_id, s.* FROM {_USED} JOIN {SOURCES} s USING (source_id) ORDER BY source_id"
_FINDINGS = f"""SELECT DISTINCT used.dataset, used.region_id, f.code, f.severity, f.message, f.wording, f.details
                FROM {_USED} JOIN findings f
                  ON f.source_id = used.source_id AND coalesce(f.region_id, used.region_id) = used.region_id
                ORDER BY f.code, f.message"""
_LAST_ASKED = """SELECT settings FROM runs WHERE json_extract_string(settings, 'dataset') = ?
                 ORDER BY run_id DESC LIMIT 1"""


def curve_rows(con: Connection, dataset_regions: Sequence[tuple[str, int]]) -> list[Row]:
    """Return a row for each pair of dataset and region_id, with its totals, curves, sources and findings."""
    ids = [region_id for _, region_id in dataset_regions]
    regions = {row["region_id"]: row for row in rows_of(con, _REGIONS, ids)}
    rows: dict[tuple[str, int], Row] = {
        (dataset, region_id): regions[region_id] | {"dataset": dataset, "anchor": f"curves-{number}"}
        for number, (dataset, region_id) in enumerate(dataset_regions, 1)
    }
    for name, sql in (("curves", CURVES.format(regions="{these}")), ("sources", _SOURCES), ("findings", _FINDINGS)):
        for row in rows.values():
            row[name] = []
        for found in rows_of(con, sql, ids):
            if row := rows.get((found["dataset"], found["region_id"]), {}):
                row[name].append(found)
    until = {dataset: _until(con, dataset) for dataset in {dataset for dataset, _ in dataset_regions}}
    return [row | _base_and_horizon(row["curves"], until[row["dataset"]]) for row in rows.values()]


def _until(con: Connection, dataset: str) -> int | None:
    """Return the --until of the dataset's latest run, if it had one."""
    return next((json.loads(text).get("until") for (text,) in con.execute(_LAST_ASKED, [dataset]).fetchall()), None)


def _base_and_horizon(curves: list[Row], until: int | None) -> Row:
    base = curves[0]["base_year"]
    arithmetic, geometric = persons_on(curves, "arithmetic"), persons_on(curves, "geometric")
    horizon = min(until, max(geometric)) if until and until > base else base + _YEARS_AHEAD + -base % ROUND
    return {
        "base_year": base,
        "base_total": geometric[base],
        "horizon_year": horizon,
        "arithmetic": arithmetic[horizon],
        "geometric": geometric[horizon],
        "projected_growth": next(row["rate"] for row in curves if row["curve"] == "geometric"),
    }


def persons_on(curves: Sequence[Row], name: str) -> dict[int, float]:
    """Return the persons on one curve, by year. Each row of `curves` lists its persons from its base year on."""
    [curve] = (row for row in curves if row["curve"] == name)
    return dict(enumerate(curve["persons"], curve["base_year"]))


def has_only_totals(con: Connection, source_ids: Sequence[int] = ()) -> bool:
    """Whether these sources give the population only as totals. Without `source_ids`, all sources are meant."""
    sql = f"""SELECT bool_and(measure = 'population_total') FROM {SCHEMA}.series
              WHERE list_contains(?, measure) AND (? OR source_id IN (SELECT unnest(?::INTEGER[])))"""
    return bool(con.execute(sql, [list(POPULATION_MEASURES), not source_ids, list(source_ids)]).fetchall()[0][0])
