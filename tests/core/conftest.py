import warnings

import pytest

from leslie_tasks import run
from tests import tables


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
