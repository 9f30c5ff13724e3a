"""Using a wait before a run, such as that for Prefect's server, to read its inputs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from leslie_tasks.core.request import Request
from leslie_tasks.runs.session import sizes_in
from leslie_tasks.stages.fetch import fetch
from leslie_tasks.stages.load import load_early
from leslie_tasks.store.access import exists, reading_at_once
from leslie_tasks.store.region_rows import load_registry


def read_early(request: Request, is_time_up: Callable[[], bool]) -> None:
    with suppress(Exception):  # the run meets any fault again, and records it
        if not exists(request.db):
            load_early(fetch(request), None, is_time_up)
            return
        with reading_at_once(request.db) as con:
            load_early(fetch(request), partial(sizes_in, con, load_registry(con)), is_time_up)
