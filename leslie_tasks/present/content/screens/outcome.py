"""What a run built: its models or, if its sources have only totals, their growth curves."""

from __future__ import annotations

from collections.abc import Sequence

from leslie_tasks.core.language import Language
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import lambda1_text
from leslie_tasks.present.content.report.totals_only import curve_section
from leslie_tasks.present.queries.models import Row

MOST_MODELS = 40
MOST_CURVE_REGIONS = 3


def models_built(summaries: Sequence[Row], model_count: int, say: Language) -> list[p.Part]:
    """Give a line to each of the `summaries`. They are the first of the run's `model_count` models."""
    header = say.words("model", "region", "method", "lambda1", "a year", "from", "persons", "to", "persons")
    rows = [
        [
            str(model["model_id"]),
            model["region"] + (f" ({say.word('females')})" if model["sex"] == "female" else ""),
            model["method"] + ("" if model["scenario"] == BASELINE else f", {model['scenario']}"),
            lambda1_text(model["lambda1"], say),
            say.number(model["annual_growth"], "+.2%"),
            str(model["base_year"]),
            say.number(model["base_total"]),
            str(model["horizon_year"]),
            say.number(model["horizon_total"]),
        ]
        for model in summaries
    ]
    table = p.PageTable("models", "", header, rows)
    return [table, p.Text(say("models-more", count=model_count - len(rows)))] if model_count > len(rows) else [table]


def growth_curves(rows: Sequence[Row], region_count: int, say: Language) -> list[p.ScreenPart]:
    """Show the report's curves for `rows`. They are the first of the `region_count` regions that have curves."""
    if not rows:
        return [p.Text(say("run-curves-need-two"))]
    parts: list[p.ScreenPart] = []
    for row in rows:
        parts += [p.Heading(say("run-curves-title", region=row["region"])), *curve_section(row, say).parts]
    if region_count > len(rows):
        parts.append(p.Text(say("run-curves-more", count=region_count - len(rows))))
    return [*parts, p.Code([say("run-curves-every-year")])]
