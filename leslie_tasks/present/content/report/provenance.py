"""The last section: sources, settings and version, with the commands that build the same models again."""

from __future__ import annotations

import json
import re
import shlex
import sys
from dataclasses import asdict
from typing import Any

from leslie_tasks.core.hints import Hints
from leslie_tasks.core.language import Language
from leslie_tasks.core.options import flag_of, options_of
from leslie_tasks.core.settings import READY_MADE, Scenario, Settings
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.answer import notes
from leslie_tasks.present.queries.models import Model, Page, Row
from schemas.vocabulary import CLASSIC

_YEAR = re.compile(r"(19|20)\d\d")
_PLAIN_WORD = re.compile(r"[\w./:+-]+", re.ASCII)
_EXPANDED_IN_QUOTES = re.compile(r'["$`\\!]|%.*%')


def provenance(page: Page, say: Language) -> p.Section:
    main = page.main
    sources = list({row["source_id"]: row for model in page.models for row in model.sources}.values())
    parts: list[p.Part] = [sources_table(sources, say)]
    if listed := notes(page, say):
        parts.append(p.Bullets(say("notes"), listed))
    built = {"model": main["model_id"], "run": main["run_id"], "date": main["built"], "version": main["code_version"]}
    commands = [*load_commands(sources), *(line for model in page.models for line in _run(model))]
    parts += [p.Text(say("built", **built)), p.Code(commands)]
    parts += [p.Text(say("all-settings")), p.Code([main["settings"]])]
    return p.Section(say("section-sources"), parts)


def sources_table(sources: list[Row], say: Language) -> p.PageTable:
    rows = [[_file(row), row["loaded"], row["sha256"]] for row in sources]
    return p.PageTable("sources", say("table-sources"), [say("file"), say("loaded"), "SHA-256"], rows, text_columns=3)


def _file(source: Row) -> str:
    """Name the file. If its date came from a folder's name, the folder is included: other years reuse the name."""
    folders = re.split(r"[/\\]", source["origin"])[:-1] if source["needs_folder"] else []
    dated = [index for index, folder in enumerate(folders) if _YEAR.search(folder)]
    return "/".join([*(folders[dated[-1] :] if dated else []), source["name"]])


def load_commands(sources: list[Row]) -> list[str]:
    files: dict[tuple[str, str], dict[str, None]] = {}  # by their dataset and their --as-* flags
    for row in sources:
        name = _file(row)
        name = f"./{name}" if name.startswith("-") else name  # else it would be a flag
        files.setdefault((row["dataset"], row["hints"]), {})[name] = None
    lines, keyword_of = [], {item.name: item.keyword for item in options_of(Hints)}
    for (dataset, hints), names in files.items():
        options = {keyword_of[name]: value for name, value in json.loads(hints).items()}
        lines.append(command(["leslie", "load", *names], {"dataset": dataset, **options}))
    return lines


def _run(model: Model) -> list[str]:
    settings = json.loads(model["settings"])
    scenario, before = settings.pop("scenario"), []
    usual = asdict(Settings())
    given = {name: value for name, value in settings.items() if value not in (usual.get(name), "given")}
    if "until" in given:  # the steps followed from it
        given.pop("steps", None)
    if model["method"] != CLASSIC and f'"from_year": {model["from_year"]}' not in model["asked"]:
        given.pop("from_year", None)  # to name the year that was chosen would keep the other counts out
    if scenario["name"] != "baseline":
        given["scenario"] = scenario["name"]
    ready = READY_MADE.get(scenario["name"])
    if scenario["based_on"] != "baseline" and not ready:  # flags cannot say this
        before.append(f"# leslie.toml: {json.dumps(scenario)}")
    elif not ready:
        given |= {
            item.keyword: _as_typed(scenario[item.name]) for item in options_of(Scenario) if item.name in scenario
        }
    return [*before, command(["leslie", "run", "--direct"], {"dataset": model["dataset"], **given})]


def command(start: list[str], options: dict[str, Any]) -> str:
    """Write a command that cmd.exe, PowerShell and Unix shells all accept, since others will read the report."""
    words = list(start)
    for name, value in options.items():
        if value is not None and value is not False and (name, value) != ("dataset", "default"):
            words += [flag_of(name), *([] if value is True else [str(value)])]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """Use double quotes, which all three shells know. A word that is unsafe in them is quoted for this system only."""
    if _PLAIN_WORD.fullmatch(word):
        return word
    if not _EXPANDED_IN_QUOTES.search(word):
        return f'"{word}"'
    if sys.platform == "win32":  # cmd.exe: a quote is doubled, and a per cent sign escaped outside the quotes
        return '"' + word.replace('"', '""').replace("%", '"^%"') + '"'
    return shlex.quote(word)


def _as_typed(value: Any) -> Any:
    """Write a setting that changes over time as the flags take it: YEAR:VALUE,YEAR:VALUE."""
    if isinstance(value, dict):
        return ",".join(f"{year}:{level}" for year, level in value.items()) or None
    return value
