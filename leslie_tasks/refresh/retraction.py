"""`leslie sources retract`: withdrawing a source that should not have been loaded."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from leslie_tasks.config_file import configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.replacing import real_path
from leslie_tasks.core.request import Job, Outcome, Request
from leslie_tasks.present.queries.sources import sources_by_id
from leslie_tasks.refresh.config import load_config
from leslie_tasks.runs.direct import execute
from leslie_tasks.store.access import reading


def retract(db: Path, source_ids: Sequence[int], monitor: Monitor | None = None) -> tuple[Outcome, list[str]]:
    """Withdraw sources, and rebuild the models of their datasets as leslie.toml describes them.

    Return the outcome, and the names of the datasets that were not rebuilt because leslie.toml does not have them.
    """
    with reading(db, monitor) as con:
        sources = sources_by_id(con, source_ids)
    for source in sources:
        if run_id := source.retracted_run_id:
            raise LeslieError(Message("retract-again", source=source.source_id, name=source.name, run=run_id))
    store = configured_store()
    config = load_config() if store and real_path(store) == real_path(db) else None
    datasets, settings = sorted({source.dataset for source in sources}), config.settings if config else {}
    jobs = [Job(name, settings[name], "changed") for name in datasets if name in settings]
    strict, ids = bool(config and config.strict), [source.source_id for source in sources]
    outcome = execute(Request(db, jobs=jobs, command="retract", strict=strict, retract=ids), monitor)
    return outcome, [name for name in datasets if name not in settings]
