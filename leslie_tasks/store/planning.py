"""Rows of the planning views, as the terminal and the reports show them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from duckdb import DuckDBPyConnection as Connection

from schemas.tables import SCHEMA as S

Row = dict[str, Any]


def components_between(con: Connection, model_id: int, years: Sequence[int]) -> list[Row]:
    """`components` of everybody in a model, summed from each of `years` to the next. They must be stored years."""
    sql = """
        SELECT sex, period.year, period.year_end, sum(births) AS births, sum(deaths) AS deaths,
               sum(net_migrants) AS net_migrants, sum(person_years) AS person_years,
               1000 * sum(births) / nullif(sum(person_years), 0) AS cbr,
               1000 * sum(deaths) / nullif(sum(person_years), 0) AS cdr,
               sum(imr * births) / nullif(sum(births), 0) AS imr
        FROM components c
        JOIN (SELECT unnest($starts::INTEGER[]) AS year, unnest($ends::INTEGER[]) AS year_end) period
          ON c.year >= period.year AND c.year_end <= period.year_end
        WHERE model_id = $model AND sex = (SELECT any_value(sex) FROM indicators WHERE model_id = $model)
        GROUP BY ALL ORDER BY period.year"""
    return _rows(con, sql, {"model": int(model_id), "starts": list(years[:-1]), "ends": list(years[1:])})


def curves_without_model(con: Connection, source_ids: Sequence[int] | None = None) -> list[Row]:
    """`growth_curves` of the regions that have no current model; given `source_ids`, of those sources' regions."""
    of_sources = "true" if source_ids is None else "source_id IN (SELECT unnest($sources::INTEGER[]))"
    sql = f"""
        FROM growth_curves
        ANTI JOIN (FROM {S}.models WHERE is_current) USING (dataset, region_id)
        SEMI JOIN (FROM {S}.series WHERE {of_sources}) USING (dataset, region_id)
        ORDER BY dataset, region, region_id, curve, year"""
    return _rows(con, sql, {} if source_ids is None else {"sources": list(source_ids)})


def _rows(con: Connection, sql: str, parameters: Row) -> list[Row]:
    rows: list[Row] = con.sql(sql, params=parameters or None).to_arrow_table().to_pylist()
    return rows
