"""What a view definition holds, and the SQL that every view of a model shares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from schemas.fields import FIELDS
from schemas.tables import SCHEMA
from schemas.vocabulary import POPULATION_MEASURES, USUAL_DAY, USUAL_MONTH

MODEL_COLUMNS = "m.dataset, r.region, m.method, m.scenario, m.base_year, m.is_current, m.is_latest, m.region_id"
_USUAL_DATE = f"make_date(s.year, {USUAL_MONTH}, {USUAL_DAY})"
COUNT_DATE = f"coalesce(s.reference_date, {_USUAL_DATE})"  # of a series aliased s
_ALL_AGES = r"^$|^(\?,)?0-.*(\+|-([7-9][0-9]|1[0-9][0-9]))$"  # a layout without ages, or from 0 to old age
# A series s that counts everybody. An earlier count times a constant is no evidence of rates, but has a sound total.
USABLE_COUNT = f"""s.is_current AND s.measure IN {POPULATION_MEASURES} AND regexp_matches(s.layout, '{_ALL_AGES}')
    AND (s.flag IS NULL OR s.flag = 'scaled-copy')"""


@dataclass(frozen=True)
class View:
    name: str
    description: str  # starts with what one row is
    sql: str
    notes: Mapping[str, str] = field(default_factory=dict)  # columns that FIELDS lacks, or that mean more here

    def describe(self, column: str) -> str:
        return self.notes.get(column) or FIELDS[column].description


def of_models(columns: str, rows: str, joins: str = "") -> str:
    """SQL for `columns` of `rows` (aliased t), with the columns that say which model they belong to."""
    return f"""
        SELECT t.model_id, {MODEL_COLUMNS}, {columns}
        FROM {rows} t
        JOIN {SCHEMA}.models m ON m.model_id = t.model_id
        JOIN {SCHEMA}.regions r ON r.region_id = m.region_id {joins}"""
