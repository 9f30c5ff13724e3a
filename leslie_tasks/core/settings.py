"""What a user can set about a model. The flags, leslie.toml and the flows' parameters all end up here."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from leslie_tasks.core.errors import UsageError

Year = Annotated[int, Field(ge=1800, le=2500)]
Method = Literal["auto", "all", "classic", "cohort-change", "cohort-component", "blended"]
Variant = Literal["baseline", "constant", "low", "medium", "high"]
MOST_STEPS = 1000


class Scenario(BaseModel):
    """How rates move after the base year. Paths run straight from the base level through the years given."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: Annotated[str, Field(min_length=1)] = "baseline"
    based_on: Variant = "baseline"
    tfr: dict[Year, Annotated[float, Field(ge=0, le=10)]] = {}
    life_expectancy: dict[Year, Annotated[float, Field(ge=25, le=95)]] = {}  # female; male moves as many years
    migration: Annotated[float, Field(ge=0, le=10)] = 1.0  # 0 is off
    migration_half_life: Annotated[float, Field(gt=0)] | None = None  # years


READY_MADE = {
    "baseline": Scenario(),
    "constant": Scenario(name="constant", based_on="constant"),
    "low": Scenario(name="low", based_on="low"),
    "medium": Scenario(name="medium", based_on="medium"),
    "high": Scenario(name="high", based_on="high"),
    "no-migration": Scenario(name="no-migration", migration=0),
}


class Settings(BaseModel):
    """Each field is the flag of the same name; see docs/commands.md."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    method: Annotated[tuple[Method, ...], Field(min_length=1)] = ("auto",)
    scenario: Annotated[tuple[Scenario, ...], Field(min_length=1)] = (Scenario(),)
    base_year: Year | Literal["all"] | None = None
    from_year: Year | None = None
    steps: Annotated[int, Field(ge=0, le=MOST_STEPS)] | None = None
    until: Year | None = None
    class_width: Literal[1, 5] = 5
    open_age: Annotated[int, Field(ge=50, le=100, multiple_of=5)] | None = None
    graduation: Literal["sprague", "beers", "monotone"] = "sprague"
    survival: Literal["cohort-ratio", "deaths", "same-class"] | None = None
    round_rates: Annotated[int, Field(ge=0, le=15)] | None = None
    births_sex: Literal["both", "female"] = "both"
    sex_ratio_at_birth: Annotated[float, Field(ge=0.8, le=1.3)] | None = None
    residual_migration: bool = False
    yearly: bool = False
    control_to_parent: bool = False
    roll_up: Literal["country", "province", "regency", "district"] | None = None

    @field_validator("method", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("scenario", mode="before")
    @classmethod
    def _by_name(cls, value: Any) -> Any:
        items = value if isinstance(value, list | tuple) else [value]
        for item in items:
            if isinstance(item, str) and item not in READY_MADE:
                raise ValueError(
                    f"no scenario is called {item!r}. Ready made are {', '.join(READY_MADE)}; define your own in "
                    "leslie.toml, or with --tfr, --life-expectancy or --migration"
                )
        return [READY_MADE[item] if isinstance(item, str) else item for item in items]

    @field_validator("roll_up", mode="before")
    @classmethod
    def _in_indonesian(cls, value: Any) -> Any:
        levels = {"nasional": "country", "provinsi": "province", "kecamatan": "district"}
        return (levels | dict.fromkeys(["kabupaten", "kota", "kabupaten/kota"], "regency")).get(str(value), value)

    @model_validator(mode="after")
    def _consistent(self) -> Settings:
        if self.steps is not None and self.until is not None:
            raise ValueError("give the horizon by --steps or by --until, not both")
        if isinstance(self.base_year, int) and self.from_year is not None and self.from_year > self.base_year:
            raise ValueError("--from-year names the earlier count, so it cannot come after --base-year")
        if (self.survival or self.round_rates is not None) and not {"classic", "all"} & set(self.method):
            raise ValueError("--survival and --round-rates belong to the studies' method: add --method classic")
        if len({item.name for item in self.scenario}) < len({item.model_dump_json() for item in self.scenario}):
            raise ValueError("two different scenarios have one name")
        return self

    def horizon(self, base_year: int, step_years: int) -> int:
        """Steps to project: enough to reach --until."""
        if self.until is not None:
            return -((base_year - self.until) // step_years)
        return 10 if self.steps is None else self.steps


def settings_from(**values: Any) -> Settings:
    """Settings from flags or arguments, None meaning the default. Raises UsageError in the user's terms."""
    try:
        return Settings(**{name: value for name, value in values.items() if value is not None})
    except ValidationError as error:
        raise UsageError(_explain(error.errors()[0])) from None


def _explain(problem: Any) -> str:
    names = [part for part in problem["loc"] if part in Settings.model_fields or part in Scenario.model_fields]
    if problem["type"] == "extra_forbidden":
        near = get_close_matches(str(problem["loc"][-1]), Settings.model_fields, 1)
        return f"There is no setting {problem['loc'][-1]!r}." + "".join(f" Did you mean {name!r}?" for name in near)
    text = problem["msg"].removeprefix("Value error, ")
    if not names:
        return f"{text[0].upper()}{text[1:]}."
    flag = "--" + names[-1].replace("_", "-")
    return f"{flag}: {text}." if problem["type"] == "value_error" else f"{flag} {problem['input']}: {text}."
