"""What runs in Prefect's processes: `temporary`, `server PORT` or `runner CONFIG DB`."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from datetime import timedelta

from flows import prefect_env

STOP_SECONDS = 20
ADDRESS, FAILURE = "Listening at ", "Failed to start: "  # a server begins one line of its output so


def stop_when_stdin_closes() -> None:
    """The pipe is first moved away from stdin. On Windows, a read that waits on it there would block numpy's import
    (numpy#24290) and the start of every process that inherits it."""
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    threading.Thread(target=_stop_at_end_of, args=[pipe], daemon=True).start()


def _stop_at_end_of(pipe: int) -> None:
    while os.read(pipe, 1):
        pass
    if sys.platform == "win32":
        signal.raise_signal(signal.SIGTERM)
    else:
        os.kill(os.getpid(), signal.SIGTERM)
        # If `leslie serve` was killed, nobody else ends a runner that keeps calling a server that has gone.
        time.sleep(STOP_SECONDS)
        if os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)


def _server(port: int, temporary: bool) -> None:
    """The application of `prefect server start`, which would also ask about the user's profile and change it."""
    if temporary:
        prefect_env.apply(prefect_env.TEMPORARY_SERVER)
    try:
        from prefect.settings import get_current_settings

        if temporary and get_current_settings().api.url:
            return
        from flows.serving.server import serve_api

        serve_api(port, temporary, when_up=_announce)
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        print(f"{FAILURE}{cause or type(error).__name__}", flush=True)
        raise


def _announce(address: str) -> None:
    print(f"{ADDRESS}{address}", flush=True)


async def _runner(path: str, db: str) -> None:
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.schedules import Cron, Interval
    from prefect.types.entrypoint import EntrypointType

    from flows.pipeline import pipeline
    from flows.refresh import refresh
    from leslie_tasks.core.console import print_line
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


def main(kind: str, *arguments: str) -> None:
    stop_when_stdin_closes()
    if kind == "runner":
        import asyncio

        asyncio.run(_runner(*arguments))
    else:
        _server(int(arguments[0]) if arguments else 0, temporary=kind == "temporary")


if __name__ == "__main__":
    main(*sys.argv[1:])
