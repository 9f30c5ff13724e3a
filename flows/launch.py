"""Calling a flow from the command line, quietly."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from flows import prefect_env
from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import LeslieError


def configured_server(remedy: str) -> str | None:
    """The address of the user's own Prefect server, if there is one. Raises if it does not answer."""
    from prefect.client.orchestration import get_client
    from prefect.settings import get_current_settings

    if address := get_current_settings().api.url:
        with get_client(sync_client=True) as client:
            if client.api_healthcheck() is not None:
                raise LeslieError(f"The Prefect server at {address} does not answer. {remedy}")
    return address or None


@contextmanager
def quiet_prefect() -> Iterator[None]:
    """Import and call flows inside this block. With no server configured, Prefect starts a temporary one."""
    prefect_env.apply(prefect_env.QUIET)
    print_line("Starting Prefect (some seconds; --direct runs without it) ...", stderr=True, style="dim")
    configured_server("Start it, unset PREFECT_API_URL, or add --direct.")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield
