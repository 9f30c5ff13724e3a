"""Several regions taken together: their totals in one table, their sum where they make one, and what they rest on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import key_years
from leslie_tasks.core.language import MISSING, Language
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.answer import roughly
from leslie_tasks.present.report.pages import Row, rows_of
from leslie_tasks.present.report.yearly_tables import UNCONTROLLED

_YEARS_ACROSS = 11
_FROM_PROJECTIONS = """SELECT count(DISTINCT model_id) AS number FROM model_findings
                       WHERE code = 'count-is-projection' AND model_id IN {these}"""
_CONTROLLED = """SELECT control_to, count(first_year) AS number FROM controls
                 WHERE model_id IN {these} GROUP BY ALL ORDER BY ALL"""
_TOTALS = """SELECT model_id, year, total,
                    year > base_year AND NOT is_controlled AND model_id IN (SELECT model_id FROM controls) AS is_loose
             FROM indicators WHERE model_id IN {{these}} AND year IN ({years})"""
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
    notices = [say("overview-from-projections", number=say.number(projected))] if projected else []
    for row in rows_of(con, _CONTROLLED, ids):
        counts = {"number": say.number(row["number"]), "all": say.number(len(rows))}
        notices.append(say("overview-controlled", dataset=row["control_to"], **counts))
    return notices


def totals_by_year(con: Connection, rows: Sequence[Row], names: Sequence[str], say: Language) -> p.PageTable:
    """For the years that most of the models show. A model that lacks a year has a dash."""
    [(usual, _)] = Counter(tuple(key_years(row)) for row in rows).most_common(1)
    years = p.spaced(usual, _YEARS_ACROSS)
    sql = _TOTALS.format(years=", ".join(map(str, years)))
    stored = {(r["model_id"], r["year"]): r for r in rows_of(con, sql, [row["model_id"] for row in rows])}
    cells = [[stored.get((row["model_id"], year)) for year in years] for row in rows]
    body = [[name, *(_sum([cell], say) for cell in line)] for name, line in zip(names, cells, strict=True)]
    has_total = _add_up(rows)
    if has_total:
        body.append([say("total"), *(_sum(column, say) for column in zip(*cells, strict=True))])
    notes = {"note-sum": has_total, "note-uncontrolled": any(cell["is_loose"] for cell in stored.values())}
    header, note = [say("region"), *map(str, years)], " ".join(say(key) for key, applies in notes.items() if applies)
    return p.PageTable("regions-by-year", say("table-regions-by-year"), header, body, note, has_total=has_total)


def _sum(cells: Sequence[Row | None], say: Language) -> str:
    known = [cell for cell in cells if cell]
    if len(known) < len(cells):
        return MISSING
    mark = UNCONTROLLED if any(cell["is_loose"] for cell in known) else ""
    return say.number(sum(cell["total"] for cell in known)) + mark
