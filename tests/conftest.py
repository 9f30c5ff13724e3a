import gc
import os
import shutil
import warnings
from pathlib import Path

import pytest
from hypothesis import settings

from leslie_tasks import api, run
from leslie_tasks.store import access
from leslie_tasks.store.access import writing
from tests import tables
from tests.forked import run_leslie
from tests.ingest.webapi.conftest import service  # noqa: F401 - a fixture

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name != "test_prefect.py")  # the longest file must not start last


def pytest_collection_finish():
    gc.freeze()  # the imported libraries are no garbage, and need not be searched for it again and again


@pytest.fixture(autouse=True)
def english_screen(monkeypatch):
    monkeypatch.delenv("LESLIE_LANG", raising=False)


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
        env = {**base, "PREFECT_HOME": str(tmp_path / ".prefect"), **(env or {})}
        done = run_leslie(list(map(str, args)), tmp_path, env)
        assert "Traceback" not in done.stderr and "fault in bps-leslie" not in done.stderr, done.stderr
        assert status is None or done.returncode == status, done.stdout + done.stderr
        return done

    return call


class CodeCopy:
    """The packages, to be changed as a developer would. `leslie(..., env=copy.env)` runs them."""

    def __init__(self, folder):
        self.folder, self.env = folder, {"PYTHONPATH": str(folder)}
        for package in ("flows", "leslie_tasks", "schemas"):
            shutil.copytree(ROOT / package, folder / package)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (self.folder / name).write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def code_copy(tmp_path_factory):
    return CodeCopy(tmp_path_factory.mktemp("code"))


@pytest.fixture
def db(tmp_path):
    return tmp_path / "leslie.duckdb"


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "leslie.duckdb"
    with writing(path):
        pass
    return path


@pytest.fixture(autouse=True)
def ready_made_store(empty_store, monkeypatch):
    """A new store starts as a copy of an empty one, rather than making its views once more."""
    attach = access._attach_to_write

    def attach_a_copy(path):
        if not path.exists():
            shutil.copyfile(empty_store, path)
        return attach(path)

    monkeypatch.setattr(access, "_attach_to_write", attach_a_copy)


@pytest.fixture
def model(tmp_path, db, empty_store, monkeypatch):
    """Write frames as one file in the plain format, and run it. To save time, a view is read only when it is used."""
    shutil.copy(empty_store, db)
    monkeypatch.setattr(api, "_READ_AT_ONCE", -1)

    def call(*frames, name="table.csv", **options):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Part of the input was refused")
            return run(tables.write(tmp_path / name, *frames), db, **options)

    return call
