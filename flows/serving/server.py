"""A Prefect server that listens on this machine only."""

from __future__ import annotations

import asyncio
import signal
import socket
from collections.abc import Callable
from contextlib import AsyncExitStack

import uvicorn
from filelock import FileLock
from prefect.server.api.server import create_app
from prefect.settings import get_current_settings

_HOST = "127.0.0.1"
_SHUTDOWN_SECONDS = 3


def serve_api(port: int, temporary: bool, when_up: Callable[[str], None]) -> None:
    """Serve until SIGTERM, and call `when_up` with the address. Port 0 means any free port."""
    asyncio.run(_serve(port, temporary, when_up))


async def _serve(port: int, temporary: bool, when_up: Callable[[str], None]) -> None:
    app, settings = create_app(ephemeral=temporary), get_current_settings()
    config = uvicorn.Config(app, lifespan="off", log_level="warning", timeout_graceful_shutdown=_SHUTDOWN_SECONDS)
    async with AsyncExitStack() as stack:
        # We start the application ourselves, because uvicorn would hide the cause of a failure.
        # The lock lets only one server start at a time, since starting may build Prefect's database.
        with FileLock(settings.home / "leslie-server.lock"):
            await stack.enter_async_context(app.router.lifespan_context(app))
        listener = stack.enter_context(socket.create_server((_HOST, port)))
        server = uvicorn.Server(config)
        # uvicorn raises SIGTERM again when it ends. That must not kill us before Prefect's services have stopped.
        signal.signal(signal.SIGTERM, server.handle_exit)
        when_up(f"http://{_HOST}:{listener.getsockname()[1]}{settings.server.api.base_path or '/api'}")
        await server.serve([listener])
