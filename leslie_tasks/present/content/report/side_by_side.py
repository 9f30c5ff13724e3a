"""Several regions taken together: their sum, their totals in one table, and the notices that concern them all."""

from __future__ import annotations

from collections.abc import Sequence

from leslie_tasks.core.language import MISSING, Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import roughly
from leslie_tasks.present.content.report.yearly_tables import UNCONTROLLED
from leslie_tasks.present.queries.models import Row
from leslie_tasks.present.queries.overview import ModelGroup

_YEARS_ACROSS = 11
_SHARED_IN_A_SUM = ("dataset", "scenario", "sex", "level", "parent_id", "base_year", "horizon_year")


def _add_up(rows: Sequence[Row]) -> bool:
    """Whether these are different parts of one area, counted alike, so that their sum means something."""
    alike = all(len({row[column] for row in rows}) == 1 for column in _SHARED_IN_A_SUM)
    return alike and rows[0]["parent_id"] is not None and len({row["region_id"] for row in rows}) == len(rows)


def together(rows: Sequence[Row], say: Language) -> list[str]:
    """Return a sentence on the regions' sum, or none if they do not add up."""
    first = rows[0]
    if not _add_up(rows) or first["horizon_year"] == first["base_year"]:
        return []
    start, end = (roughly(sum(row[column] for row in rows), say) for column in ("base_total", "horizon_total"))
    years = {"year": first["base_year"], "horizon": first["horizon_year"]}
    who, number = say(f"who-{first['sex']}"), say.number(len(rows))
    return [say("overview-together", number=number, start=start, end=end, who=who, **years)]


def shared_notices(group: ModelGroup, say: Language) -> list[str]:
    """Say how many models rest on a projected count, and how many were scaled to an official series."""
    notices = []
    if group.from_projections:
        notices.append(say("overview-from-projections", number=say.number(group.from_projections)))
    for dataset, number in group.controlled.items():
        counts = {"number": say.number(number), "all": say.number(len(group.rows))}
        notices.append(say("overview-controlled", dataset=dataset, **counts))
    return notices


def totals_by_year(group: ModelGroup, names: Sequence[str], say: Language) -> p.PageTable:
    """List the totals in the years that most of the models show. A model that lacks a year has a dash."""
    rows, years = group.rows, p.spaced(group.years, _YEARS_ACROSS)
    cells = [[group.totals.get((row["model_id"], year)) for year in years] for row in rows]
    body = [[name, *(_sum([cell], say) for cell in line)] for name, line in zip(names, cells, strict=True)]
    has_total = _add_up(rows)
    if has_total:
        body.append([say("total"), *(_sum(column, say) for column in zip(*cells, strict=True))])
    is_marked = any(cell["is_uncontrolled"] for line in cells for cell in line if cell)
    notes = {"note-sum": has_total, "note-uncontrolled": is_marked}
    header, note = [say("region"), *map(str, years)], " ".join(say(key) for key, applies in notes.items() if applies)
    return p.PageTable("regions-by-year", say("table-regions-by-year"), header, body, note, has_total=has_total)


def _sum(cells: Sequence[Row | None], say: Language) -> str:
    known = [cell for cell in cells if cell]
    if len(known) < len(cells):
        return MISSING
    mark = UNCONTROLLED if any(cell["is_uncontrolled"] for cell in known) else ""
    return say.number(sum(cell["total"] for cell in known)) + mark
