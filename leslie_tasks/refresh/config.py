"""leslie.toml: what the refresh takes in, what it builds and when. config_template.toml explains each key."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import date, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, field_validator, model_validator

from leslie_tasks.config_file import DEFAULT_STORE, beside, config_path, parsed
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.language import LanguageCode
from leslie_tasks.core.options import from_keywords
from leslie_tasks.core.parsing import UNKNOWN_KEY, InvalidSetting, one_or_many, scenario_from, settings_from
from leslie_tasks.core.replacing import real_path
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.core.settings import MODEL_OPTIONS, READY_MADE, Scenario, Settings
from leslie_tasks.ingest.webapi.web_source import KEY_VARIABLE, WebApiSettings, WebSource
from schemas.fields import FIRST_YEAR, LAST_YEAR
from schemas.vocabulary import MEASURES, SEXES

DEFAULT_CRON = "0 6 * * *"
CRON_REMEDY = (
    'give minute, hour, day, month and weekday, such as "0 6 * * *" for 06:00 every day, or "0 6 * * L5" for the '
    "last Friday of each month"
)
_TOP = "the top of the file"
_SECONDS_A_YEAR = 366 * 86400
Text = Annotated[str, Field(pattern=r"^[^\x00]*[^\s\x00][^\x00]*$")]


class _ConfigSection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Inbox(_ConfigSection):
    folder: Text = "inbox"
    dataset: Text = DEFAULT_DATASET
    as_region: Text | None = None
    as_year: Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)] | None = None
    as_sex: str | None = None
    as_unit: Literal["persons", "thousands", "millions", "per-1000", "per-1"] | None = None
    as_measure: str | None = None
    as_date: str | None = None
    as_period: str | None = None
    sheet: str | None = None
    page: Annotated[int, Field(ge=1)] | None = None

    @field_validator("as_date", "as_period", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """TOML has dates and numbers of its own."""
        return str(value) if isinstance(value, date | int) else value

    @model_validator(mode="after")
    def _known_words(self) -> Self:
        for name, value, allowed in (("as_sex", self.as_sex, SEXES), ("as_measure", self.as_measure, MEASURES)):
            if value is not None and value not in allowed:
                raise ValueError(f"{name} is one of {', '.join(allowed)}")
        try:
            day, _ = self.hints.day, self.hints.years
        except UsageError:
            raise ValueError('write as_date like "2020-09-15", and as_period like "2017-2022"') from None
        if day and self.as_year not in (None, day.year):
            raise ValueError("as_date is not in as_year; the date is enough")
        return self

    @property
    def hints(self) -> Hints:
        return from_keywords(Hints, self.model_dump())


class WebApi(WebApiSettings):
    source: tuple[WebSource, ...] = ()


def _is_cron(text: str) -> bool:
    """Whether Prefect takes it, and its time ever comes. Prefect writes the last Friday L5, and cronsim 5L."""
    parts = text.upper().split()
    if len(parts) != 5 or "LW" in parts[2] or re.search(r"\wL", parts[4]):
        return False
    if len({"#" in day or "L" in day for day in parts[4].split(",")}) > 1:
        return False  # it does not mix "every Friday" with "the first Monday"
    parts[4] = re.sub(r"L(\d)", r"\1L", parts[4])
    try:
        return next(CronSim(" ".join(parts), datetime.now()), None) is not None
    except CronSimError:
        return False


class Schedule(_ConfigSection):
    cron: str | None = None
    every_seconds: Annotated[float, Field(ge=5, le=_SECONDS_A_YEAR)] | None = None
    timezone: str = "Asia/Jakarta"
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,60}$")] = "leslie"

    @field_validator("cron")
    @classmethod
    def _comes_round(cls, cron: str | None) -> str | None:
        if cron is None or _is_cron(cron):
            return cron
        raise ValueError(CRON_REMEDY)

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise ValueError("give a zone such as Asia/Jakarta, Asia/Makassar or Asia/Jayapura") from None
        return zone

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.cron and self.every_seconds:
            raise ValueError("give cron or every_seconds, not both")
        return self


class Report(_ConfigSection):
    path: Text = "report.html"
    lang: LanguageCode = "en"
    region: tuple[str, ...] = ()
    dataset: tuple[str, ...] = ()

    @field_validator("region", "dataset", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return one_or_many(value)


class Config(_ConfigSection):
    store: Text = DEFAULT_STORE
    strict: bool = False
    settle_seconds: Annotated[float, Field(ge=0, le=600)] = 2
    inbox: tuple[Inbox, ...] = (Inbox(),)
    webapi: WebApi = WebApi()
    model: dict[str, Any] = {}
    datasets: dict[str, dict[str, Any]] = {}
    scenarios: dict[str, dict[str, Any]] = {}
    schedule: Schedule = Schedule()
    report: Report | None = None

    _path: Path = PrivateAttr()
    _settings: dict[str, Settings] = PrivateAttr()

    @field_validator("inbox", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [{"folder": item} if isinstance(item, str) else item for item in one_or_many(value)]

    @property
    def path(self) -> Path:
        return self._path

    @property
    def settings(self) -> dict[str, Settings]:
        """Each dataset that the file names, and how it is modelled."""
        return self._settings

    def located(self, relative: str) -> Path:
        return real_path(beside(self._path, relative))


def load_config(path: Path | str | None = None) -> Config:
    """Read and check the file. Raises LeslieError, naming the key at fault."""
    path = config_path(path)
    config = _read(path)
    config._path = path.absolute()
    scenarios = _scenarios(config, path)

    def settings(values: dict[str, Any], *section: str) -> Settings:
        with _in_terms_of_keys(path, *section):
            return settings_from(values, lambda: scenarios)

    shared = settings(config.model, "model")
    config._settings = {item.dataset: shared for item in config.inbox}
    config._settings |= {item.dataset: shared for item in config.webapi.source}
    for name, own in config.datasets.items():
        inherited = dict(config.model)
        if own.keys() & {"steps", "until"}:  # one horizon replaces the other
            inherited = {key: value for key, value in inherited.items() if key not in ("steps", "until")}
        config._settings[name] = settings(inherited | own, "datasets", name)
    if problem := next(_clashes(config), None):
        raise LeslieError(f"{path}: {problem}")
    return config


def defined_scenarios(path: Path | str | None = None) -> dict[str, Scenario]:
    """The named scenarios of leslie.toml; none if there is no such file."""
    path = config_path(path)
    return _scenarios(_read(path), path) if path.exists() else {}


def _scenarios(config: Config, path: Path) -> dict[str, Scenario]:
    scenarios = {}
    for name, values in config.scenarios.items():
        if name in READY_MADE:
            raise LeslieError(f'{path}: scenarios.{name} is ready made. Choose another name, and set based_on = "...".')
        with _in_terms_of_keys(path, "scenarios", name):
            scenarios[name] = scenario_from(values | {"name": name})
    return scenarios


def _clashes(config: Config) -> Iterator[str]:
    folders = [(config.located(item.folder), item.dataset) for item in config.inbox]
    for (folder, dataset), item in zip(folders, config.inbox, strict=True):
        if folders.count((folder, dataset)) > 1:
            yield f"the inbox {item.folder} is listed twice for dataset '{dataset}'. Keep one, or use subfolders."
        if config.report and config.located(config.report.path).is_relative_to(folder):
            yield f"report.path is inside the inbox {item.folder}, where it would be read as data. Put it elsewhere."
    if config.report and config.located(config.report.path) in (config.located(config.store), config.path.resolve()):
        yield "report.path would overwrite the store or this file. Give it a name of its own, such as report.html."


_SECTIONS: dict[str, Collection[str]] = {  # and their keys
    _TOP: Config.model_fields,
    "[[inbox]]": Inbox.model_fields,
    "[scenarios.NAME]": [item.name for item in fields(Scenario)],
    "[model]": [item.keyword for item in MODEL_OPTIONS],
    "[schedule]": Schedule.model_fields,
    "[report]": Report.model_fields,
    "[webapi]": WebApi.model_fields,
    "[[webapi.source]]": WebSource.model_fields,
}
_SECTION_OF_KEY = {
    "inbox": "[[inbox]]",
    "scenarios": "[scenarios.NAME]",
    "model": "[model]",
    "datasets": "[model]",
    "schedule": "[schedule]",
    "report": "[report]",
    "webapi": "[webapi]",
}
_PLAINER = {
    "tuple_type": "give a list in [brackets]; a section that may be repeated is written [[like.this]]",
    "string_pattern_mismatch": "this text is empty or has characters that are not allowed here",
    "model_type": "this is a section: write it in [brackets], with its keys below",
}
# How like a key of this section a word must be to be taken for it; more so if it is a key of another section.
_ALIKE, _VERY_ALIKE = 0.6, 0.8


def _read(path: Path) -> Config:
    with _in_terms_of_keys(path):
        return Config(**parsed(path))


@contextmanager
def _in_terms_of_keys(path: Path, *section: str) -> Iterator[None]:
    """Word a faulty value by its key. The value is never repeated: it may be an API key in the wrong place."""
    try:
        yield
    except (ValidationError, InvalidSetting) as error:
        problem = error.problem if isinstance(error, InvalidSetting) else error.errors()[0]
        steps = [step for step in (*section, *problem["loc"]) if _is_key(step)]
        where = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps)[1:]
        if problem["type"] in UNKNOWN_KEY:
            raise LeslieError(f"{path}: there is no key {where}. {_suggestion(steps)}") from None
        text = _PLAINER.get(problem["type"], problem["msg"].removeprefix("Value error, "))
        raise LeslieError(f"{path}: {where}: {text}.") from None


def _is_key(step: Any) -> bool:
    """Pydantic also lists the branches of a union."""
    return isinstance(step, int) or not ("[" in step or step.startswith("constrained-"))


def _suggestion(steps: list[Any]) -> str:
    """For the key at the end of `steps`, which does not exist there."""
    *above, key = map(str, steps)
    if key.lower() in ("key", "api_key", "apikey", "token", KEY_VARIABLE.lower()):
        return f"Remove it: the WebAPI key is read from the environment variable {KEY_VARIABLE} only."
    section = _SECTION_OF_KEY[above[0]] if above else _TOP
    keys = _SECTIONS["[[webapi.source]]" if above[:2] == ["webapi", "source"] else section]
    homes = [name for name, others in _SECTIONS.items() if key in others]
    if near := get_close_matches(key, keys, 1, _VERY_ALIKE if homes else _ALIKE):
        return f"Did you mean {near[0]}?"
    return f"It belongs under {homes[0]}." if homes else f"The keys here are {', '.join(keys)}."
