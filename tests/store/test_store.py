"""Revisions, repeats, failures and the store's format."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pandas as pd
import pandera.errors
import pytest

from leslie_tasks import LeslieError, run
from leslie_tasks.runs import session
from leslie_tasks.store import chunks
from leslie_tasks.store import format as store_format
from leslie_tasks.store.access import reading
from schemas.tables import TABLES
from schemas.validation import validated
from tests.tables import FIRST, SECOND, codes, later, rows, write

PAIR = rows(FIRST, 2015), rows(SECOND, 2020)
REVISED = rows(later(FIRST, children=9500), 2020)


def ask(db, sql):
    with reading(db) as con:
        return con.execute(sql).fetchall()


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
    assert found == [("cohort-component", True, False), ("blended", True, True)]


def test_a_result_outlives_its_store(model, db):
    result = model(*PAIR)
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
    def eigen(work):
        raise ArithmeticError("the last stage broke")

    model(*PAIR)
    monkeypatch.setattr(session, "MODEL_STAGES", (*session.MODEL_STAGES[:-1], eigen))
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
    monkeypatch.setattr(chunks, "CHUNK_CELLS", 500)
    pieces = model(*frames, dataset="pieces")
    for view in ("projections", "stable", "indicators"):
        pd.testing.assert_frame_equal(
            *(r[view].drop(columns=["model_id", "dataset"]) for r in (whole, pieces)), rtol=1e-12
        )


def test_a_newer_store_is_refused_unchanged(model, db):
    model(*PAIR)
    with duckdb.connect(db) as con:
        con.execute("UPDATE _leslie.meta SET format_version = format_version + 1")
    before = db.read_bytes()
    for attempt in (lambda: model(REVISED), lambda: ask(db, "FROM models")):
        with pytest.raises(LeslieError, match="newer bps-leslie"):
            attempt()
    assert db.read_bytes() == before


def test_an_older_store_is_migrated_whole_or_not_at_all(model, db, monkeypatch):
    model(*PAIR)
    run(db=db)
    before, version = db.read_bytes(), store_format.FORMAT_VERSION
    monkeypatch.setattr(store_format, "FORMAT_VERSION", version + 1)
    monkeypatch.setitem(
        store_format.MIGRATIONS, version, lambda con: con.execute("DELETE FROM _leslie.models; FROM nowhere")
    )
    with pytest.raises(duckdb.CatalogException):
        ask(db, "FROM models")
    assert db.read_bytes() == before
    monkeypatch.setitem(
        store_format.MIGRATIONS, version, lambda con: con.execute("ALTER TABLE _leslie.jobs ADD extra INT DEFAULT 7")
    )
    assert ask(db, "SELECT extra, format_version, region FROM _leslie.jobs, _leslie.meta, models") == [
        (7, version + 1, "Arcadia")
    ]


@pytest.mark.skipif("LESLIE_OLD_DUCKDB" not in os.environ, reason="needs the folder of a DuckDB 1.x; .ci/run sets it")
def test_duckdb_1_reads_every_view(model, db):
    model(*PAIR)
    model(REVISED, name="revised.csv")
    script = """if True:
        import duckdb, sys
        con = duckdb.connect(sys.argv[1], read_only=True)
        for (view,) in con.execute("SHOW TABLES").fetchall():
            con.execute(f"FROM {view}").fetchall()
        print(duckdb.__version__[0], con.execute("SELECT round(sum(persons_high)) FROM projections").fetchone()[0])"""
    env = os.environ | {"PYTHONPATH": os.environ["LESLIE_OLD_DUCKDB"]}
    printed = subprocess.check_output([sys.executable, "-c", script, db], env=env, text=True)
    assert printed.split() == ["1", str(ask(db, "SELECT round(sum(persons_high)) FROM projections")[0][0])]


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"age_start": [0, 6, 10]}, "tile"),
        ({"age_start": [0, 5, 5]}, "unique"),
        ({"b": [0.9, -0.1, 0.5]}, "in range"),
        ({"a": [0, float("inf"), 0]}, "finite"),
        ({"a": [0, float("nan"), 0]}, "null"),
        ({"sex": "woman"}, "known word"),
    ],
)
def test_a_stage_cannot_pass_on_broken_rows(change, rule):
    sound = pd.DataFrame(
        {"model_id": 1, "sex": "female", "age_start": [0, 5, 10], "age_end": [5, 10, None], "a": 0.5, "b": 0.9}
    )
    assert len(validated("rates", sound)) == 3
    with pytest.raises(pandera.errors.SchemaErrors, match=rule):
        validated("rates", sound.assign(**change))


def test_the_tables_change_only_with_the_format_version():
    released = Path(__file__).with_name(f"format-{store_format.FORMAT_VERSION}.sql").read_text().splitlines()
    assert [f"{table.ddl};" for table in TABLES.values()] == released
    assert set(store_format.MIGRATIONS) == set(range(1, store_format.FORMAT_VERSION))
