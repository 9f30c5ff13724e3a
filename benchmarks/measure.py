"""Timing a command or a function."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

LESLIE = str(Path(sys.executable).with_name("leslie"))


class Cost(NamedTuple):
    seconds: float
    peak_gb: float


def command(*args: object, cwd: Path) -> Cost:
    """Wall time and peak memory of a fresh process (Linux and macOS)."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, args)),
            cwd=cwd,
            stdout=output,
            stderr=output,
            env=env | {"PREFECT_HOME": str(cwd / "prefect")},
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{args} ended with status {process.returncode}:\n{output.read().decode()[-3000:]}")
    return Cost(seconds, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def best_of(times: int, work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def report(what: str, figure: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{what:<58}{figure:<38}{target:<22}{verdict}", flush=True)
