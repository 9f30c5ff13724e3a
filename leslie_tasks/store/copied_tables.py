"""Yearbooks are made by copying a neighbour's, and sometimes its table stays."""

from __future__ import annotations

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding, finding
from schemas.tables import SCHEMA as S

# Each region and year that a source of the run gives, with the first other region that has the same figures.
_COPIES = f"""
    WITH counts AS (
        SELECT s.dataset, region_id, r.region, year, sex, digest, source_id, o.name, o.run_id,
               o.name ILIKE '%.pdf' AS is_book
        FROM {S}.series s JOIN {S}.sources o USING (source_id) JOIN {S}.regions r USING (region_id)
        WHERE s.is_current AND measure = 'population' AND layout <> '' AND series_total > 0)
    SELECT DISTINCT ON (new.region_id, new.year)
           new.source_id, new.region_id, new.name, new.region, new.year, old.name, old.region, old.year
    FROM counts new JOIN counts old USING (dataset, sex, digest)
    WHERE new.run_id = ? AND old.source_id < new.source_id AND old.region_id <> new.region_id
      AND (new.is_book OR old.is_book)
    ORDER BY new.region_id, new.year, old.source_id, old.region_id"""


def copied_tables(con: Connection, run_id: int) -> list[Finding]:
    """Findings for two regions with the same population by age, where one file is new and one of the two is a PDF."""
    if not con.execute(f"SELECT 1 FROM {S}.sources WHERE name ILIKE '%.pdf' LIMIT 1").fetchall():
        return []
    names = ("file", "region", "year", "other_file", "other", "other_year")
    return [
        finding("same-table-elsewhere", **dict(zip(names, details, strict=True))).about(
            source_id=source_id, region_id=region_id
        )
        for source_id, region_id, *details in con.execute(_COPIES, [run_id]).fetchall()
    ]
