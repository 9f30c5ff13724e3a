"""`leslie fetch`: one pull from the BPS WebAPI, or a look-up of a table's id."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from flows.cli.flags import DEFAULT_DB, Dataset, Db, Flags, Strict
from flows.cli.screen import Screen
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.exit_status import FAILED
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.invalid_values import first_problem, wrong_value
from leslie_tasks.core.messages import Message
from leslie_tasks.core.options import flag_of, from_keywords, options_of


def fetch(
    screen: Screen,
    *,
    area: Annotated[str, typer.Option(help="A province, or the BPS code of Indonesia, a province or a regency.")] = "0",
    year: Annotated[list[int] | None, typer.Option(help="Repeatable. Default: every year that BPS lists.")] = None,
    kind: Annotated[str, typer.Option(help="simdasi, census or dynamic.")] = "simdasi",
    table: Annotated[str | None, typer.Option("--id", help="The table. Default: population by age and sex.")] = None,
    event: Annotated[str, typer.Option(help="The census: sp2010, sp2020 or sp2022.")] = "sp2020",
    search: Annotated[str | None, typer.Option(help="List the tables whose titles hold these words.")] = None,
    base_url: Annotated[str | None, typer.Option(envvar="LESLIE_WEBAPI_URL", help="The service's address.")] = None,
    dataset: Dataset = "default",
    hint_flags: Annotated[dict[str, Any], Flags(options_of(Hints), only=("as_sex", "as_unit", "as_measure"))],
    strict: Strict = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Load a table from the BPS WebAPI, or look up its id. The key is read from BPS_API_KEY."""
    from leslie_tasks.ingest.webapi import catalog
    from leslie_tasks.ingest.webapi.pull import pull
    from leslie_tasks.ingest.webapi.web_source import WebApiSettings, WebSource

    say = screen.say
    settings = _checked(WebApiSettings, **_settings_in_config() | ({"base_url": base_url} if base_url else {}))
    if search is not None:
        where = _checked(WebSource, kind=kind, area=area, event=event, id="0")  # a search needs no id
        found = catalog.search(where, search, settings)
        if not found:
            screen.notice(Message("fetch-no-title"))
        screen.table(
            ["id", say("fetch-title"), say("fetch-years")],
            ([it.id, it.title, " ".join(map(str, it.years))] for it in found),
        )
        return

    from leslie_tasks.core.request import Request
    from leslie_tasks.ingest.layout.reader import check_hints
    from leslie_tasks.runs.direct import execute

    hints = check_hints(from_keywords(Hints, hint_flags))
    hint_keys = {"as_sex": hints.sex, "as_unit": hints.unit, "as_measure": hints.measure}
    source = _checked(
        WebSource, kind=kind, id=table, area=area, years=year or (), event=event, dataset=dataset, **hint_keys
    )
    fetched, findings = pull(source, settings)
    if not fetched:
        screen.findings(findings)
        raise typer.Exit(FAILED)
    inputs = [item.as_input(source.dataset) for item in fetched]
    outcome = execute(Request(db=db, inputs=inputs, command="fetch", strict=strict, findings=findings))
    screen.findings(outcome.findings)
    screen.line(say("fetch-done", fetched=len(fetched), read=len(outcome.source_ids), new=outcome.sources_added, db=db))
    if outcome.sources_added:
        screen.line(say("fetch-next", command="leslie run" + ("" if dataset == "default" else f" --dataset {dataset}")))
    raise typer.Exit(outcome.exit_status)


def _settings_in_config() -> dict[str, Any]:
    """The settings under [webapi], if there is a leslie.toml."""
    from leslie_tasks.config_file import config_path
    from leslie_tasks.refresh.config import load_config

    return load_config().webapi.model_dump(exclude={"source"}) if config_path().exists() else {}


def _checked(model: Any, **fields: Any) -> Any:
    """Make `model` from `fields`, or raise a usage error that names the flag.

    Our own validators never repeat a value, so a key that was typed into --base-url is not printed.
    """
    from pydantic import ValidationError

    try:
        return model(**fields)
    except ValidationError as error:
        problem = first_problem(error)
    if not problem.location:
        raise UsageError(Message("values-conflict", remedy=problem.remedy))
    field = str(problem.location[0])
    flag = "--year" if field == "years" else flag_of(field)
    raise UsageError(wrong_value(flag, problem.given, problem.remedy))
