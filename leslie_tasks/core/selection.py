"""Which stored models a command means."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from leslie_tasks.core.options import option

_PANEL = "Which models (each flag may be repeated)"


@dataclass(frozen=True)
class Selection:
    """An empty field does not narrow the choice. Without a base year, the models marked `is_latest` are selected."""

    regions: Sequence[str] = option((), "By name or code.", _PANEL, keyword="region")
    datasets: Sequence[str] = option((), "Default: all.", _PANEL, keyword="dataset")
    methods: Sequence[str] = option((), "A method, or auto for its choice.", _PANEL, keyword="method")
    scenarios: Sequence[str] = option((), "Default: all.", _PANEL, keyword="scenario")
    base_years: Sequence[str] = option((), "A year, or all. Default: the last built.", _PANEL, keyword="base_year")
    model_ids: Sequence[int] = option((), "By model_id, current or not.", _PANEL, keyword="model")


EVERYTHING = Selection()
