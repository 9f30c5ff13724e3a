"""The program of Prefect's processes. `parent.py` starts it with one of these command lines:

- `temporary`: the server that records one command's run.
- `server PORT`: the server of `leslie serve`.
- `runner CONFIG DB LANG`: the runner of `leslie serve`. DB is empty for the store that CONFIG names.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
from datetime import timedelta

from flows import prefect_env

STOP_SECONDS = 20
ADDRESS, FAILURE = "Listening at ", "Failed to start: "  # how a server begins the line that its parent waits for


def stop_when_stdin_closes() -> None:
    """End this process when its parent closes our stdin, or dies.

    The pipe is first moved away from stdin. On Windows, a read that waits on stdin would block numpy's import
    (numpy#24290) and the start of every process that inherits it.
    """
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
    """Serve Prefect's API. `prefect server start` is not used, since it asks about the user's profile and changes it.

    A temporary server ends at once if the user has configured a server.
    """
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


async def _runner(path: str, db: str, lang: str) -> None:
    """Deploy both flows, start one refresh now, and then run whatever the server schedules."""
    from prefect import get_client
    from prefect.runner import Runner
    from prefect.schedules import Cron, Interval
    from prefect.types.entrypoint import EntrypointType

    from flows.pipeline import pipeline
    from flows.refresh import refresh
    from leslie_tasks.core.messages import Message
    from leslie_tasks.refresh.config import DEFAULT_CRON, load_config

    plan = load_config(path).schedule
    if plan.every_seconds:
        schedule = Interval(timedelta(seconds=plan.every_seconds))
        when = Message("serve-every", seconds=plan.every_seconds)
    else:
        cron = plan.cron or DEFAULT_CRON
        schedule = Cron(cron, timezone=plan.timezone)
        when = Message("serve-by-cron", cron=cron, timezone=plan.timezone)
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
    names = {"refresh": f"{refresh.name}/{plan.name}", "pipeline": f"{pipeline.name}/{plan.name}"}
    print(Message("serve-serving", when=when, **names).worded(lang), flush=True)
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
