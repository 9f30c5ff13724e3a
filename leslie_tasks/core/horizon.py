"""The last year of a model's projection, and the years that its tables show."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

ROUND = 5  # a round year is a multiple of this; plans are made for such years

ModelRow = Mapping[str, Any]  # of the view `models`


def round_years(base_year: int, until: int) -> list[int]:
    """The base year, the round years after it, and `until`: 2023, 2025, 2030, 2032."""
    first_round = base_year + -base_year % ROUND
    return sorted({base_year, *range(first_round, until, ROUND), until})


def horizon_year(model: ModelRow) -> int:
    """The year of --until, or else of the last step. With --until, the last step may lie after this year."""
    return int(model["horizon_year"])


def key_years(model: ModelRow) -> list[int]:
    """The years of a table with a column per year: the round years if --until was given, or else the steps."""
    until = json.loads(model["settings"]).get("until")
    return round_years(int(model["base_year"]), until) if until else _step_years(model)


def shown_years(model: ModelRow) -> list[int]:
    """The years of a table with a row per year: every year if --yearly was given, or else `key_years`."""
    if json.loads(model["settings"]).get("yearly"):
        return list(range(int(model["base_year"]), horizon_year(model) + 1))
    return key_years(model)


def _step_years(model: ModelRow) -> list[int]:
    return [int(model["base_year"]) + step * int(model["step_years"]) for step in range(int(model["steps"]) + 1)]
