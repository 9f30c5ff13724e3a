"""The pages and the overview of regions that have only totals. Without ages they have growth curves, but no model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from leslie_tasks.core.horizon import round_years
from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import roughly, worded
from leslie_tasks.present.content.report.growth_curves import curve_parts
from leslie_tasks.present.content.report.outline import Outline
from leslie_tasks.present.content.report.overview import Overview, OverviewRow
from leslie_tasks.present.content.report.provenance import command, load_commands, sources_table
from leslie_tasks.present.content.report.subtitles import location
from leslie_tasks.present.queries.models import Row

_COLUMNS = {  # of the overview, each with its heading and its format
    "base_year": ("overview-base_year", "d"),
    "base_total": ("persons", ",.0f"),
    "horizon_year": ("overview-horizon_year", "d"),
    "arithmetic": ("curve-arithmetic", ",.0f"),
    "geometric": ("curve-compound", ",.0f"),
    "projected_growth": ("column-growth", "+.2%"),
}


def curve_outlines(rows: Sequence[Row], say: Language) -> Iterator[Outline]:
    """Yield a page for each row of `queries.curves.curve_rows`."""
    for row in rows:
        base, horizon = row["base_year"], row["horizon_year"]
        dataset = [] if row["dataset"] == "default" else [say("of-dataset", name=row["dataset"])]
        ends = {name: roughly(row[name], say) for name in ("base_total", "arithmetic", "geometric")}
        yield Outline(
            row["anchor"],
            row["region"],
            " · ".join([*location(row, say), say("from-year", year=base), *dataset]),
            [say("answer-curves", region=row["region"], year=base, horizon=horizon, **ends)],
            _key_figures(row, say),
            [say("totals-only-notice")],
            worded(row["findings"], ("error", "warning"), say),
            [curve_section(row, say)],
            [],
            p.Section(say("section-method"), [p.Text(say("method-curves"))]),
            _provenance(row, say),
        )


def curve_section(row: Row, say: Language) -> p.Section:
    years = round_years(row["base_year"], row["horizon_year"])
    return p.Section(say("section-curves"), curve_parts(row["curves"], years, say))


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
    lines, distinguishing = [], ["region_code", "parent"]
    if len({row["dataset"] for row in rows}) > 1:
        distinguishing.append("dataset")
    for row in rows:
        detail = " · ".join(filter(None, [row[column] for column in distinguishing]))
        warnings = len({found["code"] for found in row["findings"] if found["severity"] != "note"})
        cells = [(row[column], say.number(row[column], form)) for column, (_, form) in _COLUMNS.items()]
        lines.append(OverviewRow(row["anchor"], row["region"], detail, warnings, cells))
    body = [[f"{line.region} {line.detail}".strip(), *(text for _, text in line.cells)] for line in lines]
    table = p.PageTable("comparison", say("table-comparison"), [say("region"), *header], body, say("note-curves"))
    sentence = say("overview-curves", number=say.number(len(rows)))
    return Overview([sentence], say("section-curves"), header, lines, table, [], [], [say("totals-only-notice")])
