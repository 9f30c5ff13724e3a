"""`leslie serve`: watching over a Prefect server and a runner."""

from __future__ import annotations

import os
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
from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.refresh.config import CRON_REMEDY, Config

POOL = "leslie"  # the work pool that prefect.yaml names
_STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Stop(BaseException):
    pass


def _stop(*_: Any) -> None:
    _ignore_signals()
    raise _Stop


def _ignore_signals() -> None:
    """A second Ctrl-C must not cut the stopping short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def serve(config: Config, db: Path | None, port: int) -> None:
    """Run the deployments until SIGINT or SIGTERM."""
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN or number.name != "SIGHUP":  # nohup means it
            signal.signal(number, _stop)
    prefect_env.apply({"PYTHONSAFEPATH": "1"})  # Prefect starts `python -m`, which would import a user's flows/
    with suppress(_Stop), ExitStack() as stack:
        try:
            parts = {}
            address = configured_server()
            _check_cron(config)
            if address is None:
                parts["server"] = _start_server(stack, port)
            parts["runner"] = stack.enter_context(child("runner", str(config.path), str(db.absolute() if db else "")))
            while not (ended := [name for name, part in parts.items() if part.poll() is not None]):
                time.sleep(0.2)
            raise LeslieError(f"The Prefect {ended[0]} ended by itself, so nothing is scheduled. Start again.")
        finally:
            _ignore_signals()
    print_line("Stopped.")


def _check_cron(config: Config) -> None:
    """With Prefect's own check. Reading leslie.toml imitates it, since most commands do not import Prefect."""
    from prefect.schedules import Cron

    if config.schedule.cron:
        try:
            Cron(config.schedule.cron)
        except ValueError:
            raise LeslieError(f"{config.path}: schedule.cron: Prefect does not take it; {CRON_REMEDY}.") from None


def _start_server(stack: ExitStack, port: int) -> subprocess.Popen[bytes]:
    from prefect.settings import get_current_settings

    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise LeslieError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port; or, if a "
            f"Prefect server is there, set PREFECT_API_URL=http://127.0.0.1:{port}/api to use it."
        ) from None
    print_line("Starting a Prefect server ...", stderr=True, style="dim")
    log = get_current_settings().home / "leslie-server.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    server = stack.enter_context(server_starting("server", str(port), log=log))
    address = server.address()
    use_server(address)
    print_line(f"Prefect is at http://127.0.0.1:{port}. For its commands, set PREFECT_API_URL={address}")
    return server.process


def create_pool() -> None:
    """Through the client: `prefect work-pool create` makes the server fetch templates from GitHub."""
    if configured_server() is None:
        raise LeslieError("A work pool needs a Prefect server. Set PREFECT_API_URL to its address.")

    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.exceptions import ObjectAlreadyExists
    from prefect.workers.process import ProcessWorker

    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_work_pool(pool)
    print_line(f"The work pool '{POOL}' is ready.")
