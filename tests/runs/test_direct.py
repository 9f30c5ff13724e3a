"""Whole runs: repeats, revisions, failures and chunks."""

import pandas as pd
import pytest

from leslie_tasks import run
from leslie_tasks.model import chunk
from leslie_tasks.runs import direct
from tests.tables import FIRST, PAIR, REVISED, SECOND, ask, codes, rows, write


def test_the_same_run_adds_no_second_copy_but_repeats_its_warnings(model, db):
    small = [frame.assign(value=frame["value"] // 400) for frame in PAIR]
    model(*small)
    again = model(*small)
    assert ask(db, "SELECT (SELECT count(*) FROM sources), (SELECT count(*) FROM models)") == [(1, 1)]
    assert "small-counts" in {item.code for item in again.outcome.findings}
    assert model(*small, strict=True).exit_status == 3


def test_a_revision_supersedes_and_going_back_revives_the_first_model(model, db):
    states = "SELECT is_current, is_stale FROM models ORDER BY model_id"
    model(*PAIR)
    assert "revised" in codes(model(REVISED, name="revised.csv"))
    assert ask(db, states) == [(False, True), (True, False)]
    assert ask(db, "SELECT value FROM observations WHERE year = 2020 AND age_start = 0") == [(9500,)]
    assert len(ask(db, "FROM observation_history WHERE year = 2020 AND age_start = 0")) == 2
    model(*PAIR)
    assert ask(db, states) == [(True, False), (False, True)]


def test_a_newer_count_takes_over_as_the_latest(model, db):
    model(PAIR[0])
    model(PAIR[1], name="second.csv")
    found = ask(db, "SELECT method, is_current, is_latest FROM models ORDER BY model_id")
    assert found == [("blended", True, False), ("blended", True, True)]


def test_a_result_outlives_its_store(tmp_path, db):
    result = run(write(tmp_path / "t.csv", *PAIR), db)
    db.unlink()
    assert result.observations["value"].sum() == FIRST.sum() + SECOND.sum()


def test_datasets_are_never_mixed(model):
    model(PAIR[0], dataset="census")
    assert model(PAIR[1], dataset="register").models["from_year"].isna().all()


def test_sources_that_disagree_are_both_named(tmp_path, db):
    files = write(tmp_path / "one.csv", *PAIR, rows(SECOND, 2020, "Other")), write(tmp_path / "two.csv", REVISED)
    with pytest.warns(UserWarning, match="one.csv, two.csv"):
        result = run(files, db)
    assert result.models["region"].tolist() == ["Other"]
    assert ask(db, "SELECT DISTINCT year FROM observations WHERE region = 'Arcadia'") == [(2015,)]


def test_strict_refuses_only_the_model_with_a_warning(model):
    result = model(rows(SECOND // 400, 2020, "Small"), *PAIR, strict=True)
    assert result.exit_status == 3 and set(result.projections["region"]) == {"Arcadia"}
    assert result.findings.query("severity == 'error'")["region"].tolist() == ["Small"]


def test_a_run_that_fails_is_recorded_and_stores_nothing_else(model, db, monkeypatch):
    def eigen(estimated, matrices):
        raise ArithmeticError("the last stage broke")

    model(*PAIR)
    monkeypatch.setattr(direct, "eigen", eigen)
    with pytest.raises(ArithmeticError):
        model(REVISED, name="revised.csv")
    assert ask(db, "SELECT status FROM runs ORDER BY run_id") == [("succeeded",), ("failed",)]
    assert ask(db, "SELECT count(*) FROM sources") == [(1,)]
    assert "the last stage broke" in ask(db, "SELECT message FROM findings WHERE run_id = 2")[0][0]


def test_chunks_give_the_rows_of_one_batch(model, monkeypatch):
    frames = [
        rows(values + 40 * i, year, f"Area {i}") for i in range(7) for year, values in ((2015, FIRST), (2020, SECOND))
    ]
    whole = model(*frames, dataset="whole")
    monkeypatch.setattr(chunk, "CHUNK_CELLS", 500)
    pieces = model(*frames, dataset="pieces")
    for view in ("projections", "stable", "indicators"):
        pd.testing.assert_frame_equal(
            *(r[view].drop(columns=["model_id", "dataset"]) for r in (whole, pieces)), rtol=1e-12
        )
