"""What our flows have in common."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

import pandas as pd
from prefect import Flow

P = ParamSpec("P")
T = TypeVar("T")


class _LeslieFlow(Flow[P, T]):
    """Prefect sends a run's parameters to its server. A DataFrame stays here, and only its size is sent."""

    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        shown = {name: _without_frames(value) for name, value in parameters.items() if name != "monitor"}
        return super().serialize_parameters(shown)

    def with_options(self, **options: Any) -> Flow[P, T]:
        changed = super().with_options(**options)
        changed.__class__ = type(self)  # Prefect has made a plain Flow
        return changed


def _without_frames(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return f"<DataFrame of {len(value):,} rows>"
    if isinstance(value, Mapping):
        return {name: _without_frames(item) for name, item in value.items()}
    return [_without_frames(item) for item in value] if isinstance(value, list | tuple) else value


def leslie_flow(name: str) -> Callable[[Callable[P, T]], Flow[P, T]]:
    """Like Prefect's `@flow`. The flow checks its own parameters, so its errors are those of a direct run."""
    return lambda function: _LeslieFlow(function, name=name, persist_result=False, validate_parameters=False)
