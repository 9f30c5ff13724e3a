"""The heading over a model that `show` or `explain` prints, and the list of other models that also match."""

from __future__ import annotations

from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.queries.choosing import ModelChoice
from leslie_tasks.present.queries.models import Row

_MOST_LISTED = 10
_DISTINGUISHING = ("dataset", "method", "scenario", "base_year")


def model_heading(model: Row, say: Language) -> list[p.Heading]:
    title = p.Heading(say("model-heading", **model) + "\n", "title")
    return [title, p.Heading(say("stale") + "\n", "warning")] if model["is_stale"] else [title]


def other_models(choice: ModelChoice, say: Language) -> list[p.Part]:
    """List the models that match but were not shown, with the columns in which the models differ."""
    if not choice.others:
        return []
    matching = [*choice.shown, *choice.others]
    columns = ["model_id", "region", *(name for name in _DISTINGUISHING if len({row[name] for row in matching}) > 1)]
    header = say.words(*(name.removesuffix("_id").replace("_", " ") for name in columns))
    rows = [[str(model[name]) for name in columns] for model in choice.others[:_MOST_LISTED]]
    left_out = len(choice.others) - len(rows)
    note = say("models-more", count=left_out) if left_out else ""
    table = p.PageTable("other-models", say("models-others"), header, rows, note)
    return [table, p.Text(say("models-choose", count=len(matching)))]
