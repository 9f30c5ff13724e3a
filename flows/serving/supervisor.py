"""`leslie serve`: watching over a Prefect server and a runner."""

from __future__ import annotations

import signal
import socket
import subprocess
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from flows import prefect_env
from flows.prefect_settings import configured_server, use_server
from flows.serving.parent import child, server_starting
from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.refresh.config import Config

POOL = "leslie"  # the work pool that prefect.yaml names
_POLL_SECONDS = 0.2
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Stop(BaseException):
    """Raised by a signal, to end `serve`. Like KeyboardInterrupt, it is not caught by `except Exception`."""


def _stop(*_: Any) -> None:
    _ignore_signals()
    raise _Stop


def _ignore_signals() -> None:
    """A second Ctrl-C must not cut the stopping short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def serve(config: Config, db: Path | None, port: int, lang: str = "en", monitor: Monitor | None = None) -> None:
    """Run the deployments until SIGINT or SIGTERM. The runner is a process of its own, and prints in `lang`."""
    monitor = monitor or Monitor()
    for number in _STOP_SIGNALS:
        is_under_nohup = number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN
        if not is_under_nohup:
            signal.signal(number, _stop)
    prefect_env.apply({"PYTHONSAFEPATH": "1"})  # Prefect starts `python -m`, which would import a user's flows/
    with suppress(_Stop), ExitStack() as stack:
        try:
            processes = {}
            address = configured_server()
            _check_cron(config)
            if address is None:
                processes["server"] = _start_server(stack, port, monitor)
            runner = child("runner", str(config.path), str(db.absolute() if db else ""), lang)
            processes["runner"] = stack.enter_context(runner)
            while not (ended := [name for name, process in processes.items() if process.poll() is not None]):
                time.sleep(_POLL_SECONDS)
            raise LeslieError(Message("serve-process-ended", process=ended[0]))
        finally:
            _ignore_signals()
    monitor.notify(Message("serve-stopped"))


def _check_cron(config: Config) -> None:
    """Let Prefect itself check the schedule. `load_config` only imitates this check, to avoid importing Prefect."""
    from prefect.schedules import Cron

    if config.schedule.cron:
        try:
            Cron(config.schedule.cron)
        except ValueError:
            raise LeslieError(Message("config-cron-refused", path=config.path, remedy=Message("give-cron"))) from None


def _start_server(stack: ExitStack, port: int, monitor: Monitor) -> subprocess.Popen[bytes]:
    from prefect.settings import get_current_settings

    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise LeslieError(Message("serve-port-unusable", port=port, cause=cause_of(error))) from None
    monitor.notify(Message("serve-starting-server"))
    log = get_current_settings().home / "leslie-server.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    server = stack.enter_context(server_starting("server", str(port), log=log))
    address = server.address()
    use_server(address)
    monitor.notify(Message("serve-server-address", port=port, address=address))
    return server.process


def create_pool(monitor: Monitor | None = None) -> None:
    """Make the work pool that prefect.yaml names.

    This goes through Prefect's client, because `prefect work-pool create` makes the server fetch templates from GitHub.
    """
    if configured_server() is None:
        raise LeslieError(Message("serve-pool-needs-server"))

    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.exceptions import ObjectAlreadyExists
    from prefect.workers.process import ProcessWorker

    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_work_pool(pool)
    (monitor or Monitor()).notify(Message("serve-pool-ready", pool=POOL))
