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
from leslie_tasks.core.causes import quoted
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message

_START_SECONDS = 180  # the first start builds Prefect's own database
_POLL_SECONDS = 0.02
_NEWER_DATABASE = "Can't locate revision"  # from Alembic, which has no class of error for this case


@contextmanager
def child(*arguments: str, output: IO[bytes] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """Run child.py with `arguments` for as long as the block lasts.

    The child stops when its stdin closes, so it stops even if this process is killed. Ctrl-C does not reach it.
    """
    command = [sys.executable, "-P", "-m", "flows.serving.child", *arguments]
    own_group: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        own_group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output, **own_group)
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
    """A Prefect server that is starting in a child process. It reports its address, or its failure, in `log`."""

    process: subprocess.Popen[bytes]
    log: Path

    def address(self) -> str:
        """Wait until the server is up, and return the address of its API. Raises as soon as it has failed."""
        deadline = time.monotonic() + _START_SECONDS
        while self.process.poll() is None and not (self._logged(ADDRESS) or self._logged(FAILURE)):
            if time.monotonic() > deadline:
                raise LeslieError(Message("prefect-start-too-slow", seconds=_START_SECONDS))
            time.sleep(_POLL_SECONDS)
        if addresses := self._logged(ADDRESS):
            return addresses[0]
        raise LeslieError(self._why_not_started())

    def _logged(self, prefix: str = "") -> list[str]:
        """The finished lines of the log that begin with `prefix`, without that prefix."""
        *whole_lines, _ = self.log.read_text(encoding="utf-8", errors="replace").split("\n")
        return [line.removeprefix(prefix).strip() for line in whole_lines if line.startswith(prefix)]

    def _why_not_started(self) -> Message:
        from prefect.settings import get_current_settings

        home = get_current_settings().home
        lines = self._logged(FAILURE) or self._logged()
        if lines and _NEWER_DATABASE in lines[-1]:
            return Message("prefect-newer-database", home=home)
        cause = quoted(lines[-1]) if lines else Message("cause-exit-status", status=self.process.returncode)
        failure = Message("prefect-not-started", cause=cause)
        return Message("two-sentences", first=failure, second=Message("prefect-home-is", home=home))


@contextmanager
def server_starting(*arguments: str, log: Path | None = None) -> Iterator[Server]:
    """Start a server without waiting for it. What it prints goes to `log`, or else to a temporary file."""
    with ExitStack() as stack:
        if log is None:
            folder = tempfile.TemporaryDirectory(prefix="leslie-", ignore_cleanup_errors=True)
            log = Path(stack.enter_context(folder), "server.log")
        output = stack.enter_context(log.open("wb"))
        yield Server(stack.enter_context(child(*arguments, output=output)), log)
