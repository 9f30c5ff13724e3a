"""`leslie` in a process of its own, forked from one that has done the imports. That saves a second or two each time."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_IMPORTED_ONCE = ["__main__", "flows.cli", "leslie_tasks.api", "leslie_tasks.refresh.update", "tests.forked"]
_FLOWS = ("run", "refresh")
_SECONDS = 300


def run_leslie(args, cwd, env):
    """Like subprocess.run, which it uses if the command starts Prefect or `env` has settings for Python itself."""
    command = [str(Path(sys.executable).with_name("leslie")), *args]
    starts_prefect = "serve" in args[:1] or (bool(args) and args[0] in _FLOWS and "--direct" not in args)
    for_python = any(name.startswith("PYTHON") and os.environ.get(name) != value for name, value in env.items())
    if starts_prefect or for_python or sys.platform != "linux":
        return subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=_SECONDS)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED_ONCE)
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "stdout"), Path(folder, "stderr")
        process = context.Process(target=_be_leslie, args=(command, cwd, env, outputs))
        process.start()
        process.join(_SECONDS)
        process.kill()
        process.join()
        return subprocess.CompletedProcess(command, process.exitcode, *(path.read_text() for path in outputs))


def _be_leslie(command, cwd, env, outputs):
    from flows.cli import main

    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        with path.open("w") as file:
            os.dup2(file.fileno(), stream.fileno())
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = command
    main()
