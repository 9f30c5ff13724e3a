"""Errors cross the border between processes whole."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

from leslie_tasks import LeslieError, read_table, run
from leslie_tasks.core.findings import Refusal
from tests.tables import SECOND, rows, write


def test_one_bad_file_does_not_break_a_pool_of_readers(tmp_path):
    (tmp_path / "bad.csv").write_text("no table here")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        bad = pool.submit(read_table, tmp_path / "bad.csv")
        good = pool.submit(read_table, write(tmp_path / "good.csv", rows(SECOND, 2020)))
        assert good.result()["value"].sum() == SECOND.sum()
    assert isinstance(bad.exception(), Refusal) and "bad.csv" in str(bad.exception())
    assert bad.exception().finding.severity == "error"


@pytest.mark.parametrize("options", [{}, {"steps": -1}, {"as_sex": "either"}])
def test_what_a_run_raises_can_be_pickled(tmp_path, db, options):
    with pytest.raises(LeslieError) as raised:
        run(tmp_path / "absent.csv", db, **options)
    error, copy = raised.value, pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
