"""The growth curves of regions that have totals but no model."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.horizon import round_years
from leslie_tasks.present.terminal.printing import print_table
from leslie_tasks.store.access import reading
from leslie_tasks.store.planning import Row, curves_without_model
from schemas.tables import SCHEMA
from schemas.vocabulary import POPULATION_MEASURES

_MOST_REGIONS = 3
_YEARS_AHEAD = 25  # without --until


def has_only_totals(db: Path | str, source_ids: Sequence[int] = ()) -> bool:
    """Of these sources, or without any, of all that is stored."""
    sql = f"""SELECT bool_and(measure = 'population_total') FROM {SCHEMA}.series
              WHERE list_contains(?, measure) AND (? OR source_id IN (SELECT unnest(?::INTEGER[])))"""
    with reading(db) as con:
        return bool(con.execute(sql, [list(POPULATION_MEASURES), not source_ids, list(source_ids)]).fetchall()[0][0])


def print_curves(db: Path | str, source_ids: Sequence[int] | None, until: int | None) -> None:
    """Those of these sources' regions, or of all."""
    with reading(db) as con:
        rows = curves_without_model(con, source_ids)
    regions = [list(own) for _, own in groupby(rows, lambda row: (row["dataset"], row["region_id"]))]
    for own in regions[:_MOST_REGIONS]:
        _print_region(own, until)
    if len(regions) > _MOST_REGIONS:
        print_line(say("run-curves-more", count=len(regions) - _MOST_REGIONS))
    print_line(say("run-curves-explained" if regions else "run-curves-need-two"))


def _print_region(rows: list[Row], until: int | None) -> None:
    first = rows[0]
    persons = {(row["curve"], row["year"]): row["persons"] for row in rows}
    rates = {row["curve"]: row["rate"] for row in rows}
    last = min(until or first["base_year"] + _YEARS_AHEAD, max(row["year"] for row in rows))
    table = [
        [year, *(say.number(persons.get((curve, year))) for curve in rates)]
        for year in round_years(first["base_year"], max(last, first["base_year"]))
    ]
    table.append([say.word("a year"), *(say.number(rate, "+.2%") for rate in rates.values())])
    print_table(say.words("year", *rates), table, say("run-curves-title", **first))
