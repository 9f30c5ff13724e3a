"""Starting and stopping the processes of child.py, each in a process group of its own."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from flows.serving.child import ADDRESS, FAILURE, STOP_SECONDS
from leslie_tasks.core.console import say
from leslie_tasks.core.errors import LeslieError

_START_SECONDS = 180  # the first start builds Prefect's own database
_POLL_SECONDS = 0.02
_NEWER_DATABASE = "Can't locate revision"


@contextmanager
def child(*arguments: str, output: IO[bytes] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """It stops when its stdin closes, and so even if this process is killed. Ctrl-C does not reach it."""
    command = [sys.executable, "-P", "-m", "flows.serving.child", *arguments]
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output, **apart)
    try:
        yield process
    finally:
        assert process.stdin
        process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            process.wait(STOP_SECONDS)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()


@dataclass
class Server:
    process: subprocess.Popen[bytes]
    log: Path

    def address(self) -> str:
        """Of its API, once it is up. Raises as soon as it has failed."""
        deadline = time.monotonic() + _START_SECONDS
        while not self.is_up_or_failed():
            if time.monotonic() > deadline:
                raise LeslieError(say("prefect-start-too-slow", seconds=_START_SECONDS))
            time.sleep(_POLL_SECONDS)
        if addresses := self._said(ADDRESS):
            return addresses[0]
        raise LeslieError(self._why_not_started())

    def is_up_or_failed(self) -> bool:
        return self.process.poll() is not None or bool(self._said(ADDRESS) or self._said(FAILURE))

    def _said(self, mark: str = "") -> list[str]:
        *whole_lines, _ = self.log.read_text(encoding="utf-8", errors="replace").split("\n")
        return [line.removeprefix(mark).strip() for line in whole_lines if line.startswith(mark)]

    def _why_not_started(self) -> str:
        from prefect.settings import get_current_settings

        home = get_current_settings().home
        cause = (self._said(FAILURE) or self._said() or [f"exit status {self.process.returncode}"])[-1]
        if _NEWER_DATABASE in cause:
            return say("prefect-newer-database", home=home)
        return f"{say('prefect-not-started', cause=cause)} {say('prefect-home-is', home=home)}"


@contextmanager
def server_starting(*arguments: str, log: Path | None = None) -> Iterator[Server]:
    """Returns at once. What the server prints goes to `log`, or else to a file that is removed at the end."""
    with ExitStack() as stack:
        if log is None:
            folder = tempfile.TemporaryDirectory(prefix="leslie-", ignore_cleanup_errors=True)
            log = Path(stack.enter_context(folder), "server.log")
        output = stack.enter_context(log.open("wb"))
        yield Server(stack.enter_context(child(*arguments, output=output)), log)
