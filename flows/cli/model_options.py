"""The flags that say how to model, shared by `run` and `backtest`."""

from __future__ import annotations

from typing import Annotated, Any

import typer


def _option(flag: str, text: str, panel: str = "Model", **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel=panel, show_default=False, **more)


_CLASSIC, _SCENARIOS = "The studies' method (--method classic)", "Scenarios"

Method = Annotated[
    list[str] | None,
    _option("--method", "auto (default), classic, cohort-change, cohort-component, blended or all. Repeatable."),
]
BaseYear = Annotated[
    str | None, _option("--base-year", "The count to start from, or all. Default: the latest.", metavar="YEAR|all")
]
FromYear = Annotated[int | None, _option("--from-year", "The earlier count. Default: nearest a step before the base.")]
Steps = Annotated[int | None, _option("--steps", "Steps to project. Default: 10.")]
Until = Annotated[int | None, _option("--until", "Project far enough to reach this year.")]
ClassWidth = Annotated[int | None, _option("--class-width", "Years in a class, and so in a step: 5 (default) or 1.")]
OpenAge = Annotated[int | None, _option("--open-age", "Pool the counts from this age on.")]
Graduation = Annotated[str | None, _option("--graduation", "To split classes: sprague (default), beers or monotone.")]
SexRatio = Annotated[float | None, _option("--sex-ratio-at-birth", "Boys per girl. Default: 1.05.")]
BirthsSex = Annotated[str | None, _option("--births-sex", "Births of unstated sex are: both (default) or female.")]
Residual = Annotated[
    bool, _option("--residual-migration", "cohort-component: take migration from two counts, less the life table.")
]
Yearly = Annotated[bool, _option("--yearly", "Also give the years between steps, by interpolation.")]
Control = Annotated[bool, _option("--control-to-parent", "Scale areas to add up to their parent's projection.")]
RollUp = Annotated[
    str | None, _option("--roll-up", "Sum areas to district, regency, province or country.", metavar="LEVEL")
]

Survival = Annotated[str | None, _option("--survival", "b from: cohort-ratio, deaths or same-class.", _CLASSIC)]
RoundRates = Annotated[int | None, _option("--round-rates", "Round a and b to this many places.", _CLASSIC)]

Scenario = Annotated[
    list[str] | None,
    _option(
        "--scenario",
        "baseline (default), constant, low, medium, high, no-migration, one from leslie.toml, or a name for the "
        "flags below. Repeatable.",
        _SCENARIOS,
    ),
]
Tfr = Annotated[str | None, _option("--tfr", "TFR path, such as 2030:2.0,2050:1.8.", _SCENARIOS)]
LifeExpectancy = Annotated[str | None, _option("--life-expectancy", "Female e0 path, such as 2050:80.", _SCENARIOS)]
Migration = Annotated[str | None, _option("--migration", "off, or a factor such as 0.5.", _SCENARIOS)]
HalfLife = Annotated[float | None, _option("--migration-half-life", "Years in which migration halves.", _SCENARIOS)]
