"""leslie.toml: what the refresh takes in, what it builds and when. config_template.toml explains each key."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import date, datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, field_validator, model_validator

from leslie_tasks.config_file import DEFAULT_STORE, beside, config_path, parsed
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.invalid_values import InvalidValue, first_problem, text_matching
from leslie_tasks.core.language import LanguageCode
from leslie_tasks.core.messages import Message
from leslie_tasks.core.options import from_keywords
from leslie_tasks.core.parsing import InvalidSetting, one_or_many, scenario_from, settings_from
from leslie_tasks.core.replacing import real_path
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.core.settings import MODEL_OPTIONS, READY_MADE, Scenario, Settings
from leslie_tasks.ingest.spellings import Unit
from leslie_tasks.ingest.webapi.web_source import KEY_VARIABLE, Measure, Sex, WebApiSettings, WebSource
from schemas.fields import FIRST_YEAR, LAST_YEAR

DEFAULT_CRON = "0 6 * * *"
_TOP = ""  # stands for a section's name, for the keys that come before any section
_SECONDS_A_YEAR = 366 * 86400
Text = Annotated[str, text_matching(r"\s*[^\s\x00][^\x00]*", Message("give-visible-text"))]
DeploymentName = Annotated[str, text_matching(r"[A-Za-z0-9_-]{1,60}", Message("give-plain-name", most=60))]


class _ConfigSection(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Inbox(_ConfigSection):
    folder: Text = "inbox"
    dataset: Text = DEFAULT_DATASET
    as_region: Text | None = None
    as_year: Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)] | None = None
    as_sex: Sex | None = None
    as_unit: Unit | None = None
    as_measure: Measure | None = None
    as_date: str | None = None
    as_period: str | None = None
    sheet: str | None = None
    page: Annotated[int, Field(ge=1)] | None = None

    @field_validator("as_date", "as_period", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """Accept `as_date = 2020-09-15` without quotes, which TOML reads as a date, and likewise a year."""
        return str(value) if isinstance(value, date | int) else value

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        try:
            day, _ = self.hints.day, self.hints.years
        except UsageError:
            raise InvalidValue(Message("give-date-and-period")) from None
        if day and self.as_year not in (None, day.year):
            raise InvalidValue(Message("give-date-alone"))
        return self

    @property
    def hints(self) -> Hints:
        return from_keywords(Hints, self.model_dump())


class WebApi(WebApiSettings):
    source: tuple[WebSource, ...] = ()


def _is_cron(text: str) -> bool:
    """Whether Prefect accepts this schedule, and its time ever comes (31 February does not).

    Prefect is slow to import, so cronsim is asked instead. Prefect writes the last Friday as L5, and cronsim as 5L.
    """
    parts = text.upper().split()
    if len(parts) != 5 or "LW" in parts[2] or re.search(r"\wL", parts[4]):
        return False
    if len({"#" in day or "L" in day for day in parts[4].split(",")}) > 1:
        return False  # Prefect does not mix "every Friday" with "the first Monday"
    parts[4] = re.sub(r"L(\d)", r"\1L", parts[4])
    try:
        return next(CronSim(" ".join(parts), datetime.now()), None) is not None
    except CronSimError:
        return False


class Schedule(_ConfigSection):
    cron: str | None = None
    every_seconds: Annotated[float, Field(ge=5, le=_SECONDS_A_YEAR)] | None = None
    timezone: str = "Asia/Jakarta"
    name: DeploymentName = "leslie"

    @field_validator("cron")
    @classmethod
    def _check_cron(cls, cron: str | None) -> str | None:
        if cron is None or _is_cron(cron):
            return cron
        raise InvalidValue(Message("give-cron"))

    @field_validator("timezone")
    @classmethod
    def _check_timezone(cls, zone: str) -> str:
        try:
            ZoneInfo(zone)
        except (KeyError, ValueError, OSError):
            raise InvalidValue(Message("give-time-zone")) from None
        return zone

    @model_validator(mode="after")
    def _check_one_schedule(self) -> Self:
        if self.cron and self.every_seconds:
            raise InvalidValue(Message("give-one-schedule"))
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
        """The absolute form of a path that is written in this file."""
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
    _check_paths(config, path)
    return config


def defined_scenarios(path: Path | str | None = None) -> dict[str, Scenario]:
    """The named scenarios of leslie.toml; none if there is no such file."""
    path = config_path(path)
    return _scenarios(_read(path), path) if path.exists() else {}


def _scenarios(config: Config, path: Path) -> dict[str, Scenario]:
    scenarios = {}
    for name, values in config.scenarios.items():
        if name in READY_MADE:
            raise LeslieError(Message("config-scenario-ready-made", path=path, name=name))
        with _in_terms_of_keys(path, "scenarios", name):
            scenarios[name] = scenario_from(values | {"name": name})
    return scenarios


def _check_paths(config: Config, path: Path) -> None:
    """Refuse an inbox that is listed twice, and a report that would be read as data or would overwrite a file."""
    report = config.located(config.report.path) if config.report else None
    folders = [(config.located(item.folder), item.dataset) for item in config.inbox]
    for (folder, dataset), item in zip(folders, config.inbox, strict=True):
        if folders.count((folder, dataset)) > 1:
            raise LeslieError(Message("config-inbox-twice", path=path, folder=item.folder, dataset=dataset))
        if report and report.is_relative_to(folder):
            raise LeslieError(Message("config-report-in-inbox", path=path, folder=item.folder))
    if report in (config.located(config.store), config.path.resolve()):
        raise LeslieError(Message("config-report-overwrites", path=path))


_KEYS_BY_SECTION: dict[str, Collection[str]] = {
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
# A misspelt key gets a suggestion if it is this similar to a key of its section (difflib's ratio).
_SIMILAR = 0.6
_VERY_SIMILAR = 0.8  # needed where the key is spelt correctly for another section
_NAMES_FOR_API_KEY = ("key", "api_key", "apikey", "token", KEY_VARIABLE.lower())


def _read(path: Path) -> Config:
    with _in_terms_of_keys(path):
        return Config.model_validate(parsed(path))


@contextmanager
def _in_terms_of_keys(path: Path, *section: str) -> Iterator[None]:
    """Turn a wrong value under `section` into an error that names the file and the key.

    A wrong number is repeated in the message. Wrong text is not, because it may be an API key in the wrong place.
    """
    try:
        yield
    except (ValidationError, InvalidSetting) as error:
        problem = error.problem if isinstance(error, InvalidSetting) else first_problem(error)
        steps = [*section, *problem.location]
        key = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps)[1:]
        if problem.is_unknown_key:
            reason = Message("config-key-unknown", path=path, key=key, advice=_advice_on_unknown_key(steps))
        elif type(problem.given) in (int, float):
            reason = Message("config-number-wrong", path=path, key=key, given=str(problem.given), remedy=problem.remedy)
        else:
            reason = Message("config-value-wrong", path=path, key=key, remedy=problem.remedy)
        raise LeslieError(reason) from None


def _advice_on_unknown_key(steps: list[str | int]) -> Message:
    """What to do about the key at the end of `steps`, which does not exist in its section."""
    *above, key = map(str, steps)
    if key.lower() in _NAMES_FOR_API_KEY:
        return Message("config-remove-api-key", variable=KEY_VARIABLE)
    section = _SECTION_OF_KEY[above[0]] if above else _TOP
    keys = _KEYS_BY_SECTION["[[webapi.source]]" if above[:2] == ["webapi", "source"] else section]
    right_section = next((name for name, others in _KEYS_BY_SECTION.items() if key in others), None)
    if similar := get_close_matches(key, keys, 1, _SIMILAR if right_section is None else _VERY_SIMILAR):
        return Message("did-you-mean-these", names=similar)
    if right_section is None:
        return Message("config-keys-here", keys=list(keys))
    if right_section == _TOP:
        return Message("config-key-belongs-at-top")
    return Message("config-key-belongs-under", section=right_section)
