"""The store's format: newer, older, and as other clients read it."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from leslie_tasks import LeslieError, run
from leslie_tasks.store import format as store_format
from schemas.tables import TABLES
from tests.tables import PAIR, REVISED, ask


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


def test_the_tables_change_only_with_the_format_version():
    released = Path(__file__).with_name(f"format-{store_format.FORMAT_VERSION}.sql").read_text().splitlines()
    assert [f"{table.ddl};" for table in TABLES.values()] == released
    assert set(store_format.MIGRATIONS) == set(range(1, store_format.FORMAT_VERSION))


def test_a_store_with_another_versions_views_opens_even_if_it_cannot_be_written(model, db):
    model(*PAIR)
    with duckdb.connect(db) as con:
        con.execute("UPDATE _leslie.meta SET views_digest = 'older'")
    lock = db.with_name(f"{db.name}.lock")
    lock.unlink(missing_ok=True)
    lock.mkdir()  # nobody can take it, not even root
    assert ask(db, "SELECT region, views_digest FROM models, _leslie.meta") == [("Arcadia", "older")]
    lock.rmdir()
    assert ask(db, "SELECT views_digest FROM _leslie.meta") != [("older",)]
