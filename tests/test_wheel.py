"""The package as it is shipped."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def test_a_built_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    subprocess.run([sys.executable, "-m", "zipfile", "-e", next(tmp_path.glob("*.whl")), tmp_path / "site"], check=True)
    script = "import sys; sys.path.insert(0, 'site'); import flows.cli as cli; print(cli.__file__); cli.main()"
    printed = subprocess.check_output([sys.executable, "-c", script, "demo"], cwd=tmp_path, text=True)
    assert str(tmp_path / "site") in printed and "0.990973" in printed
    assert {path.parent.name for path in (tmp_path / "site").glob("*/py.typed")} == {"flows", "leslie_tasks", "schemas"}
