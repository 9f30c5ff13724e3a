"""What a user can set about a model.

Each setting is declared here and nowhere else. The field `base_year` is the flag --base-year, the key `base_year` in
leslie.toml and the keyword `base_year=` in Python, and its `scope` says which models' fingerprints it enters.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from annotated_types import Gt, Interval, MinLen, MultipleOf

from leslie_tasks.core.horizon import round_years
from leslie_tasks.core.invalid_values import InvalidValue
from leslie_tasks.core.messages import Message
from leslie_tasks.core.options import option, options_of
from schemas.vocabulary import CLASSIC, METHODS

AUTO, ALL = "auto", "all"
BASELINE = "baseline"
USUAL_STEPS, MOST_STEPS = 10, 1000

Year = Annotated[int, Interval(ge=1800, le=2500)]
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[AUTO, ALL, *METHODS]

# A setting's scope says which models it can change. A setting without a scope can change every model.
_CLASSIC_ONLY = "classic only"
_NOT_CLASSIC = "every method but classic"
# These settings stay out of the fingerprint, which already holds the method, years and steps that they lead to.
_WHICH_MODELS = "which models to build"

_MODEL, _STUDIES, _SCENARIOS = "Model", "The studies' method (--method classic)", "Scenarios"
_CHECKED_STRICTLY = {"extra": "forbid", "allow_inf_nan": False}  # a plain dict, since pydantic is slow to import
_INDONESIAN_LEVELS = {
    "nasional": "country",
    "provinsi": "province",
    "kabupaten": "regency",
    "kota": "regency",
    "kabupaten/kota": "regency",
    "kecamatan": "district",
}


def _values_by_year(text: str) -> dict[str, float]:
    """Read `2030:2.0,2050:1.8`. The years stay text, as they are in leslie.toml, until pydantic checks them."""
    try:
        pairs = [point.replace("=", ":").split(":") for point in text.split(",")]
        return {str(int(year)): float(value) for year, value in pairs}
    except ValueError:
        raise InvalidValue(Message("give-year-value-pairs")) from None


def _migration_factor(text: str) -> float:
    try:
        return 0.0 if text == "off" else float(text)
    except ValueError:
        raise InvalidValue(Message("give-off-or-factor")) from None


def _level_in_english(text: str) -> str:
    return _INDONESIAN_LEVELS.get(text, text)


@dataclass(frozen=True)
class Scenario:
    """How the rates change after the base year.

    They move in straight lines from their base level through the years given.
    """

    __pydantic_config__ = _CHECKED_STRICTLY

    name: Annotated[str, MinLen(1)] = BASELINE
    based_on: Literal["baseline", "constant", "low", "medium", "high"] = "baseline"
    tfr: dict[Year, Annotated[float, Interval(ge=0, le=10)]] = option(
        {}, "TFR path, such as 2030:2.0,2050:1.8.", _SCENARIOS, parse=_values_by_year
    )
    life_expectancy: dict[Year, Annotated[float, Interval(ge=25, le=95)]] = option(
        {}, "Female e0 path, such as 2050:80.", _SCENARIOS, parse=_values_by_year
    )
    migration: Annotated[float, Interval(ge=0, le=10)] = option(
        1.0, "off, or a factor such as 0.5.", _SCENARIOS, parse=_migration_factor
    )
    migration_half_life: Annotated[float, Gt(0)] | None = option(None, "Years in which migration halves.", _SCENARIOS)


READY_MADE = {
    scenario.name: scenario
    for scenario in (
        Scenario(),
        Scenario("constant", based_on="constant"),
        Scenario("low", based_on="low"),
        Scenario("medium", based_on="medium"),
        Scenario("high", based_on="high"),
        Scenario("no-migration", migration=0.0),
    )
}


@dataclass(frozen=True)
class Settings:
    """How to build the models.

    Make one with `parsing.settings_from`, which checks each value against its annotation.
    """

    __pydantic_config__ = _CHECKED_STRICTLY

    method: Annotated[tuple[MethodName, ...], MinLen(1)] = option(
        (AUTO,), f"auto (default), {', '.join(METHODS)} or all. Repeatable.", _MODEL, scope=_WHICH_MODELS
    )
    scenario: Annotated[tuple[Scenario, ...], MinLen(1)] = option(
        (Scenario(),),
        "baseline (default), constant, low, medium, high, no-migration, one from leslie.toml, or a name for the "
        "flags below. Repeatable.",
        _SCENARIOS,
        scope=_WHICH_MODELS,
    )
    base_year: Year | Literal["all"] | None = option(
        None, "The count to start from, or all. Default: the latest.", _MODEL, metavar="YEAR|all", scope=_WHICH_MODELS
    )
    from_year: Year | None = option(
        None, "The earlier count. Default: nearest a step before the base.", _MODEL, scope=_WHICH_MODELS
    )
    steps: Annotated[int, Interval(ge=0, le=MOST_STEPS)] | None = option(
        None, f"Steps to project. Default: {USUAL_STEPS}.", _MODEL, scope=_WHICH_MODELS
    )
    until: Year | None = option(
        None, "Answer for this year, and the round years before it.", _MODEL, scope=_WHICH_MODELS
    )
    class_width: Literal[1, 5] = option(
        5, "Years in a class, and so in a step: 5 (default) or 1.", _MODEL, scope=_NOT_CLASSIC
    )
    open_age: Annotated[int, Interval(ge=50, le=100), MultipleOf(5)] | None = option(
        None, "Pool the counts from this age on.", _MODEL, scope=_NOT_CLASSIC
    )
    graduation: Literal["sprague", "beers", "monotone"] = option(
        "sprague", "To split classes: sprague (default), beers or monotone.", _MODEL, scope=_NOT_CLASSIC
    )
    survival: Literal["cohort-ratio", "deaths", "same-class"] | None = option(
        None, "b from: cohort-ratio, deaths or same-class.", _STUDIES, scope=_CLASSIC_ONLY
    )
    round_rates: Annotated[int, Interval(ge=0, le=15)] | None = option(
        None, "Round a and b to this many places.", _STUDIES, scope=_CLASSIC_ONLY
    )
    births_sex: Literal["both", "female"] = option(
        "both", "Births of unstated sex are: both (default) or female.", _MODEL
    )
    sex_ratio_at_birth: Annotated[float, Interval(ge=0.8, le=1.3)] | None = option(
        None, "Boys per girl. Default: 1.05.", _MODEL
    )
    residual_migration: bool = option(
        False, "cohort-component: take migration from two counts, less the life table.", _MODEL, scope=_NOT_CLASSIC
    )
    yearly: bool = option(False, "Also give the years between steps, by interpolation.", _MODEL)
    control_to_parent: bool = option(False, "Scale areas to add up to their parent's projection.", _MODEL)
    control_to: Annotated[str, MinLen(1)] | None = option(
        None,
        "Scale areas to the official projection in this dataset: their own, or their parent's.",
        _MODEL,
        metavar="DATASET",
    )
    roll_up: Literal["country", "province", "regency", "district"] | None = option(
        None, "Sum areas to district, regency, province or country.", _MODEL, metavar="LEVEL", parse=_level_in_english
    )

    def __post_init__(self) -> None:
        if self.steps is not None and self.until is not None:
            raise InvalidValue(Message("give-one-horizon"))
        if isinstance(self.base_year, int) and self.from_year is not None and self.from_year > self.base_year:
            raise InvalidValue(Message("give-earlier-from-year"))
        if (self.survival or self.round_rates is not None) and not {CLASSIC, ALL} & set(self.method):
            raise InvalidValue(Message("give-method-classic"))
        by_name = {item.name: item for item in self.scenario}
        if any(by_name[item.name] != item for item in self.scenario):
            raise InvalidValue(Message("give-scenarios-own-names"))

    def horizon(self, base_year: int, step_years: int) -> int:
        """The number of steps to project: enough to reach --until, or else --steps."""
        if self.until is not None:
            return -((base_year - self.until) // step_years)
        return USUAL_STEPS if self.steps is None else self.steps

    def years_ahead(self, base_year: int, step_years: int) -> list[int]:
        """The years to store, counted from the base year: the steps, and those that --yearly or --until put between."""
        last = self.horizon(base_year, step_years) * step_years
        asked = round_years(base_year, self.until) if self.until else []
        return sorted({*range(0, last + 1, 1 if self.yearly else step_years), *(year - base_year for year in asked)})

    def bearing_on(self, method: str) -> Mapping[str, Any]:
        """The settings that can change a model of that method."""
        scopes = "", _CLASSIC_ONLY if method == CLASSIC else _NOT_CLASSIC
        return {item.name: getattr(self, item.name) for item in options_of(Settings) if item.scope in scopes}


MODEL_OPTIONS = (*options_of(Settings), *options_of(Scenario))
