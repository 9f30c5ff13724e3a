"""leslie.toml: what the refresh takes in, what it builds and when. config_template.toml explains each key."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, field_validator, model_validator

from leslie_tasks.config_file import DEFAULT_STORE, beside, config_path, parsed
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.request import DEFAULT_DATASET
from leslie_tasks.core.settings import READY_MADE, Scenario, Settings
from leslie_tasks.ingest.contract import Hints
from leslie_tasks.ingest.webapi.web_source import KEY_VARIABLE, WebApiSettings, WebSource
from schemas.vocabulary import MEASURES, SEXES

DEFAULT_CRON = "0 6 * * *"
M = TypeVar("M", bound=BaseModel)
Text = Annotated[str, Field(pattern=r"^[^\x00]*[^\s\x00][^\x00]*$")]


class _Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Inbox(_Section):
    folder: Text = "inbox"
    dataset: Text = DEFAULT_DATASET
    as_region: Text | None = None
    as_year: Annotated[int, Field(ge=1800, le=2200)] | None = None
    as_sex: str | None = None
    as_unit: Literal["persons", "thousands", "millions", "per-1000", "per-1"] | None = None
    as_measure: str | None = None
    sheet: str | None = None

    @model_validator(mode="after")
    def _known_words(self) -> Self:
        for name, value, allowed in (("as_sex", self.as_sex, SEXES), ("as_measure", self.as_measure, MEASURES)):
            if value is not None and value not in allowed:
                raise ValueError(f"{name} is one of {', '.join(allowed)}")
        return self

    @property
    def hints(self) -> Hints:
        return Hints(self.as_region, self.as_year, self.as_sex, self.as_unit, self.as_measure, self.sheet)


class WebApi(WebApiSettings):
    source: tuple[WebSource, ...] = ()


class Schedule(_Section):
    cron: str | None = None
    every_seconds: Annotated[float, Field(ge=5, le=366 * 86400)] | None = None
    timezone: str = "Asia/Jakarta"
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,60}$")] = "leslie"

    @field_validator("cron")
    @classmethod
    def _comes_round(cls, cron: str | None) -> str | None:
        try:
            if cron is None or (len(cron.split()) == 5 and next(CronSim(cron, datetime.now()), None)):
                return cron
        except CronSimError:
            pass
        raise ValueError('give minute, hour, day, month and weekday, such as "0 6 * * *" for 06:00 every day')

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


class Report(_Section):
    path: Text = "report.html"
    lang: Literal["en", "id"] = "en"
    region: tuple[str, ...] = ()
    dataset: tuple[str, ...] = ()

    @field_validator("region", "dataset", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value


class Config(_Section):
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
        items = value if isinstance(value, list | tuple) else [value]
        return [{"folder": item} if isinstance(item, str) else item for item in items]

    @property
    def path(self) -> Path:
        return self._path

    @property
    def settings(self) -> dict[str, Settings]:
        """Each dataset that the file names, and how it is modelled."""
        return self._settings

    def located(self, relative: str) -> Path:
        return beside(self._path, relative).resolve()


def load_config(path: Path | str | None = None) -> Config:
    """Read and check the file. Raises LeslieError, naming the key at fault."""
    path = config_path(path)
    config = _checked(Config, parsed(path), path)
    config._path = path.absolute()
    scenarios = _scenarios(config, path)

    def settings(values: dict[str, Any], *section: str) -> Settings:
        names = values.get("scenario", ["baseline"])
        names = names if isinstance(names, list) else [names]
        chosen = [scenarios.get(name, name) if isinstance(name, str) else name for name in names]
        return _checked(Settings, values | {"scenario": chosen}, path, *section)

    shared = settings(config.model, "model")
    config._settings = {item.dataset: shared for item in config.inbox}
    config._settings |= {item.dataset: shared for item in config.webapi.source}
    for name, own in config.datasets.items():
        inherited = dict(config.model)
        if own.keys() & {"steps", "until"}:  # one horizon replaces the other
            inherited = {key: value for key, value in inherited.items() if key not in ("steps", "until")}
        config._settings[name] = settings(inherited | own, "datasets", name)
    for problem in _clashes(config):
        raise LeslieError(f"{path}: {problem}")
    return config


def defined_scenarios(path: Path | None = None) -> dict[str, Scenario]:
    """The named scenarios of leslie.toml; none if there is no such file."""
    path = config_path(path)
    return _scenarios(_checked(Config, parsed(path), path), path) if path.exists() else {}


def _scenarios(config: Config, path: Path) -> dict[str, Scenario]:
    scenarios = {}
    for name, values in config.scenarios.items():
        if name in READY_MADE:
            raise LeslieError(f'{path}: scenarios.{name} is ready made. Choose another name, and set based_on = "...".')
        off = {"migration": 0} if values.get("migration") == "off" else {}
        scenarios[name] = _checked(Scenario, values | off | {"name": name}, path, "scenarios", name)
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


_SECTIONS: dict[str, type[BaseModel]] = {
    "the top of the file": Config,
    "[[inbox]]": Inbox,
    "[model]": Settings,
    "[scenarios.NAME]": Scenario,
    "[schedule]": Schedule,
    "[report]": Report,
    "[webapi]": WebApi,
    "[[webapi.source]]": WebSource,
}


def _checked(model: type[M], values: dict[str, Any], path: Path, *section: str) -> M:
    try:
        return model(**values)
    except ValidationError as error:
        problem = error.errors()[0]
    # The value is never repeated: it may be an API key that was put in the wrong place.
    steps = [*section, *problem["loc"]]
    where = "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in steps if _is_key(step))[1:]
    if problem["type"] == "extra_forbidden":
        parent = next((step for step in reversed(problem["loc"][:-1]) if isinstance(step, str)), "")
        inner = {title.strip("[]").rpartition(".")[2]: other for title, other in _SECTIONS.items()}
        raise LeslieError(f"{path}: there is no key {where}. {_suggestion(str(steps[-1]), inner.get(parent, model))}")
    texts = {
        "tuple_type": "give a list in [brackets]; a section that may be repeated is written [[like.this]]",
        "string_pattern_mismatch": "this text is empty or has characters that are not allowed here",
        "model_type": "this is a section: write it in [brackets], with its keys below",
    }
    text = texts.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    raise LeslieError(f"{path}: {where}: {text}.")


def _is_key(step: Any) -> bool:
    """Pydantic also lists the branches of a union."""
    return isinstance(step, int) or not ("[" in step or step.startswith("constrained-"))


def _suggestion(key: str, model: type[BaseModel]) -> str:
    if key.lower() in ("key", "api_key", "apikey", "token", KEY_VARIABLE.lower()):
        return f"Remove it: the WebAPI key is read from the environment variable {KEY_VARIABLE} only."
    homes = [name for name, other in _SECTIONS.items() if key in other.model_fields]
    if near := get_close_matches(key, model.model_fields, 1, 0.8 if homes else 0.6):
        return f"Did you mean {near[0]}?"
    return f"It belongs under {homes[0]}." if homes else f"The keys here are {', '.join(model.model_fields)}."
