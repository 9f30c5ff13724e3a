"""`leslie compare`: the models ranked in a table, and the reasons why two of them differ in lambda1."""

from __future__ import annotations

from typing import Any

import pandas as pd

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import lambda1_text
from leslie_tasks.present.queries.lambda_split import Split
from leslie_tasks.present.queries.ranking import SORTS

ROWS_SHOWN = 40
_DISTINGUISHING = ("dataset", "method", "scenario", "base_year", "step_years")


def ranking_parts(rows: pd.DataFrame, limit: int, sort: str, say: Language) -> list[p.Part]:
    """Show the first `limit` rows of `queries.ranking.ranking`, with notes on how to read them."""
    year, shown = rows["year"].iloc[0], rows.head(limit)
    varying = [name for name in _DISTINGUISHING if rows[name].nunique() > 1]
    namesakes = rows.groupby("region")["region_id"].transform("nunique") > 1
    females = rows["sex"] == "female"
    figures = _figures(rows, sort, say.word("base") if "base_year" in varying else rows["base_year"].iloc[0], year, say)
    cells = [
        [
            say.number(row["rank"], "d"),
            str(row["model_id"]),
            row["region"]
            + (f" ({row['region_code']})" if namesakes[index] and pd.notna(row["region_code"]) else "")
            + (f" ({say.word('females')})" if females[index] and not females.all() else "")
            + (" !" if pd.notna(row["warnings"]) else ""),
            *(str(row[name]) for name in varying),
            lambda1_text(row["lambda1"], say),
            *(say.number(row[column], form) for column, (_, form) in figures.items()),
        ]
        for index, row in shown.iterrows()
    ]
    shared = [
        f"{say.word(name.replace('_', ' '))} {rows[name].iloc[0]}" for name in _DISTINGUISHING if name not in varying
    ]
    title = "; ".join([say("compare-title", count=len(rows), sort=say.word(sort)), *shared])
    header = say.words("rank", "model", "region", *(name.split("_")[0] for name in varying))
    header += ["lambda1", *(heading for heading, _ in figures.values())]
    title += f"; {say('females-only')}" if females.all() else ""
    remarks = {
        say("compare-more", count=len(rows) - limit): len(rows) > limit,
        say("compare-warnings"): shown["warnings"].notna().any(),
        say("compare-with-migration"): "r0" in figures,
        say("compare-steps"): "step_years" in varying,
        say("compare-blank", year=year): shown["total"].isna().any(),
        say("compare-interpolated", year=year): shown["is_interpolated"].any(),
    }
    notes = [p.Text(text) for text, applies in remarks.items() if applies]
    return [p.PageTable("ranking", title, header, cells), *notes]


def _figures(rows: pd.DataFrame, sort: str, base: Any, year: int, say: Language) -> dict[str, tuple[str, str]]:
    """Return each column's heading and format. If some model has no NRR, the R0 and momentum of L are used."""
    closed = {"nrr": ("NRR", ".3f"), "momentum_closed": ("momentum", ".3f")}
    of_matrix = {"r0": ("R0*", ".3f"), "momentum": ("momentum*", ".3f")}
    has_closed = rows["nrr"].notna().all() and SORTS[sort] not in of_matrix
    return {
        "annual_growth": (say.word("a year"), "+.2%"),
        **(closed if has_closed or SORTS[sort] in closed else of_matrix),
        "base_total": (f"{say.word('persons')} {base}", ",.0f"),
        "total": (f"{say.word('persons')} {year}", ",.0f"),
        "change": (say.word("change"), "+.1%"),
        "share_65_plus": (f"65+ {year}", ".1%"),
    }


def split_parts(found: Split, say: Language) -> list[p.Part]:
    first, second, classes = found.first, found.second, found.classes
    names = [name for name in ("region", *_DISTINGUISHING) if first[name] != second[name]]
    start, end = (", ".join([f"model {m['model_id']}", *(str(m[name]) for name in names)]) for m in (first, second))
    labels = [age_label(row.age_start, row.age_end) for row in classes.itertuples()]
    columns = [f"{part}_{rate}" for rate in "ab" for part in ("first", "second", "from")]
    rows = [
        [age, *(say.number(row[column], "+.6f" if column.startswith("from") else ".4f") for column in columns)]
        for age, row in zip(labels, classes.to_dict("records"), strict=True)
    ]
    fertility, survival = classes["from_a"].sum(), classes["from_b"].sum()
    rows.append([say.word("all"), "", "", say.number(fertility, "+.6f"), "", "", say.number(survival, "+.6f")])
    header = say.words("age", "first a", "second a", "from fertility", "first b", "second b", "from survival")
    table = p.PageTable("split", say("split-title", first=start, second=end), header, rows)
    sentences = [say("split-sum", first=first["lambda1"], second=second["lambda1"], a=fertility, b=survival)]
    parts = {"fertility": classes["from_a"].abs(), "survival": classes["from_b"].abs()}
    rate = max(parts, key=lambda name: parts[name].max())
    if parts[rate].max() > 0:
        sentences.append(say("split-largest", rate=say.word(rate), ages=labels[parts[rate].argmax()]))
    return [table, p.Text(" ".join([*sentences, say("split-older")]))]
