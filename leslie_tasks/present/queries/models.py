"""Stored models as plain rows, grouped into the pages of a report. Everything is read from the public views."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import key_years, shown_years
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.store.frames import chosen

Row = dict[str, Any]
_PAGES_AT_A_TIME = 200
# True of a finding which says that its model's life expectancy was not measured in the region. Models of the first
# release may lack the finding `standard-used`, but their finding `rate-sources` names the source of their mortality.
ASSUMED_MORTALITY = """(code = 'standard-used' OR CASE WHEN wording IN ('rate-sources', 'rate-sources-shaped')
    THEN json_extract_string(details, 'mortality') = 'the built-in standard' ELSE false END)"""
_CONTEXT = "EXCLUDE (dataset, region, method, scenario, base_year, is_current, is_latest, region_id)"

# The published totals of each model's region. A series that leaves out the young or the old does not give a total.
_COUNTS = """
    SELECT m.model_id, o.year, o.sex, sum(o.value) AS persons, bool_or(o.flag IS NOT NULL) AS is_rejected
    FROM models m JOIN observations o ON o.region_id = m.region_id AND o.dataset = m.dataset
    WHERE o.measure = 'population' AND m.model_id IN {these} GROUP BY ALL
    HAVING min(o.age_start) IS NULL
        OR (min(o.age_start) = 0 AND max(coalesce(o.age_end, 100)) FILTER (o.age_start IS NOT NULL) >= 70)"""
SOURCES = """(SELECT source_id, dataset, name, origin, sha256, hints, loaded_at::DATE::VARCHAR AS loaded,
                     source_id IN (SELECT source_id FROM findings WHERE details LIKE '%"folder name"%') AS needs_folder
              FROM sources)"""
CURVES = """SELECT dataset, region_id, curve, rate, from_year, from_persons, base_year, base_persons,
                   list(persons ORDER BY year) AS persons
            FROM growth_curves WHERE region_id IN {regions} GROUP BY ALL"""
_THEIR_REGIONS = "(SELECT region_id FROM models WHERE model_id IN {these})"
FOR_AGE_TABLES = ("indicators", "projections", "stable", "findings")
_QUERIES = {
    "indicators": f"SELECT * {_CONTEXT} FROM indicators WHERE model_id IN {{these}} ORDER BY year",
    "projections": """SELECT model_id, sex, year, list(persons ORDER BY age_start) AS persons FROM projections
                      WHERE model_id IN {these} GROUP BY ALL ORDER BY year""",
    "rates": f"SELECT * {_CONTEXT} FROM rates WHERE model_id IN {{these}} ORDER BY age_start",
    "harmonised": f"""SELECT * {_CONTEXT} FROM harmonised WHERE model_id IN {{these}}
                      ORDER BY measure <> 'population', measure, year, sex, age_start""",
    "matrix": "SELECT model_id, row_index, col_index, value FROM matrix WHERE model_id IN {these}",
    "polynomial": "SELECT model_id, power, coefficient FROM polynomial WHERE model_id IN {these} ORDER BY power DESC",
    "eigenvalues": f"SELECT * {_CONTEXT} FROM eigenvalues WHERE model_id IN {{these}} ORDER BY rank",
    "stable": f"SELECT * {_CONTEXT} FROM stable WHERE model_id IN {{these}} ORDER BY age_start",
    "findings": f"""SELECT * {_CONTEXT}, {ASSUMED_MORTALITY} AS assumes_mortality FROM model_findings
                    WHERE model_id IN {{these}} ORDER BY code, message""",
    "sources": f"""SELECT DISTINCT l.model_id, s.* FROM lineage l JOIN {SOURCES} s USING (source_id)
                   WHERE l.model_id IN {{these}} ORDER BY s.source_id""",
    "counts": _COUNTS,
    "components": f"""SELECT * {_CONTEXT} FROM components SEMI JOIN indicators USING (model_id, sex)
                      WHERE model_id IN {{these}} ORDER BY year""",
    "bonus": f"SELECT * {_CONTEXT} FROM demographic_bonus WHERE model_id IN {{these}}",
    "controls": f"SELECT * {_CONTEXT} FROM controls WHERE model_id IN {{these}}",
    "transients": f"SELECT * {_CONTEXT} FROM transients WHERE model_id IN {{these}}",
    "harvests": f"SELECT * {_CONTEXT} FROM harvests WHERE model_id IN {{these}} ORDER BY age_start",
    "curves": f"""SELECT m.model_id, c.* FROM ({CURVES.format(regions=_THEIR_REGIONS)}) c
                  JOIN models m USING (dataset, region_id) WHERE m.model_id IN {{these}}""",
}
_MODELS = """
    SELECT m.*, p.region AS parent, u.code_version, u.started_at::DATE::VARCHAR AS built, u.settings AS asked
    FROM models m JOIN runs u USING (run_id) JOIN regions r ON r.region_id = m.region_id
    LEFT JOIN regions p ON p.region_id = r.parent_id WHERE m.model_id IN {these}"""


@dataclass
class Model:
    """One model with its rows of each view. `model["lambda1"]` reads a column of the view `models`."""

    row: Row
    indicators: list[Row]
    projections: list[Row]  # a sex in a year, with persons as a list by class
    rates: list[Row]
    harmonised: list[Row]
    matrix: list[Row]
    polynomial: list[Row]
    eigenvalues: list[Row]
    stable: list[Row]
    findings: list[Row]
    sources: list[Row]
    counts: list[Row]  # every published total of the region, used or not
    components: list[Row]  # for both sexes together, or for females if the model has only them
    bonus: list[Row]  # this and the next two have one row or none
    controls: list[Row]
    transients: list[Row]
    harvests: list[Row]
    curves: list[Row]  # a growth curve of the region, with persons as a list by year

    def __getitem__(self, column: str) -> Any:
        return self.row[column]

    @property
    def females_only(self) -> bool:
        return bool(self.indicators[0]["sex"] == "female")

    @cached_property
    def shown(self) -> list[Row]:
        """The indicators of the years that tables list, from the base year to the horizon."""
        years = set(shown_years(self.row))
        return [row for row in self.indicators if row["year"] in years]

    @property
    def key_years(self) -> list[int]:
        """The years of a table that has a column for each year."""
        return [year for year in key_years(self.row) if any(row["year"] == year for row in self.shown)]

    @property
    def path(self) -> list[Row]:
        """The indicators of every stored year up to the horizon."""
        return [row for row in self.indicators if row["year"] <= self.shown[-1]["year"]]

    @cached_property
    def uncontrolled_years(self) -> set[int]:
        """The projected years that --control-to did not reach."""
        return {row["year"] for row in self.indicators[1:] if not row["is_controlled"]} if self.controls else set()

    @property
    def mortality_is_assumed(self) -> bool:
        return any(row["assumes_mortality"] for row in self.findings)

    def has_finding(self, code: str) -> bool:
        return any(row["code"] == code for row in self.findings)

    @cached_property
    def persons(self) -> dict[str, dict[int, Array]]:
        """Persons in each class, by sex and then by year. The sexes are in the order that BPS prints them."""
        by_sex = {
            sex: {row["year"]: np.array(row["persons"]) for row in self.projections if row["sex"] == sex}
            for sex in ("male", "female", "total")
        }
        return {sex: by_year for sex, by_year in by_sex.items() if by_year}

    def rate(self, name: str, sex: str | None = None) -> Array:
        return np.array([row[name] for row in self.rates if row["sex"] == (sex or self["sex"])], dtype=float)


@dataclass
class Page:
    """One region, dataset, method and base year. The first model is shown in full, other scenarios beside it."""

    models: list[Model]

    @property
    def main(self) -> Model:
        return self.models[0]


def model_anchor(model_id: int) -> str:
    """Return the name by which links and folders refer to the model's page."""
    return f"model-{model_id}"


def page_ids(models: pd.DataFrame) -> list[list[int]]:
    """Group the models into pages, with the baseline first. A second version of a scenario starts a new page."""
    pages: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    seen: Counter[tuple[Any, ...]] = Counter()
    columns = ["model_id", "scenario", "dataset", "region_id", "method", "base_year"]
    for model_id, scenario, *key in models[columns].itertuples(index=False):
        page = pages[*key, seen[*key, scenario]]
        page.insert(0 if scenario == "baseline" else len(page), int(model_id))
        seen[*key, scenario] += 1
    return list(pages.values())


def rows_of(con: Connection, sql: str, ids: Sequence[int]) -> list[Row]:
    """Run `sql`, in which `{these}` stands for a subquery that lists `ids`."""
    with chosen(con, ids) as these:
        result = con.execute(sql.format(these=these))
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def read_pages(con: Connection, ids: Sequence[Sequence[int]], only: Sequence[str] = ()) -> Iterator[Page]:
    """Read the pages whose models `ids` lists. `only` names the fields of each Model to fill; the default is all."""
    for start in range(0, len(ids), _PAGES_AT_A_TIME):
        batch = ids[start : start + _PAGES_AT_A_TIME]
        wanted = [model_id for page in batch for model_id in page]
        models = {row["model_id"]: Model(row, **{n: [] for n in _QUERIES}) for row in rows_of(con, _MODELS, wanted)}
        for name in only or _QUERIES:
            for row in rows_of(con, _QUERIES[name], wanted):
                getattr(models[row["model_id"]], name).append(row)
        yield from (Page([models[model_id] for model_id in page]) for page in batch)


def read_model(con: Connection, model_id: int) -> Model:
    [page] = read_pages(con, [[model_id]])
    return page.main
