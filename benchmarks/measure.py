"""Timing a command or a function."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

LESLIE = str(Path(sys.executable).with_name("leslie"))


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # with those of the processes that it started and waited for
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s (CPU {self.cpu_seconds:.2f} s)"


def command(*args: object, cwd: Path) -> Cost:
    """What a fresh process costs (Linux and macOS)."""
    ours = ("LESLIE_", "PREFECT_API", "PREFECT_PROFILE", "PYTHONDONTWRITEBYTECODE")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    env["PREFECT_HOME"] = str(cwd / "prefect")
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, args)), cwd=cwd, stdout=output, stderr=output, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            raise RuntimeError(f"{args} ended with status {process.returncode}:\n{output.read().decode()[-3000:]}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def in_turns(times: int, *works: Callable[[], Cost]) -> list[Cost]:
    """The median cost of each. They take turns, so that a slow spell of the machine falls on all."""
    rounds = [[work() for work in works] for _ in range(times)]
    return [Cost(*map(median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def best_of(times: int, work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def report(what: str, figure: str, detail: str = "") -> None:
    print(f"{what:<66}{figure:<14}{detail}", flush=True)


def compare(what: str, work: Cost, *yardsticks: Cost) -> None:
    """Wall time, against that of the yardsticks together."""
    ratio = work.seconds / sum(cost.seconds for cost in yardsticks)
    report(what, f"{ratio:.2f}x", f"{work} against {' + '.join(map(str, yardsticks))}")
