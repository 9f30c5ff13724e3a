"""Install bps-leslie into .venv beside this file, then use it. Needs only Python 3.11 or later.

python3 start.py demo        any `leslie` command
python3 start.py test        the tests; further arguments go to pytest
python3 start.py install     install the development tools, and stop
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")


def succeeds(*command: object) -> bool:
    return subprocess.run(list(map(str, command)), cwd=ROOT).returncode == 0


def install(extras: str) -> None:
    """Skipped while the requirements are unchanged."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    stamp, digest = VENV / f"installed{extras}", hashlib.sha256(wanted).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip"]
    if subprocess.run([sys.executable, "-m", "venv", VENV], capture_output=True).returncode:
        # Debian's Python cannot put pip in an environment, but an outside pip can install into one.
        pip = [sys.executable, "-m", "pip", "--python", PYTHON]
        if not (succeeds(sys.executable, "-m", "venv", "--without-pip", VENV) and succeeds(*pip, "--version")):
            sys.exit("This Python has neither ensurepip nor pip. On Debian or Ubuntu: sudo apt install python3-venv")
    project = ["--quiet", "--constraint", "constraints.txt", "--editable", f".{extras}"]
    # uv is several times faster; pip also honours a mirror that is configured only for pip.
    by_uv = succeeds(*pip, "install", "--quiet", "--disable-pip-version-check", "uv") and succeeds(
        PYTHON, "-m", "uv", "pip", "install", "--python", PYTHON, "--compile-bytecode", *project
    )
    if not (by_uv or succeeds(*pip, "install", *project)):
        sys.exit("The installation failed; the messages above say why.")
    stamp.write_text(digest)


def main(args: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is the first thing that an older Python meets
        sys.exit(f"bps-leslie needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    verb = args[0] if args else ""
    install("[dev]" if verb in ("test", "install") else "")
    if verb == "install":
        return 0
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, which must be left to clear up
    if verb == "test":
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # every test that starts `leslie` would compile it again
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already fill the cores
        return subprocess.call([PYTHON, "-m", "pytest", "-q", "-n", "auto", "--maxprocesses=4", *args[1:]], cwd=ROOT)
    return subprocess.call([BIN / "leslie", *args])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
