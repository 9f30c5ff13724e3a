import os
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

from leslie_tasks import run
from tests import tables

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """shared("bps/catalog.tsv") is that file of the outside data; the test is skipped where it is absent."""

    def find(relative):
        path = ROOT.parent / "shared" / relative
        if not path.exists():
            pytest.skip(f"../shared/{relative} is absent")
        return path

    return find


@pytest.fixture
def leslie(tmp_path):
    """Run the real command in a scratch folder and insist on its exit status (None: any) and on no traceback."""

    def call(*args, status=0, env=None):
        base = {name: value for name, value in os.environ.items() if not name.startswith(("LESLIE_", "PREFECT_"))}
        done = subprocess.run(
            [str(Path(sys.executable).with_name("leslie")), *map(str, args)],
            cwd=tmp_path,
            env={**base, "PREFECT_HOME": str(tmp_path / ".prefect"), **(env or {})},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert "Traceback" not in done.stderr and "fault in bps-leslie" not in done.stderr, done.stderr
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    return call


@pytest.fixture
def db(tmp_path):
    return tmp_path / "leslie.duckdb"


@pytest.fixture
def model(tmp_path, db):
    """Write frames as one file in the plain format, and run it."""

    def call(*frames, name="table.csv", **options):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Part of the input was refused")
            return run(tables.write(tmp_path / name, *frames), db, **options)

    return call
