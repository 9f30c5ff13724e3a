"""`leslie demo`: the five studies, as published and by `auto`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import PageTable
from leslie_tasks.present.queries.models import Row


def demo_tables(models: Sequence[Row], studies: Mapping[str, Row], say: Language) -> list[PageTable]:
    """`models` come from `queries.runs.study_models`, and `studies` hold the published figures by dataset."""
    by_classic = {model["dataset"]: model for model in models if not model["is_auto"]}
    by_auto = {model["dataset"]: model for model in models if model["is_auto"]}
    lambdas, warnings = [], []
    for name, study in studies.items():
        if name in by_classic and name in by_auto:
            classic, auto = by_classic[name], by_auto[name]
            published = say.number(study["lambda1"], ".7g")
            lambdas.append([name, published, *_long_run(classic, say), auto["method"], *_long_run(auto, say)])
            warnings.append([name, classic["warnings"] or say.word("nothing")])
    header = say.words("dataset", "published", "classic", "a year", "auto chose", "auto", "a year")
    return [
        PageTable("studies", say("demo-lambdas"), header, lambdas),
        PageTable("warnings", say("demo-warnings"), say.words("dataset", "warnings"), warnings),
    ]


def _long_run(model: Row, say: Language) -> list[str]:
    return [say.number(model["lambda1"], ".6f"), say.number(model["annual_growth"], "+.2%")]
