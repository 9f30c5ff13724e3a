"""The ad-hoc flow's parameters, read in the light of a leslie.toml."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from leslie_tasks.api import Paths, run_request
from leslie_tasks.config_file import beside
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.request import Request
from leslie_tasks.core.settings import READY_MADE
from leslie_tasks.refresh.config import defined_scenarios, load_config


def ad_hoc_request(
    paths: Paths, db: Path | str | None, report: Path | str | None, lang: str, config: str | None, **options: Any
) -> tuple[Request, Path | None]:
    """The request, and where its report goes. With `config`, paths are relative to that file, whose store is used."""
    if lang not in ("en", "id"):
        raise UsageError(f"lang is en or id, not {lang!r}.")
    file = Path(config) if config else None
    if file:
        project = load_config(file)
        given = [paths] if isinstance(paths, str | Path) else paths
        paths = [beside(project.path, str(path)) for path in given]
        db = beside(project.path, str(db or project.store))
        report = report and beside(project.path, str(report))
    names = options.get("scenario") or []
    names = names if isinstance(names, list | tuple) else [names]
    if any(isinstance(name, str) and name not in READY_MADE for name in names):
        defined = defined_scenarios(file)
        options["scenario"] = [defined.get(name, name) if isinstance(name, str) else name for name in names]
    return run_request(paths, db, **options), Path(report) if report else None
