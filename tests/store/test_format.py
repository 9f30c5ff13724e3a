"""The store's format: newer, older, and as other clients read it."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from leslie_tasks import LeslieError, run
from leslie_tasks.store import format as store_format
from leslie_tasks.store.access import reading
from schemas.all_views import VIEWS
from schemas.fields import FIELDS
from schemas.tables import TABLES
from tests.tables import FIRST, PAIR, REVISED, SECOND, ask, both_sexes

RENAMED = {"promotions": "model_requests"}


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


def test_a_store_of_format_1_opens_whole_and_can_be_extended(db):
    with duckdb.connect(db) as con:
        con.execute("CREATE SCHEMA _leslie; CREATE TABLE _leslie.meta (format_version INTEGER, views_digest VARCHAR)")
        for name in ("format-1.sql", "rows-of-format-1.sql"):
            con.execute(Path(__file__).with_name(name).read_text(encoding="utf-8"))
        names = [name for (name,) in con.sql("SELECT table_name FROM duckdb_tables()").fetchall() if name != "meta"]
        before = {name: con.sql(f"FROM _leslie.{name}") for name in names}
        before = {name: (", ".join(f'"{c}"' for c in rows.columns), rows.fetchall()) for name, rows in before.items()}

    assert ask(db, "SELECT horizon_year, horizon_total FROM comparison") == [(2030, pytest.approx(213.6))]
    with reading(db) as con:
        for name, (columns, rows) in before.items():
            assert con.sql(f"SELECT {columns} FROM _leslie.{RENAMED.get(name, name)}").fetchall() == rows
        for table in TABLES.values():
            migrated = con.sql(f"FROM _leslie.{table.name}")
            types = [(column, FIELDS[column].sql_type) for column in table.columns]
            assert list(zip(migrated.columns, map(str, migrated.types), strict=True)) == types
        filled = {view.name for view in VIEWS if con.sql(f"FROM {view.name}").fetchall()}
    assert {"projections", "stable", "lineage"} <= filled and not filled & {"components", "transients", "harvests"}

    run(db=db, method="classic", until=2027)
    assert ask(db, "SELECT horizon_year, is_current FROM models ORDER BY model_id") == [(2030, False), (2027, True)]
    assert ask(db, "SELECT DISTINCT model_id FROM components") == [(2,)]


@pytest.mark.skipif("LESLIE_OLD_DUCKDB" not in os.environ, reason="needs the folder of a DuckDB 1.x; .ci/run sets it")
def test_duckdb_1_reads_every_view(model, db):
    model(*PAIR, both_sexes(FIRST, 2016, "Boeotia"), both_sexes(SECOND, 2021, "Boeotia"), until=2045)
    model(REVISED, name="revised.csv")
    script = """if True:
        import duckdb, sys
        con = duckdb.connect(sys.argv[1], read_only=True)
        for (view,) in con.execute("SHOW TABLES").fetchall():
            con.execute(f"FROM {view}").fetchall()
        print(duckdb.__version__[0], *con.execute(sys.argv[2]).fetchone())"""
    sums = """SELECT (SELECT round(sum(persons_high)) FROM projections),
                     (SELECT round(sum(persons)) FROM growth_curves),
                     (SELECT round(sum(cdr)) FROM components), (SELECT sum(lowest_year) FROM demographic_bonus)"""
    env = os.environ | {"PYTHONPATH": os.environ["LESLIE_OLD_DUCKDB"]}
    printed = subprocess.check_output([sys.executable, "-c", script, db, sums], env=env, text=True)
    assert printed.split() == ["1", *map(str, ask(db, sums)[0])]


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
