"""The stages of the pipeline. Importing this package never imports Prefect.

from leslie_tasks import analyse, project, read_table, run
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from leslie_tasks.api import run
    from leslie_tasks.core.errors import LeslieError
    from leslie_tasks.core.monitor import Monitor
    from leslie_tasks.model.maths.analysis import analyse
    from leslie_tasks.model.maths.leslie import project
    from leslie_tasks.runs.preview import read_table

__all__ = ["LeslieError", "Monitor", "analyse", "project", "read_table", "run"]

# Imported on first use, so that `leslie --help` and `leslie sql` need no pandas.
_HOMES = {
    "LeslieError": "core.errors",
    "Monitor": "core.monitor",
    "analyse": "model.maths.analysis",
    "project": "model.maths.leslie",
    "read_table": "runs.preview",
    "run": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
