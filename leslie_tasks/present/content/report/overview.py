"""The first page of a report on several regions or models: a table and charts that compare them."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import lambda1_text
from leslie_tasks.present.content.report.side_by_side import shared_notices, together, totals_by_year
from leslie_tasks.present.queries.models import Row
from leslie_tasks.present.queries.overview import ModelGroup

_MOST_BARS = 40
_DISTINGUISHING = ("dataset", "method", "scenario", "base_year")
_FORMS = {
    "base_year": "d",
    "base_total": ",.0f",
    "horizon_year": "d",
    "horizon_total": ",.0f",
    "projected_growth": "+.2%",
    "horizon_share_65_plus": ".1%",
    "lambda1": ".4f",
    "annual_growth": "+.2%",
    "nrr": ".3f",
    "momentum_closed": ".3f",
    "r0": ".3f",
    "momentum": ".3f",
}
_WITHOUT_MIGRATION, _WITH_MIGRATION = ("nrr", "momentum_closed"), ("r0", "momentum")


@dataclass
class OverviewRow:
    anchor: str
    region: str
    detail: str
    warnings: int
    cells: list[tuple[float | None, str]]  # each has a value to sort by and a text to show


@dataclass
class Overview:
    sentences: list[str]
    subtitle: str
    header: list[str]
    lines: list[OverviewRow]
    comparison: p.PageTable  # the lines, as a plain table
    tables: list[p.PageTable]
    charts: list[p.Chart]
    notices: list[str]


def overview(group: ModelGroup, say: Language) -> Overview:
    rows = group.rows
    varying = [name for name in (*_DISTINGUISHING, "horizon_year", "sex", "parent") if len({r[name] for r in rows}) > 1]
    columns = [name for name in _FORMS if not name.endswith("_year") or name in varying]
    is_closed = any(row["nrr"] is not None for row in rows)
    columns = [name for name in columns if name not in (_WITH_MIGRATION if is_closed else _WITHOUT_MIGRATION)]
    base = say("at-base") if "base_year" in varying else rows[0]["base_year"]
    horizon = say("at-horizon") if "horizon_year" in varying else rows[0]["horizon_year"]
    header = [say(f"overview-{name}", base=base, horizon=horizon) for name in columns]
    lines = [
        OverviewRow(
            row["anchor"], row["region"], _detail(row, varying, say), row["warnings"], _cells(row, columns, say)
        )
        for row in rows
    ]
    shared = [rows[0][name] for name in ("parent", "method") if name not in varying]
    shared += [
        say(f"of-{name}", name=rows[0][name])
        for name, usual in (("scenario", "baseline"), ("dataset", "default"))
        if name not in varying and rows[0][name] != usual
    ]
    names = _names(rows, say)
    labels = [
        name + (say("females-only-suffix") if row["sex"] == "female" else "")
        for name, row in zip(names, rows, strict=True)
    ]
    charts = [*_history(rows, say), _growth(rows, names, say), *_ageing(rows, names, say)]
    years_differ = "base_year" in varying or "horizon_year" in varying  # else the table by year has all the totals
    kept = [i for i, name in enumerate(columns) if years_differ or not name.endswith("_total")]
    body = [[label, *(line.cells[i][1] for i in kept)] for label, line in zip(labels, lines, strict=True)]
    note = f"{say('note-overview')} {say('note-nrr' if is_closed else 'note-r0')}"
    return Overview(
        _sentences(rows, names, say),
        " · ".join(filter(None, shared)),
        header,
        lines,
        p.PageTable("comparison", say("table-comparison"), [say("region"), *(header[i] for i in kept)], body, note),
        [totals_by_year(group, labels, say)] if group.totals else [],
        charts,
        shared_notices(group, say),
    )


def _cells(row: Row, columns: list[str], say: Language) -> list[tuple[float | None, str]]:
    return [(row[c], lambda1_text(row[c], say) if c == "lambda1" else say.number(row[c], _FORMS[c])) for c in columns]


def _detail(row: Row, varying: list[str], say: Language) -> str:
    words = [row[name] for name in ("parent", "dataset", "method", "scenario") if name in varying]
    code = row["level"] != "country" and row["region_code"]
    return " · ".join(filter(None, [code, *words, row["sex"] == "female" and say("females-only")]))


def _names(rows: list[Row], say: Language) -> list[str]:
    """Name each row by its region. Rows that share a name get what distinguishes them, such as the method."""
    namesakes: dict[str, list[Row]] = {}
    for row in rows:
        namesakes.setdefault(row["region"], []).append(row)
    distinguishing = {
        region: [name for name in ("parent", *_DISTINGUISHING) if len({row[name] for row in group}) > 1]
        for region, group in namesakes.items()
    }
    names = [", ".join([r["region"], *(str(r[c]) for c in distinguishing[r["region"]] if r[c])]) for r in rows]
    repeats = Counter(names)
    return [f"{n}, {say('model')} {r['model_id']}" if repeats[n] > 1 else n for n, r in zip(names, rows, strict=True)]


def _sentences(rows: list[Row], names: list[str], say: Language) -> list[str]:
    trends = Counter(row["trend"] for row in rows)
    counts = {trend: say.number(trends[trend]) for trend in ("growing", "shrinking")}
    one_each = len({row["region_id"] for row in rows}) == len(rows)
    things = say("regions" if one_each else "models")
    sentences = [*together(rows, say), say("overview-trends", number=say.number(len(rows)), things=things, **counts)]
    ends: dict[str, str] = {}
    for end, pick in (("low", min), ("high", max)):
        name, row = pick(zip(names, rows, strict=True), key=lambda pair: pair[1]["annual_growth"])
        ends |= {end: say.number(row["annual_growth"], "+.2%"), f"{end}_name": name}
    sentences.append(say("overview-range", **ends))
    if warned := sum(row["warnings"] > 0 for row in rows):
        sentences.append(say("overview-warned", number=say.number(warned)))
    return sentences


def _growth(rows: list[Row], names: list[str], say: Language) -> p.Chart:
    order = np.argsort([-row["annual_growth"] for row in rows], kind="stable").tolist()
    title = say("chart-growth")
    if len(order) > _MOST_BARS:
        order = order[: _MOST_BARS // 2] + order[-_MOST_BARS // 2 :]
        title += say("chart-growth-ends", number=_MOST_BARS // 2)
    percents = p.plotted((100 * rows[i]["annual_growth"] for i in order), 4)
    warned = [rows[i]["warnings"] > 0 for i in order]
    series = []
    for key, colour, flag in (("without-warning", p.BLUE, False), ("with-warning", p.ORANGE, True)):
        if flag in warned:
            lengths = [value if has == flag else None for value, has in zip(percents, warned, strict=True)]
            series.append(p.Series(say(key) if any(warned) else "", "bars", colour, lengths))
    return p.Chart("growth", title, "rows", say("percent-a-year"), "", series, [names[i] for i in order])


def _ageing(rows: list[Row], names: list[str], say: Language) -> list[p.Chart]:
    series = []
    for sex, colour in (("total", p.BLUE), ("female", p.ORANGE)):
        known = [i for i, row in enumerate(rows) if row["base_share_65_plus"] is not None and row["sex"] == sex]
        if known:
            x, y = (p.plotted((100 * rows[i][c] for i in known), 4) for c in ("base_share_65_plus", "annual_growth"))
            label = say(f"sex-{sex}") if any(row["sex"] == "female" for row in rows) else ""
            points = p.Series(label, "points", colour, y, x, names=[names[i] for i in known])
            points.marker = "circle" if sex == "total" else "triangle"
            series.append(points)
    if not series:
        return []
    return [p.Chart("ageing", say("chart-ageing"), "xy", say("axis-ageing"), say("axis-growth"), series)]


def _history(rows: list[Row], say: Language) -> list[p.Chart]:
    """Chart the long-run growth by base year, if there are few regions and some have several base years."""
    groups: dict[tuple[object, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault((row["region_id"], row["dataset"], row["method"], row["scenario"]), []).append(row)
    if len(groups) > len(p.PALETTE) or all(len({row["base_year"] for row in group}) < 2 for group in groups.values()):
        return []
    labels, series = _names([group[0] | {"base_year": None} for group in groups.values()], say), []
    for i, group in enumerate(groups.values()):
        years, growth = [r["base_year"] for r in group], p.plotted((100 * r["annual_growth"] for r in group), 4)
        series.append(p.Series(labels[i], "line", p.PALETTE[i], growth, years, dash=p.DASHES[i % len(p.DASHES)]))
        series.append(p.Series("", "points", p.PALETTE[i], growth, years))
    x_title = say("overview-base_year")
    return [p.Chart("history", say("chart-history"), "xy", x_title, say("axis-growth"), series, whole_x=True)]
