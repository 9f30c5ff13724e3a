"""The year that a model answers for, and the years that its tables show."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

ROUND = 5  # plans are made for years that divide by this

ModelRow = Mapping[str, Any]  # of the view `models`


def round_years(base_year: int, until: int) -> list[int]:
    """The base year, the round years after it, and `until`: 2023, 2025, 2030, 2032."""
    first_round = base_year + -base_year % ROUND
    return sorted({base_year, *range(first_round, until, ROUND), until})


def horizon_year(model: ModelRow) -> int:
    """That of --until, or else of the last step. The last step may lie beyond it."""
    return int(model["horizon_year"])


def key_years(model: ModelRow) -> list[int]:
    """For a table with years across: the round years under --until, or else the steps."""
    until = json.loads(model["settings"]).get("until")
    return round_years(int(model["base_year"]), until) if until else _step_years(model)


def shown_years(model: ModelRow) -> list[int]:
    """For a table with years down: `key_years`, or every year to the horizon under --yearly."""
    if json.loads(model["settings"]).get("yearly"):
        return list(range(int(model["base_year"]), horizon_year(model) + 1))
    return key_years(model)


def _step_years(model: ModelRow) -> list[int]:
    return [int(model["base_year"]) + step * int(model["step_years"]) for step in range(int(model["steps"]) + 1)]
