"""--scenario and the flags that define one, as the scenarios that Settings takes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.settings import READY_MADE
from leslie_tasks.refresh.config import defined_scenarios


def scenarios_from(
    names: Sequence[str],
    tfr: str | None = None,
    life_expectancy: str | None = None,
    migration: str | None = None,
    migration_half_life: float | None = None,
) -> list[Any] | None:
    """The flags define the one name that is new, or else `custom`. A known name keeps its meaning."""
    known = READY_MADE | (defined_scenarios() if set(names) - set(READY_MADE) else {})
    own = {
        "tfr": _path("--tfr", tfr),
        "life_expectancy": _path("--life-expectancy", life_expectancy),
        "migration": 0 if migration == "off" else migration,
        "migration_half_life": migration_half_life,
    }
    own = {name: value for name, value in own.items() if value is not None}
    chosen: list[Any] = [known[name].model_dump() if name in known else name for name in names]
    if not own:
        return chosen or None
    new = [name for name in names if name not in known] or ["custom"]
    if len(new) > 1:
        raise UsageError(f"The flags define one scenario, but {' and '.join(new)} are new. Define more in leslie.toml.")
    return [*(item for item in chosen if item != new[0]), {"name": new[0], **own}]


def _path(flag: str, text: str | None) -> dict[int, float] | None:
    if text is None:
        return None
    try:
        pairs = [point.replace("=", ":").split(":") for point in text.split(",")]
        return {int(year): float(value) for year, value in pairs}
    except ValueError:
        raise UsageError(
            f"{flag} {text}: give YEAR:VALUE pairs with a decimal point, as in 2030:2.0,2050:1.8."
        ) from None
