"""Calling a flow from the command line, quietly."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from flows import prefect_env
from flows.imports import large_imports
from flows.prefect_settings import API_URL, configured_server, use_server, why_no_answer
from flows.serving.parent import Server, server_starting
from leslie_tasks.core.console import print_line, say
from leslie_tasks.core.errors import LeslieError


@contextmanager
def quiet_prefect(meanwhile: Callable[[Callable[[], bool]], None] | None = None) -> Iterator[None]:
    """Import and call flows inside this block. With no server configured, a temporary one records them.

    Prefect would start that one itself, but only after its imports, and would wait out its whole time limit for one
    that has died. Ours starts first, and steps down if it finds that a server is configured. `meanwhile` may use the
    wait for it, and is given a function that says when the wait is over.
    """
    prefect_env.apply(prefect_env.QUIET)
    print_line(say("prefect-starting"), stderr=True, style="dim")
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            temporary = None if os.environ.get(API_URL) else stack.enter_context(server_starting("temporary"))
            with large_imports():
                address = configured_server()
                import flows.pipeline
                import flows.refresh  # noqa: F401
            if temporary and not address:
                if meanwhile:
                    meanwhile(temporary.is_up_or_failed)
                _use(temporary)
                stack.callback(_send_what_is_left)
        except LeslieError as error:
            raise LeslieError(f"{error} {say('prefect-or-direct')}") from None
        yield


def _use(server: Server) -> None:
    use_server(server.address())
    if cause := why_no_answer():
        raise LeslieError(say("prefect-not-started", cause=cause))


def _send_what_is_left() -> None:
    """Prefect sends logs and the states of tasks in the background. At exit the server would be gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all()
    EventsWorker.drain_all()
