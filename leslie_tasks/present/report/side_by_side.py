"""Several regions taken together: their totals in one table, their sum where they make one, and what they rest on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import key_years
from leslie_tasks.core.language import Language
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.answer import roughly
from leslie_tasks.present.report.pages import Row, rows_of

_YEARS_ACROSS = 11
_FROM_PROJECTIONS = """SELECT count(DISTINCT model_id) AS number FROM model_findings
                       WHERE code = 'count-is-projection' AND model_id IN {these}"""
_SHARED_IN_A_SUM = ("dataset", "scenario", "sex", "level", "parent_id", "base_year", "horizon_year")


def _add_up(rows: Sequence[Row]) -> bool:
    """Whether these are different parts of one area, counted alike, so that their sum means something."""
    alike = all(len({row[column] for row in rows}) == 1 for column in _SHARED_IN_A_SUM)
    return alike and rows[0]["parent_id"] is not None and len({row["region_id"] for row in rows}) == len(rows)


def together(rows: Sequence[Row], say: Language) -> list[str]:
    """A sentence on their sum, if they have one."""
    first = rows[0]
    if not _add_up(rows) or first["horizon_year"] == first["base_year"]:
        return []
    start, end = (roughly(sum(row[column] for row in rows), say) for column in ("base_total", "horizon_total"))
    years = {"year": first["base_year"], "horizon": first["horizon_year"]}
    who, number = say(f"who-{first['sex']}"), say.number(len(rows))
    return [say("overview-together", number=number, start=start, end=end, who=who, **years)]


def shared_notices(con: Connection, rows: Sequence[Row], say: Language) -> list[str]:
    """What the figures rest on, where the regions' own pages say that it is not the usual."""
    ids = [row["model_id"] for row in rows]
    projected = rows_of(con, _FROM_PROJECTIONS, ids)[0]["number"]
    return [say("overview-from-projections", number=say.number(projected))] if projected else []


def totals_by_year(con: Connection, rows: Sequence[Row], names: Sequence[str], say: Language) -> p.PageTable:
    """For the years that most of the models show. A model that lacks a year has a dash."""
    [(usual, _)] = Counter(tuple(key_years(row)) for row in rows).most_common(1)
    years = p.spaced(usual, _YEARS_ACROSS)
    listed = ", ".join(map(str, years))
    sql = f"SELECT model_id, year, total FROM indicators WHERE model_id IN {{these}} AND year IN ({listed})"
    stored = {(r["model_id"], r["year"]): r["total"] for r in rows_of(con, sql, [row["model_id"] for row in rows])}
    totals = [[stored.get((row["model_id"], year)) for year in years] for row in rows]
    labels, has_total = list(names), _add_up(rows)
    if has_total:
        labels.append(say("total"))
        totals.append([None if None in column else sum(column) for column in zip(*totals, strict=True)])
    body = [[label, *map(say.number, values)] for label, values in zip(labels, totals, strict=True)]
    header, note = [say("region"), *map(str, years)], say("note-sum") if has_total else ""
    return p.PageTable("regions-by-year", say("table-regions-by-year"), header, body, note, has_total=has_total)
