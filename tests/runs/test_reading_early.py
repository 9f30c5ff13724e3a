"""Inputs that are read while Prefect's server starts give the run that it would have been without."""

import numpy as np
import pytest

from leslie_tasks import run
from leslie_tasks.api import run_request
from leslie_tasks.ingest.layout import reader
from leslie_tasks.runs.reading_early import read_early
from tests.tables import AGES, FIRST, PAIR, SECOND, ask, codes, rows, write


@pytest.fixture
def readings(monkeypatch):
    """The name of each file, each time that it is read."""
    names, real = [], reader.load

    def noted(data, name, *more):
        names.append(name)
        return real(data, name, *more)

    monkeypatch.setattr(reader, "load", noted)
    return names


def early(paths, db, is_time_up=lambda: False, **options):
    read_early(run_request(paths, db, **options), is_time_up)


def stored_counts(result):
    return [value for (value,) in ask(result.db, "SELECT value FROM observations ORDER BY year, age_start")]


def test_a_file_read_early_is_not_read_again_by_its_run_but_is_by_the_next(tmp_path, db, readings):
    path = write(tmp_path / "pair.csv", *PAIR)
    early([path], db)
    assert stored_counts(run(path, db)) == [*FIRST, *SECOND]
    assert readings == ["pair.csv"]
    write(path, rows(FIRST, 2015), rows(SECOND + 1, 2020))
    assert stored_counts(run(path, db)) == [*FIRST, *SECOND + 1]


def test_reading_stops_when_the_wait_is_over(tmp_path, db, readings):
    paths = [write(tmp_path / f"{number}.csv", frame) for number, frame in enumerate(PAIR)]
    early(paths, db, is_time_up=lambda: bool(readings))
    assert readings == ["0.csv"]
    assert len(stored_counts(run(paths, db))) == 2 * len(AGES)
    assert readings == ["0.csv", "1.csv"]


def test_the_store_settles_a_unit_for_an_early_reading_too(tmp_path, db, readings):
    run(write(tmp_path / "pair.csv", rows(FIRST * 100, 2015), rows(SECOND * 100, 2020)), db)
    thousands = np.round(SECOND / 10)
    lines = [f"{age};{count:.0f}" for age, count in zip(AGES, thousands, strict=True)]
    path = tmp_path / "later.csv"
    path.write_text("\n".join(["Jumlah Penduduk Perempuan 2025", "Kelompok Umur;Perempuan", *lines]))
    early([path], db, as_region="Arcadia")
    assert stored_counts(run(path, db, as_region="Arcadia"))[-len(AGES) :] == list(thousands * 1000)
    assert readings == ["pair.csv", "later.csv"]


def test_a_store_that_cannot_be_read_at_once_is_left_to_the_run(tmp_path, db, readings):
    db.write_text("no store")
    early([write(tmp_path / "pair.csv", *PAIR)], db)
    assert not readings


def test_a_refusal_met_early_is_told_by_the_run(tmp_path, db):
    (tmp_path / "empty.csv").touch()
    paths = [write(tmp_path / "pair.csv", *PAIR), tmp_path / "empty.csv"]
    early(paths, db)
    with pytest.warns(UserWarning, match="Part of the input was refused"):
        assert "file-empty" in codes(run(paths, db), "error")
