"""The phrases under a page's title, which say where its region lies and which model it shows."""

from __future__ import annotations

from leslie_tasks.core.language import Language
from leslie_tasks.present.queries.models import Model, Row


def location(region: Row, say: Language) -> list[str]:
    """Return the region's parent and its code, where it has them. The country's code, 0, is left out."""
    code = (region["region_code"] or "").lstrip("0") and say("of-code", code=region["region_code"])
    return [text for text in (region["parent"], code) if text]


def describe(model: Model, say: Language) -> str:
    """Say what distinguishes this model from other models of its region."""
    parts = [model["method"], say("from-year", year=model["base_year"])]
    if model["scenario"] != "baseline":
        parts.append(say("of-scenario", name=model["scenario"]))
    if model["dataset"] != "default":
        parts.append(say("of-dataset", name=model["dataset"]))
    return ", ".join(parts)
