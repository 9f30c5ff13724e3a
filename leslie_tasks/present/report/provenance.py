"""The last section: sources, settings and version, with the commands that build the same models again."""

from __future__ import annotations

import json
import shlex
from typing import Any

from leslie_tasks.core.language import Language
from leslie_tasks.core.settings import READY_MADE, Settings
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.answer import notes
from leslie_tasks.present.report.pages import Model, Page


def provenance(page: Page, say: Language) -> p.Section:
    lead = page.lead
    sources = {row["source_id"]: row for model in page.models for row in model.sources}
    rows = [[row["name"], row["loaded"], row["sha256"]] for row in sources.values()]
    header = [say("file"), say("loaded"), "SHA-256"]
    parts: list[p.Part] = [p.Table("sources", say("table-sources"), header, rows, text_columns=3)]
    if said := notes(page, say):
        parts.append(p.Bullets(say("notes"), said))
    built = {"model": lead["model_id"], "run": lead["run_id"], "date": lead["built"], "version": lead["code_version"]}
    parts += [p.Text(say("built", **built)), p.Code(commands(page))]
    parts += [p.Text(say("all-settings")), p.Code([lead["settings"]])]
    return p.Section(say("section-sources"), parts)


def commands(page: Page) -> list[str]:
    dataset = _flags({"dataset": page.lead["dataset"]}) if page.lead["dataset"] != "default" else []
    files: dict[str, dict[str, None]] = {}  # by what the user said about them
    for model in page.models:
        for row in model.sources:
            files.setdefault(row["hints"], {})["./" * row["name"].startswith("-") + row["name"]] = None
    lines = []
    for hints, names in files.items():
        said = {name if name == "sheet" else f"as_{name}": value for name, value in json.loads(hints).items()}
        lines.append(shlex.join(["leslie", "load", *names, *dataset, *_flags(said)]))
    for model in page.models:
        lines += _run(model, dataset)
    return lines


def _run(model: Model, dataset: list[str]) -> list[str]:
    settings = json.loads(model["settings"])
    scenario, before = settings.pop("scenario"), []
    usual = {name: field.default for name, field in Settings.model_fields.items()}
    given = {name: value for name, value in settings.items() if value not in (usual.get(name), "given")}
    if scenario["name"] != "baseline":
        given["scenario"] = scenario["name"]
    ready = READY_MADE.get(scenario["name"])
    if scenario["based_on"] != "baseline" and not ready:  # flags cannot say this
        before.append(f"# leslie.toml: {json.dumps(scenario)}")
    elif not ready:
        given |= {name: scenario[name] for name in ("migration", "migration_half_life")}
        for name in ("tfr", "life_expectancy"):
            given[name] = ",".join(f"{year}:{value}" for year, value in scenario[name].items()) or None
    return [*before, shlex.join(["leslie", "run", "--direct", *dataset, *_flags(given)])]


def _flags(values: dict[str, Any]) -> list[str]:
    words = []
    for name, value in values.items():
        if value is not None and value is not False:
            words += ["--" + name.replace("_", "-"), *([] if value is True else [str(value)])]
    return words
