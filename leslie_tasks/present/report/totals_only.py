"""The pages and the overview of regions that have totals without ages, and so growth curves but no model."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.horizon import ROUND, round_years
from leslie_tasks.core.language import Language
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.answer import roughly, worded
from leslie_tasks.present.report.growth_curves import curve_parts, persons_on
from leslie_tasks.present.report.outline import Outline
from leslie_tasks.present.report.overview import Line, Overview
from leslie_tasks.present.report.pages import CURVES, SOURCES, Row, rows_of, whereabouts
from leslie_tasks.present.report.provenance import command, load_commands, sources_table

_YEARS_AHEAD = 25  # without --until, to the next round year from there
_COLUMNS = {  # of the overview, each with its heading and its format
    "base_year": ("overview-base_year", "d"),
    "base_total": ("persons", ",.0f"),
    "horizon_year": ("overview-horizon_year", "d"),
    "arithmetic": ("curve-arithmetic", ",.0f"),
    "geometric": ("curve-compound", ",.0f"),
    "projected_growth": ("column-growth", "+.2%"),
}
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


def curve_rows(con: Connection, places: Sequence[tuple[str, int]]) -> list[Row]:
    """For each dataset and region, a row like the overview's, with its curves, sources and findings."""
    ids = [region_id for _, region_id in places]
    regions = {row["region_id"]: row for row in rows_of(con, _REGIONS, ids)}
    rows: dict[tuple[str, int], Row] = {
        (dataset, region_id): regions[region_id] | {"dataset": dataset, "anchor": f"curves-{number}"}
        for number, (dataset, region_id) in enumerate(places, 1)
    }
    for name, sql in (("curves", CURVES.format(regions="{these}")), ("sources", _SOURCES), ("findings", _FINDINGS)):
        for row in rows.values():
            row[name] = []
        for found in rows_of(con, sql, ids):
            if row := rows.get((found["dataset"], found["region_id"]), {}):
                row[name].append(found)
    until = {dataset: _until(con, dataset) for dataset in {dataset for dataset, _ in places}}
    return [row | _ends(row["curves"], until[row["dataset"]]) for row in rows.values()]


def _until(con: Connection, dataset: str) -> int | None:
    """What the dataset's latest run asked for."""
    return next((json.loads(text).get("until") for (text,) in con.execute(_LAST_ASKED, [dataset]).fetchall()), None)


def _ends(curves: list[Row], until: int | None) -> Row:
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


def curve_outlines(rows: Sequence[Row], say: Language) -> Iterator[Outline]:
    for row in rows:
        base, horizon = row["base_year"], row["horizon_year"]
        dataset = [] if row["dataset"] == "default" else [say("of-dataset", name=row["dataset"])]
        ends = {name: roughly(row[name], say) for name in ("base_total", "arithmetic", "geometric")}
        yield Outline(
            row["anchor"],
            row["region"],
            " · ".join([*whereabouts(row, say), say("from-year", year=base), *dataset]),
            [say("answer-curves", region=row["region"], year=base, horizon=horizon, **ends)],
            _key_figures(row, say),
            [say("totals-only-notice")],
            worded(row["findings"], ("error", "warning"), say),
            [p.Section(say("section-curves"), curve_parts(row["curves"], round_years(base, horizon), say))],
            [],
            p.Section(say("section-method"), [p.Text(say("method-curves"))]),
            _provenance(row, say),
        )


def _key_figures(row: Row, say: Language) -> list[tuple[str, str]]:
    return [
        (say.number(row["base_total"]), say("figure-persons", year=row["base_year"])),
        *((say.number(row[c]), f"{say(f'curve-{c}')}, {row['horizon_year']}") for c in ("arithmetic", "geometric")),
        (say.number(row["projected_growth"], "+.2%"), say("column-growth")),
    ]


def _provenance(row: Row, say: Language) -> p.Section:
    notes = worded(row["findings"], ("note",), say)
    run = command(["leslie", "run", "--direct"], {"dataset": row["dataset"], "until": row["horizon_year"]})
    parts: list[p.Part] = [sources_table(row["sources"], say), *([p.Bullets(say("notes"), notes)] if notes else [])]
    parts += [p.Text(say("curves-repeat")), p.Code([*load_commands(row["sources"]), run])]
    return p.Section(say("section-sources"), parts)


def curve_overview(rows: Sequence[Row], say: Language) -> Overview:
    header = [say(heading) for heading, _ in _COLUMNS.values()]
    lines, telling = [], ["region_code", "parent"]
    if len({row["dataset"] for row in rows}) > 1:
        telling.append("dataset")
    for row in rows:
        detail = " · ".join(filter(None, [row[column] for column in telling]))
        warnings = len({found["code"] for found in row["findings"] if found["severity"] != "note"})
        cells = [(row[column], say.number(row[column], form)) for column, (_, form) in _COLUMNS.items()]
        lines.append(Line(row["anchor"], row["region"], detail, warnings, cells))
    body = [[f"{line.region} {line.detail}".strip(), *(text for _, text in line.cells)] for line in lines]
    table = p.PageTable("comparison", say("table-comparison"), [say("region"), *header], body, say("note-curves"))
    sentence = say("overview-curves", number=say.number(len(rows)))
    return Overview([sentence], say("section-curves"), header, lines, table, [], [], [say("totals-only-notice")])
