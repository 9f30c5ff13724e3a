"""Prefect's API on loopback."""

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
    """Until SIGTERM. Port 0 is any that is free."""
    asyncio.run(_serve(port, temporary, when_up))


async def _serve(port: int, temporary: bool, when_up: Callable[[str], None]) -> None:
    app, settings = create_app(ephemeral=temporary), get_current_settings()
    config = uvicorn.Config(app, lifespan="off", log_level="warning", timeout_graceful_shutdown=_SHUTDOWN_SECONDS)
    async with AsyncExitStack() as stack:
        # Not by uvicorn, which keeps the cause of a failure to itself. In turns, since it may build Prefect's database.
        with FileLock(settings.home / "leslie-server.lock"):
            await stack.enter_async_context(app.router.lifespan_context(app))
        listener = stack.enter_context(socket.create_server((_HOST, port)))
        server = uvicorn.Server(config)
        signal.signal(signal.SIGTERM, server.handle_exit)  # uvicorn raises it again, before the services have stopped
        when_up(f"http://{_HOST}:{listener.getsockname()[1]}{settings.server.api.base_path or '/api'}")
        await server.serve([listener])
