"""The five published studies that `leslie demo` runs."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from leslie_tasks.core.hints import Hints
from leslie_tasks.core.parsing import settings_from
from leslie_tasks.core.request import Input, Job, Request
from leslie_tasks.core.shipped import data_folder
from schemas.vocabulary import CLASSIC


def studies() -> dict[str, dict[str, Any]]:
    return tomllib.loads((data_folder() / "studies" / "studies.toml").read_text(encoding="utf-8"))


def demo_request(db: Path, report: Path | None = None, lang: str = "en") -> Request:
    """Each study as published and by `auto`, in a dataset of its own."""
    inputs, jobs = [], []
    for name, study in studies().items():
        path = data_folder() / "studies" / f"{name}.csv"
        inputs.append(Input(path.name, str(path), name, Hints(region=study["region"])))
        jobs += [Job(name, settings_from({"method": CLASSIC, **study["settings"]})), Job(name)]
    return Request(db, inputs, jobs, command="demo", report=report, lang=lang)
