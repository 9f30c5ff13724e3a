"""Calling a flow from the command line, quietly."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flows import prefect_env
from flows.prefect_settings import API_URL, configured_server, use_server, why_no_answer
from flows.serving.parent import Server, server_starting
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor

if TYPE_CHECKING:
    from leslie_tasks.core.request import Outcome
    from leslie_tasks.refresh.steps import Refreshed


def run_through_prefect(files: list[str], db: Path, options: dict[str, Any], monitor: Monitor) -> Outcome:
    """Call the flow `pipeline`. `options` are its other parameters."""
    with _quiet_prefect(monitor):
        from flows.pipeline import pipeline
        from leslie_tasks.api import NothingDone

        try:
            return pipeline(files, str(db), monitor=monitor, **options).outcome
        except NothingDone as refused:
            return refused.outcome


def refresh_through_prefect(config: Path, db: Path | None, force: bool, monitor: Monitor) -> Refreshed:
    """Call the flow `refresh`."""
    with _quiet_prefect(monitor):
        from flows.refresh import refresh
        from leslie_tasks.refresh.steps import RefreshFailed

        try:
            return refresh(str(config), str(db) if db else None, force, monitor=monitor)
        except RefreshFailed as failed:
            return failed.result


@contextmanager
def _quiet_prefect(monitor: Monitor) -> Iterator[None]:
    """Import and call flows inside this block. With no server configured, a temporary one records them.

    Prefect would start that one itself, but only after its imports, and would wait out its whole time limit for one
    that has died. Ours starts first, and steps down if it finds that a server is configured.
    """
    prefect_env.apply(prefect_env.QUIET)
    monitor.notify(Message("prefect-starting"))
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            temporary = None if os.environ.get(API_URL) else stack.enter_context(server_starting("temporary"))
            address = configured_server()
            import flows.pipeline  # while the server starts, since both take some seconds
            import flows.refresh  # noqa: F401

            if temporary and not address:
                _use(temporary)
                stack.callback(_send_what_is_left)
        except LeslieError as error:
            raise LeslieError(Message("two-sentences", first=error, second=Message("prefect-or-direct"))) from None
        yield


def _use(server: Server) -> None:
    use_server(server.address())
    if cause := why_no_answer():
        raise LeslieError(Message("prefect-not-started", cause=cause))


def _send_what_is_left() -> None:
    """Prefect sends logs and the states of tasks in the background. At exit the server would be gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()
