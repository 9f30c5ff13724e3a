"""The two processes of `leslie serve`: `server PORT` and `runner CONFIG DB`."""

from __future__ import annotations

import asyncio
import os
import signal
import sys
import threading
import time
from datetime import timedelta

from flows.serving.supervisor import STOP_SECONDS
from leslie_tasks.core.console import print_line


def _stop_when_stdin_closes() -> None:
    while os.read(0, 1):
        pass
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:
        os.kill(os.getpid(), signal.SIGTERM)
        # If `leslie serve` was killed, nobody else ends a runner that keeps calling a server that has gone.
        time.sleep(STOP_SECONDS)
        if os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)


def _server(port: str) -> None:
    """The application of `prefect server start`, which would also ask about the user's profile and change it."""
    import uvicorn
    from prefect.server.api.server import create_app

    uvicorn.run(create_app(), host="127.0.0.1", port=int(port), log_level="warning", timeout_graceful_shutdown=3)


async def _runner(path: str, db: str) -> None:
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.schedules import Cron, Interval
    from prefect.types.entrypoint import EntrypointType

    from flows.pipeline import pipeline
    from flows.refresh import refresh
    from leslie_tasks.refresh.config import DEFAULT_CRON, load_config

    plan = load_config(path).schedule
    if plan.every_seconds:
        when, schedule = f"every {plan.every_seconds:g} seconds", Interval(timedelta(seconds=plan.every_seconds))
    else:
        cron = plan.cron or DEFAULT_CRON
        when, schedule = f'at "{cron}" in {plan.timezone}', Cron(cron, timezone=plan.timezone)
    runner = Runner(plan.name, query_seconds=2, prefetch_seconds=2, limit=1)
    parameters = {"config": path} | ({"db": db} if db else {})
    ids = [
        await runner.aadd_flow(
            flow,
            plan.name,
            schedule=own_schedule,
            parameters=parameters,
            concurrency_limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, own_schedule in ((refresh, schedule), (pipeline, None))
    ]
    async with get_client() as client:
        await client.create_flow_run_from_deployment(ids[0])
    print_line(f"Serving {refresh.name}/{plan.name} (now, then {when}) and {pipeline.name}/{plan.name}. Ctrl-C stops.")
    await runner.start()


if __name__ == "__main__":
    threading.Thread(target=_stop_when_stdin_closes, daemon=True).start()
    if sys.argv[1] == "server":
        _server(*sys.argv[2:])
    else:
        asyncio.run(_runner(*sys.argv[2:]))
