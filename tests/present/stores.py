"""Stores that several test modules read. Each is built once in a process."""

import tempfile
from functools import cache
from pathlib import Path

import duckdb

from leslie_tasks import run
from leslie_tasks.runs.direct import execute
from leslie_tasks.runs.studies import demo_request
from tests.present.made_up import FORMULA, MARKUP, SCRIPT, write_counts


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def studies():
    db = Path(_scratch().name) / "studies.duckdb"
    execute(demo_request(db))
    return db


@cache
def towns():
    """Five towns, three with awkward names, under two scenarios."""
    folder = Path(_scratch().name)
    counts = write_counts(folder / "towns.csv", ["Arum", "Bayu", SCRIPT, FORMULA, MARKUP])
    run(counts, folder / "towns.duckdb", scenario=["baseline", "low"], steps=4)
    return folder / "towns.duckdb"


def rows(db, sql, *values):
    with duckdb.connect(str(db), read_only=True) as con:
        return con.execute(sql, values).fetchall()


def model_id(db, region, where="scenario = 'baseline'"):
    [(found,)] = rows(db, f"SELECT model_id FROM models WHERE region LIKE ? AND {where}", region)
    return found
