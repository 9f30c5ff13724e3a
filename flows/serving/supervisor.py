"""`leslie serve`: watching over a Prefect server and a runner, each in a process group of its own."""

from __future__ import annotations

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import httpx

from flows import prefect_env
from flows.launch import configured_server
from leslie_tasks.core.console import print_line
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.refresh.config import Config

POOL = "leslie"  # the work pool that prefect.yaml names
_START_SECONDS = 180  # the first start builds Prefect's own database
STOP_SECONDS = 20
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
    prefect_env.apply({"PYTHONSAFEPATH": "1"})
    with suppress(_Stop), ExitStack() as stack:
        try:
            parts = {}
            address = configured_server("Start it, or unset PREFECT_API_URL to have one started here.")
            if address is None:
                address = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
                parts["server"] = _start_server(stack, port, address)
                print_line(f"Prefect is at http://127.0.0.1:{port}. For its commands, set PREFECT_API_URL={address}")
            parts["runner"] = stack.enter_context(_part("runner", str(config.path), str(db.absolute() if db else "")))
            while not (ended := [name for name, part in parts.items() if part.poll() is not None]):
                time.sleep(0.2)
            raise LeslieError(f"The Prefect {ended[0]} ended by itself, so nothing is scheduled. Start again.")
        finally:
            _ignore_signals()
    print_line("Stopped.")


def _start_server(stack: ExitStack, port: int, address: str) -> subprocess.Popen[bytes]:
    from prefect.settings import get_current_settings

    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError as error:
        raise LeslieError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port; or, if a "
            f"Prefect server is there, set PREFECT_API_URL={address} to use it."
        ) from None
    print_line("Starting a Prefect server ...", stderr=True, style="dim")
    log = get_current_settings().home / "leslie-server.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    server = stack.enter_context(_part("server", str(port), output=stack.enter_context(log.open("wb"))))
    deadline = time.monotonic() + _START_SECONDS
    with httpx.Client(trust_env=False, timeout=5) as client:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if client.get(f"{address}/health").is_success:
                    return server
            time.sleep(0.2)
    raise LeslieError(f"The Prefect server did not start. {log} says why.")


@contextmanager
def _part(*arguments: str, output: IO[bytes] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """A part stops when its stdin closes, so it does so even if this process is killed."""
    command = [sys.executable, "-P", "-m", "flows.serving.processes", *arguments]
    direct = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"]))
    env = os.environ | {"NO_PROXY": direct, "no_proxy": direct}
    part = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=output, stderr=output, env=env, start_new_session=True
    )
    try:
        yield part
    finally:
        assert part.stdin
        part.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            part.wait(STOP_SECONDS)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(part.pid, signal.SIGKILL)
        part.kill()
        part.wait()


def create_pool() -> None:
    """Through the client: `prefect work-pool create` makes the server fetch templates from GitHub."""
    from prefect.client.orchestration import get_client
    from prefect.client.schemas.actions import WorkPoolCreate
    from prefect.exceptions import ObjectAlreadyExists
    from prefect.workers.process import ProcessWorker

    if configured_server("Start it, or correct PREFECT_API_URL.") is None:
        raise LeslieError("A work pool needs a Prefect server. Set PREFECT_API_URL to its address.")
    pool = WorkPoolCreate(name=POOL, type="process", base_job_template=ProcessWorker.get_default_base_job_template())
    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_work_pool(pool)
    print_line(f"The work pool '{POOL}' is ready.")
