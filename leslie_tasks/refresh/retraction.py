"""`leslie sources retract`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from leslie_tasks.config_file import configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.replacing import real_path
from leslie_tasks.core.request import Job, Outcome, Request
from leslie_tasks.present.terminal.source_list import sources_numbered
from leslie_tasks.refresh.config import load_config
from leslie_tasks.runs.direct import execute


def retract(db: Path, source_ids: Sequence[int], monitor: Monitor | None = None) -> tuple[Outcome, list[str]]:
    """Withdraw sources, and rebuild the datasets that leslie.toml models. Also returns those that it does not."""
    sources = sources_numbered(db, source_ids)
    for source in sources:
        if source.state.startswith("retracted"):
            raise LeslieError(
                f"Source {source.source_id} ({source.name}) was already {source.state}. Nothing was changed."
            )
    store = configured_store()
    config = load_config() if store and real_path(store) == real_path(db) else None
    datasets, settings = sorted({source.dataset for source in sources}), config.settings if config else {}
    jobs = [Job(name, settings[name], "changed") for name in datasets if name in settings]
    strict, ids = bool(config and config.strict), [source.source_id for source in sources]
    outcome = execute(Request(db, jobs=jobs, command="retract", strict=strict, retract=ids), monitor)
    return outcome, [name for name in datasets if name not in settings]
